"""Putting a task back into a partial plan where it adds least.

The rules leave it a *window* of gaps: after the last of its ancestors in the plan, and before the
first of its descendants. ``before`` holds indirect rules too, so the window is never empty, even
while the tasks in between are still out.
"""

import numpy as np

from capp_core.planner.instance import Instance
from capp_core.search.arrays import Array
from capp_core.search.costing import at, change_cost, machine_of, task_of
from capp_core.search.jit import helper, inline
from capp_core.search.rng import uniform


@inline
def window(instance: Instance, plan: Array, size: int, task: int) -> tuple[int, int]:
    """The first and the last gap of ``plan[:size]`` that the rules leave to ``task``."""
    first, before = 0, instance.rules.before
    for position in range(size):
        other = task_of(plan[position])
        if before[task, other]:
            return first, position
        if before[other, task]:
            first = position + 1
    return first, size


@inline
def put(plan: Array, size: int, gap: int, step: int) -> None:
    for position in range(gap, size + 1):
        plan[at(position)], step = step, plan[at(position)]


@helper
def insert(instance: Instance, plan: Array, size: int, task: int, noise: float, rng: Array) -> None:
    """Each place's cost is blurred by up to ``noise``, which also breaks ties.

    Within a visit to a machine only that machine is tried, unless the window leaves no choice.
    """
    tariff, steps, starts = instance.tariff, instance.options.steps, instance.machine_start[task]
    first, last = window(instance, plan, size, task)
    best, best_gap, best_step = np.inf, first, steps[starts[0]]
    for gap in range(first, last + 1 if size else first):
        left, right = plan[at(max(gap - 1, 0))], plan[at(min(gap, size - 1))]
        start, stop = starts[machine_of(left)], starts[machine_of(left) + 1]
        at_edge = gap == 0 or gap == size or machine_of(left) != machine_of(right)
        if at_edge or (gap == last and best == np.inf):
            start, stop = starts[0], starts[len(starts) - 1]
        if start == stop:
            continue
        inside = 0 < gap < size
        base = noise * uniform(rng) - (change_cost(tariff, left, right) if inside else 0.0)
        for option in range(at(start), at(stop)):
            cost = base + tariff.use[option]
            cost += change_cost(tariff, left, steps[option]) if gap > 0 else 0.0
            cost += change_cost(tariff, steps[option], right) if gap < size else 0.0
            if cost < best:
                best, best_gap, best_step = cost, gap, steps[option]
    put(plan, size, best_gap, best_step)
