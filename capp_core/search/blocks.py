"""The block move, which moves a whole setup or a whole machine visit to another place in the plan.

Taking a setup across step by step would split it first, and a search rarely pays for that. A
*block* is a maximal run of steps with one machine and TAD, or a maximal run on one machine. It is
put down between two setups, so no setup is ever split, and its steps keep their resources.

The move is our addition. GA, SA and tabu search make it only with a ``block_probability``.
"""

from capp_core.jit import helper, inline
from capp_core.search.arrays import SAME_MACHINE, SAME_SETUP, Array, Rules
from capp_core.search.costing import at, differ, task_of
from capp_core.search.rng import random_below, uniform

_VISIT_PROBABILITY = 0.5  # that the block is a machine visit, and not a setup


@inline
def draws_block_move(block_probability: float, rng: Array) -> bool:
    """Decide whether to move a block. While the move is off, no random number is used up."""
    return block_probability > 0 and uniform(rng) < block_probability


@helper
def move_block(rules: Rules, plan: Array, position: int, rng: Array) -> tuple[int, int]:
    """Move the setup or the visit of the step at ``position`` to a random feasible place.

    Returns the first and the last position that changed. If the rules allow the block no other
    place, the plan stays as it is.
    """
    mask = SAME_MACHINE if uniform(rng) < _VISIT_PROBABILITY else SAME_SETUP
    start = position
    while start > 0 and not differ(plan[at(start - 1)], plan[at(position)], mask):
        start -= 1
    stop = position + 1
    while stop < len(plan) and not differ(plan[at(stop)], plan[at(position)], mask):
        stop += 1

    gap = _draw_gap(rules, plan, start, stop, rng)
    if gap < start:
        exchange_stretches(plan, gap, start, stop)
        return gap, stop - 1
    if gap > stop:
        exchange_stretches(plan, start, stop, gap)
        return start, gap - 1
    return position, position


@inline
def _draw_gap(rules: Rules, plan: Array, start: int, stop: int, rng: Array) -> int:
    """Draw a gap between two setups that ``plan[start:stop]`` can reach, or else return ``start``.

    Gap ``i`` lies before step ``i``. The gaps are drawn from as they are met (reservoir sampling).
    """
    drawn = start
    seen = 0
    gap = start
    while gap > 0 and not _precedes_any(rules, plan[at(gap - 1)], plan[start:stop]):
        gap -= 1
        if _is_between_setups(plan, gap):
            seen += 1
            drawn = gap if random_below(rng, seen) == 0 else drawn
    gap = stop
    while gap < len(plan) and not _follows_any(rules, plan[at(gap)], plan[start:stop]):
        gap += 1
        if _is_between_setups(plan, gap):
            seen += 1
            drawn = gap if random_below(rng, seen) == 0 else drawn
    return drawn


@inline
def _is_between_setups(plan: Array, gap: int) -> bool:
    return gap == 0 or gap == len(plan) or differ(plan[at(gap - 1)], plan[at(gap)], SAME_SETUP)


@inline
def _precedes_any(rules: Rules, step: int, block: Array) -> bool:
    precedes = False
    for member in block:
        precedes |= rules.before[task_of(step), task_of(member)]
    return precedes


@inline
def _follows_any(rules: Rules, step: int, block: Array) -> bool:
    follows = False
    for member in block:
        follows |= rules.before[task_of(member), task_of(step)]
    return follows


@inline
def exchange_stretches(plan: Array, start: int, middle: int, stop: int) -> None:
    """Let ``plan[start:middle]`` and ``plan[middle:stop]`` change places, by three reversals."""
    _reverse(plan, start, middle)
    _reverse(plan, middle, stop)
    _reverse(plan, start, stop)


@inline
def _reverse(plan: Array, start: int, stop: int) -> None:
    for offset in range((stop - start) // 2):
        left = at(start + offset)
        right = at(stop - 1 - offset)
        plan[left], plan[right] = plan[right], plan[left]
