"""The ruin operators, which choose the tasks to remove from a plan.

Moving a single step seldom pays, because a change is saved only when a whole run of steps goes.
Most operators therefore work on a *block*: a setup or a machine visit, or several in a row.

- String removal takes out a few short stretches of the plan.
- Block removal takes out a block, and some tasks that precedence rules tie to it.
- Opening a setup gives one step another option, and takes out tasks that could join it there.
- A block move shifts a block, and takes out one side of each precedence rule that this breaks.

An operator only marks tasks in ``removed``, and `recreate.py` takes them out. The unmarked tasks
always obey the precedence rules among themselves.
"""

from typing import NamedTuple

from capp_core.jit import helper, inline
from capp_core.planner.instance import Instance
from capp_core.search.arrays import SAME_MACHINE, SAME_SETUP, Array
from capp_core.search.blocks import exchange_stretches
from capp_core.search.costing import at, differ, machine_of, task_of
from capp_core.search.rng import random_below, uniform

NO_TASK = -1

# One uniform draw picks the operator: the first whose limit is above the draw, or a block move.
_STRING_REMOVAL_BELOW = 0.2
_BLOCK_REMOVAL_BELOW = 0.4
_OPEN_SETUP_BELOW = 0.65

# Each removed task costs an insertion, so these limits keep a round short on a large part.
_MAX_STRINGS = 3
_MAX_STRING_LENGTH = 6
_MAX_RELATED_TASKS = 12

_SETUP_PROBABILITY = 0.6  # that an operator works on setups, and not on machine visits
_NEXT_RUN_PROBABILITY = 0.5  # a random position seldom lies in a short run, but may precede one
_LONGER_BLOCK_PROBABILITY = 0.3  # of adding one more run to a block, each time
_MOVE_NEW_SETUP_PROBABILITY = 0.7  # otherwise the new setup opens where its step was
_REMOVE_MOVED_PROBABILITY = 0.5  # that a broken rule removes the block's task, and not the other
_FAR_MOVE_PROBABILITY = 0.5  # otherwise a block stays nearby, where it breaks fewer rules
_NEARBY_STEPS = 20


class _Block(NamedTuple):
    """A block is the steps ``plan[start:stop]``."""

    start: int
    stop: int
    run_mask: int  # SAME_SETUP or SAME_MACHINE: what the steps of one of its runs share


@inline
def ruin(instance: Instance, plan: Array, removed: Array, rng: Array) -> int:
    """Apply a random ruin operator, which marks tasks in ``removed`` and may reorder ``plan``.

    Return the task that was given another option, or `NO_TASK`.
    """
    draw = uniform(rng)
    if draw < _STRING_REMOVAL_BELOW:
        _remove_strings(plan, removed, rng)
    elif draw < _BLOCK_REMOVAL_BELOW:
        _remove_block(instance, plan, removed, rng)
    elif draw < _OPEN_SETUP_BELOW:
        return _open_setup(instance, plan, removed, rng)
    else:
        block = _draw_block(plan, rng)
        remove_moved = uniform(rng) < _REMOVE_MOVED_PROBABILITY
        _move_block(instance, plan, block, removed, remove_moved, rng)
    return NO_TASK


@inline
def run_around(plan: Array, position: int, run_mask: int) -> tuple[int, int]:
    """Return the start and stop of the setup or machine visit that contains ``position``.

    ``run_mask`` is `SAME_SETUP` for the setup, or `SAME_MACHINE` for the visit.
    """
    start = position
    while start > 0 and not differ(plan[at(start - 1)], plan[position], run_mask):
        start -= 1
    stop = position + 1
    while stop < len(plan) and not differ(plan[at(stop)], plan[position], run_mask):
        stop += 1
    return start, stop


@inline
def _draw_run_mask(rng: Array) -> int:
    return SAME_SETUP if uniform(rng) < _SETUP_PROBABILITY else SAME_MACHINE


@helper
def _draw_block(plan: Array, rng: Array) -> _Block:
    run_mask = _draw_run_mask(rng)
    start, stop = run_around(plan, random_below(rng, len(plan)), run_mask)
    if uniform(rng) < _NEXT_RUN_PROBABILITY and stop < len(plan):
        start, stop = run_around(plan, stop, run_mask)
    while stop < len(plan) and uniform(rng) < _LONGER_BLOCK_PROBABILITY:
        _, stop = run_around(plan, stop, run_mask)
    return _Block(start, stop, run_mask)


