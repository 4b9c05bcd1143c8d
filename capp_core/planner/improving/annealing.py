"""Annealing over ruin and recreate (Schrimpf et al., 2000), costed by the shortest path.

The state is one feasible plan. A round copies it to a *draft*, takes some tasks out of that (see
ruin.py), and puts each back where it adds least (insertion.py). The shortest path then gives the
new order its best resources. The draft replaces the plan if it is cheaper, or dearer by less than
a random allowance whose mean is the temperature.
"""

import math
from typing import NamedTuple

import numpy as np

from capp_core.planner.improving.insertion import insert
from capp_core.planner.improving.ruin import loosen_block, loosen_strings, move_block, open_setup
from capp_core.planner.instance import Instance
from capp_core.search.arrays import Array, private_array
from capp_core.search.costing import copy, plan_cost, task_of
from capp_core.search.jit import helper, kernel
from capp_core.search.rng import below, uniform
from capp_core.search.scale import change_scale
from capp_core.search.shortest_path import PathSpace, choose_resources, new_path_space


class Workbench(NamedTuple):
    rng: Array
    draft: Array
    loose: Array  # [task] false between rounds
    queue: Array
    path: PathSpace
    hope: float  # what the shortest path may well save


def new_workbench(instance: Instance, rng: Array) -> Workbench:
    size = len(instance.least_use)
    path = new_path_space(instance.tariff, instance.options)
    return Workbench(
        rng,
        private_array(size),
        private_array(size, np.bool_),
        private_array(size),
        path,
        change_scale(instance.tariff),
    )


@kernel
def anneal(
    instance: Instance, bench: Workbench, plan: Array, best: Array, rounds: int, temperature: float
) -> tuple[float, float]:
    """Walk ``plan`` on, keep ``best`` up to date, and return the costs of both."""
    tariff, rng, draft = instance.tariff, bench.rng, bench.draft
    cost, best_cost = plan_cost(tariff, plan), plan_cost(tariff, best)
    for _ in range(rounds):
        copy(plan, draft)
        way = uniform(rng)
        if way < 0.2:
            loosen_strings(draft, bench.loose, rng)
        elif way < 0.4:
            loosen_block(instance, draft, bench.loose, rng)
        elif way < 0.65:
            open_setup(instance, draft, bench.loose, rng)
        else:
            move_block(instance, draft, bench.loose, rng)
        _recreate(instance, bench, 0.3 * temperature)
        allowed = cost - temperature * math.log(1 - uniform(rng))
        new_cost = plan_cost(tariff, draft)
        # The path is the dear part of a round: spare it a hopeless draft, and most unchanged ones.
        if new_cost < allowed + bench.hope and (new_cost != cost or uniform(rng) < 0.1):
            choose_resources(tariff, instance.options, draft, bench.path)
            new_cost = plan_cost(tariff, draft)
        if new_cost <= allowed:
            cost = new_cost
            copy(draft, plan)
            if cost < best_cost:
                best_cost = cost
                copy(plan, best)
    return cost, best_cost


@helper
def _recreate(instance: Instance, bench: Workbench, noise: float) -> None:
    draft, queue, rng = bench.draft, bench.queue, bench.rng
    size = waiting = 0
    for step in draft:
        task = task_of(step)
        if bench.loose[task]:
            bench.loose[task] = False
            queue[waiting] = task
            waiting += 1
        else:
            draft[size] = step
            size += 1
    way = uniform(rng)  # in the old order, against it, or at random
    for index in range(waiting):
        if way < 0.6:
            drawn = index + below(rng, waiting - index)
            queue[index], queue[drawn] = queue[drawn], queue[index]
        task = queue[waiting - 1 - index if way > 0.8 else index]
        insert(instance, draft, size + index, task, noise, rng)
