"""*Assign* and *vary*: the only ways in which an algorithm gets its resources.

The intersection strategy is that of Manafi and Nategh (doi 10.1177/0954405419896118). It is the
conventional one plus handing each resource on to the neighbours, so both are written once.
"""

from typing import NamedTuple

from capp_core.search.arrays import Array, Arrays
from capp_core.search.costing import at, option_of, resource_of, task_of
from capp_core.search.jit import helper, inline
from capp_core.search.rng import below, uniform

CONVENTIONAL, INTERSECTION, OPTIMAL = range(3)
BOTH_WAYS, FORWARDS, EITHER_WAY = range(3)
_REPLACE_SHARE = 0.25  # of the variations of a step that has alternatives


class Strategy(NamedTuple):
    kind: int
    machine_probability: float
    tool_probability: float
    direction: int = BOTH_WAYS  # in which intersection hands a varied resource on


class Varied(NamedTuple):
    """``vary`` drew ``position`` and ``kind``, and changed only ``first`` to ``last``."""

    position: int
    kind: int  # -1 for the replacement of an operation or a route by another
    first: int
    last: int


@inline
def with_resource(arrays: Arrays, step: int, kind: int, resource: int) -> int:
    """``step`` with ``resource``, or -1 if that is not among its candidates."""
    candidates = arrays.candidates
    operation = at(candidates.operation[option_of(step)])
    wanted = candidates.slot[operation, at(kind), resource]
    if wanted < 0:
        return -1
    distance = wanted - candidates.slot[operation, at(kind), resource_of(step, kind)]
    option = option_of(step) + distance * candidates.stride[operation, at(kind)]
    return arrays.options.steps[at(option)]


@inline
def _keep_resources(arrays: Arrays, step: int, neighbour: int) -> int:
    """``step`` with each of the neighbour's resources that is among its candidates."""
    for kind in range(3):
        kept = with_resource(arrays, step, kind, resource_of(neighbour, kind))
        step = kept if kept >= 0 else step
    return step


@inline
def _random_step(arrays: Arrays, operation: int, rng: Array) -> int:
    start = arrays.candidates.option_start
    return arrays.options.steps[
        start[operation] + below(rng, start[operation + 1] - start[operation])
    ]


@helper
def assign(arrays: Arrays, strategy: Strategy, plan: Array, rng: Array) -> int:
    """Give an order its resources, and return the position that the walk started from."""
    draw_resources(arrays, plan, rng)
    return walk(arrays, strategy, plan, rng)


@inline
def draw_resources(arrays: Arrays, plan: Array, rng: Array) -> None:
    start = arrays.candidates.alternatives_start
    for position in range(len(plan)):
        task = task_of(plan[position])
        operation = start[task] + below(rng, start[task + 1] - start[task])
        plan[position] = _random_step(arrays, operation, rng)


@inline
def walk(arrays: Arrays, strategy: Strategy, plan: Array, rng: Array) -> int:
    origin = below(rng, len(plan))
    if strategy.kind == INTERSECTION:
        for position in range(origin + 1, len(plan)):
            plan[position] = _keep_resources(arrays, plan[position], plan[position - 1])
        for position in range(origin - 1, -1, -1):
            plan[position] = _keep_resources(arrays, plan[position], plan[position + 1])
    return origin


@inline
def can_vary(arrays: Arrays, strategy: Strategy) -> bool:
    """The optimal strategy sets every resource, which leaves only routes to vary."""
    return strategy.kind != OPTIMAL or arrays.choices > 0


@inline
def _is_choice(arrays: Arrays, step: int) -> bool:
    return arrays.shop is not None and task_of(step) >= len(arrays.rules.before) - arrays.choices


@inline
def vary(arrays: Arrays, strategy: Strategy, plan: Array, rng: Array) -> Varied:
    position = below(rng, len(plan))
    if arrays.shop is not None and arrays.choices and strategy.kind == OPTIMAL:
        while not _is_choice(arrays, plan[at(position)]):
            position = below(rng, len(plan))
    step, candidates = plan[at(position)], arrays.candidates
    start, task = candidates.alternatives_start, task_of(step)
    operation = candidates.operation[option_of(step)]
    if start[task + 1] - start[task] > 1 and (
        _is_choice(arrays, step) or uniform(rng) < _REPLACE_SHARE
    ):
        other = start[task] + below(rng, start[task + 1] - start[task] - 1)
        drawn = _random_step(arrays, other + (other >= operation), rng)
        plan[position] = _keep_resources(arrays, drawn, step)
        return Varied(position, -1, position, position)

    draw = uniform(rng) - strategy.machine_probability
    kind = int(draw >= 0) + int(draw >= strategy.tool_probability)
    count = candidates.sizes[at(operation), kind]
    first = last = position
    if count > 1:
        present = candidates.slot[at(operation), kind, resource_of(step, kind)]
        slot = below(rng, count - 1)
        distance = slot + (slot >= present) - present
        option = option_of(step) + distance * candidates.stride[at(operation), kind]
        plan[at(position)] = arrays.options.steps[at(option)]
        if strategy.kind == INTERSECTION:
            backwards = strategy.direction == EITHER_WAY and uniform(rng) < 0.5
            if backwards or strategy.direction == BOTH_WAYS:
                first = _hand_on(arrays, plan, position, kind, -1)
            if not backwards:
                last = _hand_on(arrays, plan, position, kind, 1)
    return Varied(position, kind, first, last)


@inline
def _hand_on(arrays: Arrays, plan: Array, position: int, kind: int, way: int) -> int:
    """Pass a step's resource on until the first empty intersection; return the last to take it."""
    resource = resource_of(plan[at(position)], kind)
    while 0 <= position + way < len(plan):
        step = with_resource(arrays, plan[at(position + way)], kind, resource)
        if step < 0:
            break
        position += way
        plan[at(position)] = step
    return position