@helper
def _remove_strings(plan: Array, removed: Array, rng: Array) -> None:
    for _ in range(1 + random_below(rng, _MAX_STRINGS)):
        start = random_below(rng, len(plan))
        length = 1 + random_below(rng, _MAX_STRING_LENGTH)
        for position in range(start, min(len(plan), start + length)):
            removed[task_of(plan[position])] = True


@helper
def _remove_block(instance: Instance, plan: Array, removed: Array, rng: Array) -> None:
    """Remove a block, and some predecessors and successors that keep one of its tasks in place."""
    before = instance.rules.before
    block = _draw_block(plan, rng)
    related_probability = uniform(rng) ** 2  # mostly small, and now and then near 1
    for position in range(block.start, block.stop):
        removed[task_of(plan[position])] = True

    task = task_of(plan[block.start + random_below(rng, block.stop - block.start)])
    related_count = 0
    for other in range(len(removed)):
        is_related = before[task, other] or before[other, task]
        if is_related and uniform(rng) < related_probability:
            removed[other] |= related_count < _MAX_RELATED_TASKS
            related_count += 1


@helper
def _open_setup(instance: Instance, plan: Array, removed: Array, rng: Array) -> int:
    """Give a random step a random option, remove tasks that could join it, and return its task."""
    options = instance.options
    position = random_below(rng, len(plan))
    task = task_of(plan[position])
    first_option = options.task_start[task]
    option_count = options.task_start[task + 1] - first_option
    step = options.steps[first_option + random_below(rng, option_count)]
    plan[position] = step

    run_mask = _draw_run_mask(rng)
    if uniform(rng) < _MOVE_NEW_SETUP_PROBABILITY:
        _move_block(instance, plan, _Block(position, position + 1, run_mask), removed, False, rng)

    # The scan starts at a random task, so that the limit does not favour the low numbers.
    task_count = len(removed)
    offset = random_below(rng, task_count)
    related_count = 0
    for index in range(offset, offset + task_count):
        other = index if index < task_count else index - task_count
        if other != task and _can_join(instance, other, step, run_mask):
            removed[other] = True
            related_count += 1
            if related_count == _MAX_RELATED_TASKS:
                break
    return task


@inline
def _can_join(instance: Instance, task: int, step: int, run_mask: int) -> bool:
    """Tell whether ``task`` has an option in the setup, or on the machine, of ``step``."""
    machine_start = instance.machine_start[task]
    machine = machine_of(step)
    for option in range(machine_start[machine], machine_start[machine + 1]):
        if not differ(instance.options.steps[option], step, run_mask):
            return True
    return False


@helper
def _move_block(
    instance: Instance, plan: Array, block: _Block, removed: Array, remove_moved: bool, rng: Array
) -> None:
    """Move a block to the edge of a random run, and remove one task of each rule that breaks.

    That task is the block's if ``remove_moved`` is true, and otherwise the one that it passed.
    """
    reach = len(plan) if uniform(rng) < _FAR_MOVE_PROBABILITY else _NEARBY_STEPS
    lowest = max(0, block.start - reach)
    highest = min(len(plan), block.stop + reach)
    target = lowest + random_below(rng, highest - lowest)
    run_start, run_stop = run_around(plan, target, block.run_mask)

    # The move swaps two neighbouring stretches, plan[start:middle] and plan[middle:stop].
    if run_start < block.start:  # the block is the second stretch
        start, middle, stop = run_start, block.start, block.stop
        remove_earlier = not remove_moved
    else:
        start, middle, stop = block.start, block.stop, max(block.stop, run_stop)
        remove_earlier = remove_moved

    for earlier_position in range(start, middle):
        for later_position in range(middle, stop):
            earlier = task_of(plan[at(earlier_position)])
            later = task_of(plan[at(later_position)])
            if instance.rules.before[earlier, later]:
                removed[earlier if remove_earlier else later] = True

    exchange_stretches(plan, start, middle, stop)
