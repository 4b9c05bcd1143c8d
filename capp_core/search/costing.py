"""Reading steps, and what they cost.

``at`` makes an index unsigned, which spares the kernels numba's test for a negative one.
"""

from typing import Any

import numpy as np

from capp_core.search.arrays import (
    OPTION_SHIFT,
    RESOURCE_BITS,
    RESOURCE_MASK,
    SAME_SETUP,
    SAME_TOOL,
    TASK_MASK,
    TASK_SHIFT,
    Array,
    Tariff,
)
from capp_core.search.jit import inline, kernel

at: Any = np.uint64


@inline
def resource_of(step: int, kind: int) -> int:
    return step >> kind * RESOURCE_BITS & RESOURCE_MASK


@inline
def machine_of(step: int) -> int:
    return step & RESOURCE_MASK


@inline
def task_of(step: int) -> int:
    return step >> TASK_SHIFT & TASK_MASK


@inline
def option_of(step: int) -> int:
    return step >> OPTION_SHIFT & 0x3FFFFF


@inline
def differ(one: int, other: int, same: int) -> bool:
    """Whether two steps differ in what a ``SAME_…`` mask stands for."""
    return (one ^ other) & same != 0


@inline
def change_cost(tariff: Tariff, earlier: int, later: int) -> float:
    return (
        tariff.machine_move[machine_of(earlier), machine_of(later)]
        + tariff.tool_change * differ(earlier, later, SAME_TOOL)
        + tariff.setup_change * differ(earlier, later, SAME_SETUP)
    )


@inline
def stretch_cost(tariff: Tariff, plan: Array, start: int, stop: int) -> float:
    """The use of ``plan[start:stop]`` and the changes inside it."""
    earlier = plan[at(start)]
    cost = tariff.use[option_of(earlier)]
    tool_changes = setup_changes = 0
    for position in range(start + 1, stop):
        step = plan[at(position)]
        move = tariff.machine_move[machine_of(earlier), machine_of(step)]
        cost += tariff.use[option_of(step)] + move
        tool_changes += differ(earlier, step, SAME_TOOL)
        setup_changes += differ(earlier, step, SAME_SETUP)
        earlier = step
    return cost + tool_changes * tariff.tool_change + setup_changes * tariff.setup_change


@inline
def plan_cost(tariff: Tariff, plan: Array) -> float:
    return tariff.first_setup + stretch_cost(tariff, plan, 0, len(plan))


@inline
def larger(one: float, other: float) -> float:
    """One machine instruction, where ``max`` also looks for NaN."""
    return one if one > other else other


@inline
def smaller(one: float, other: float) -> float:
    return one if one < other else other


@inline
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def cost_of(tariff: Tariff, plan: Array) -> float:
    return plan_cost(tariff, plan)
