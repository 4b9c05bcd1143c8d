"""What the planner solves: a part's arrays without the resources that no best plan needs.

A resource is *dominated* if one other can stand in for it in every operation that lists it, at no
more cost. Swapping it throughout a plan splits no run of steps, so it adds no change, and some best
plan does without it. Fewer options make every later step faster, and the bounds tighter.
"""

from typing import NamedTuple

import numpy as np

from capp_core.search.arrays import (
    MACHINE,
    TAD,
    TOOL,
    Array,
    Arrays,
    Options,
    Rules,
    Tariff,
    make_options,
    options_of,
    resources_of,
    tasks_of,
    without_resource,
)

_PRESOLVED_OPTIONS = 30_000


class Instance(NamedTuple):
    tariff: Tariff
    options: Options  # of each task, machine by machine
    rules: Rules
    machine_start: Array  # [task, machine] its first option there; one more column ends the last
    least_use: Array  # [task]
    origin: Array  # [option] its step in the part's arrays


def to_instance(arrays: Arrays) -> Instance:
    steps = _undominated(arrays.tariff, arrays.options.steps)
    size, machines = len(arrays.rules.before), len(arrays.tariff.machine_move)
    place = tasks_of(steps) * machines + (resources_of(steps, MACHINE))
    order = np.argsort(place, kind="stable")
    steps = steps[order]
    wanted = np.arange(size)[:, None] * machines + np.arange(machines + 1)
    machine_start = np.searchsorted(place[order], wanted).astype(np.int32)
    task_start = np.append(machine_start[:, 0], len(steps)).astype(np.int64)
    use = arrays.tariff.use[options_of(steps)]
    return Instance(
        arrays.tariff._replace(use=use),
        make_options(steps, task_start),
        arrays.rules,
        machine_start,
        np.minimum.reduceat(use, task_start[:-1]),
        steps,
    )


def cost_grain(tariff: Tariff) -> float:
    """A number of which the difference between any two totals is a multiple, or 0."""
    scaled = _prices(tariff) * 10_000
    whole = np.round(scaled)
    if scaled.max() > 1e15 or np.any(np.abs(scaled - whole) > 1e-15 * scaled):
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 10_000


def resolution(tariff: Tariff) -> float:
    """The least difference between totals that matters: the grain, or a sliver of a price."""
    prices = _prices(tariff)
    return cost_grain(tariff) or 1e-4 * float(prices[prices > 0].min(initial=np.inf))


def _prices(tariff: Tariff) -> Array:
    changes = [tariff.tool_change, tariff.setup_change, tariff.first_setup]
    return np.concatenate((tariff.use, tariff.machine_move.ravel(), changes))


def _undominated(tariff: Tariff, steps: Array) -> Array:
    """Drop each resource that one other can replace everywhere, at no more cost.

    Replacing it throughout a plan adds no change. For machines that needs equal change costs.
    """
    if len(steps) > _PRESOLVED_OPTIONS:
        return steps
    moves = tariff.machine_move[~np.eye(len(tariff.machine_move), dtype=bool)]
    kinds = (MACHINE, TOOL, TAD) if (moves == moves[:1]).all() else (TOOL, TAD)
    count = 0
    while count != len(steps):
        count = len(steps)
        for kind in kinds:
            resources = resources_of(steps, kind)
            rest = without_resource(steps, kind)
            offers: dict[int, dict[int, float]] = {}
            uses = tariff.use[options_of(steps)].tolist()
            for resource, key, use in zip(resources.tolist(), rest.tolist(), uses, strict=True):
                offer = offers.setdefault(resource, {})
                offer[key] = min(use, offer.get(key, np.inf))
            for resource, offer in list(offers.items()):
                rivals = (rival for rival in offers.values() if rival is not offer)
                if any(
                    all(rival.get(key, np.inf) <= offer[key] for key in offer) for rival in rivals
                ):
                    del offers[resource]
            steps = steps[np.isin(resources, list(offers))]
    return steps
