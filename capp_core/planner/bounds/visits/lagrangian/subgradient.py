"""A Lagrangian relaxation of the facility location problem, maximised by subgradient steps.

It bounds all plans whose machine visits start with a given prefix. The later visits are the *tail*,
and are taken in no order. In the problem of facility_location.py, let x = 1 if a task uses a
facility, and y = 1 if that facility is open. Only the linking constraints x ≤ y tie tasks to
facilities. Move each into the objective, with a Lagrange multiplier λ ≥ 0:

    L(λ) = moves + min over x of (use + Σ λ·x) + min over y of (opening costs − Σ λ·y)

A real plan has x ≤ y, so the added terms Σ λ·(x − y) never raise its cost, and L(λ) is a lower
bound for any λ. The two minima are independent and easy: see allocation_subproblem.py and
facility_subproblem.py. x − y is a subgradient of L, which gives these steps:

    d ← 0.85·d + (x − y)
    λ ← max(0, λ + α·w·d),  where  α = min(1, step factor · (target − L(λ)) / Σ w·d²)

That is Polyak's step size along a deflected direction. The weight w is the facility's opening cost,
so that each multiplier moves on the scale of the cost that it has to share out.

The precedence rules that the allocation subproblem cannot keep have multipliers too, which take the
same steps (relaxed_rules.py).

For the method, see M. L. Fisher, "The Lagrangian Relaxation Method for Solving Integer Programming
Problems", Management Science 27(1), 1981. docs/planner.md lists the pages that were consulted.
"""

import numpy as np

from capp_core.jit import helper, inline, vectorised_helper
from capp_core.planner.bounds.visits.lagrangian.allocation_subproblem import (
    find_windows,
    solve_allocation_subproblem,
)
from capp_core.planner.bounds.visits.lagrangian.facility_location import FacilityLocation
from capp_core.planner.bounds.visits.lagrangian.facility_subproblem import (
    solve_facility_subproblem,
)
from capp_core.planner.bounds.visits.lagrangian.rule_multipliers import lay_out_rules, violation
from capp_core.planner.bounds.visits.lagrangian.scratch import NOT_TAKEN, Scratch
from capp_core.search.arrays import Array
from capp_core.search.costing import at, copy, larger, smaller

_DEFLECTION = 0.85  # how much of the last direction is kept, which damps zigzagging
_FIRST_STEP_FACTOR = 1.5  # shorter steps are slow to gain, and beyond 2 they overshoot

# Steps that bring no better bound are probably too long, so the step factor then shrinks.
_STALLED_STEPS = 12
_STEP_SHRINK = 0.6

# The target stands in for the unknown maximum of L. It is a little above the best bound, but never
# far above the threshold, which is all that must be reached. Both are shares of the threshold.
_TARGET_ABOVE_BEST = 0.02
_TARGET_ABOVE_THRESHOLD = 0.002

# A node that will not reach the threshold must be branched on anyway, so its steps end early.
_MIN_STEPS = 20  # before that is judged; with fewer, its children start from poor multipliers
_PLAUSIBLE_GAIN = 0.025  # what all the steps together may well gain, as a share of the threshold

_ROUNDING_MARGIN = 1e-9  # relative; taken off each bound, for the rounding errors of its sums
_TINY = 1e-300  # keeps a direction of length 0 from causing a division by 0


@helper
def lagrangian_bound(
    problem: FacilityLocation,
    scratch: Scratch,
    prefix: Array,
    extra_visits: Array,
    multipliers: Array,
    threshold: float,
    max_steps: int,
) -> float:
    """Return the best lower bound that subgradient steps find for the plans with this prefix.

    Parameters
    ----------
    problem, scratch
        The problem, and this thread's working arrays.
    prefix
        The machines of the first visits.
    extra_visits
        The row of ``GreedyGraph.extra_visits`` for the prefix, if at least one more visit follows.
        Empty if the prefix is the complete sequence.
    multipliers
        Where the steps start; overwritten with the multipliers of the best bound. For each visit in
        turn it holds those of its links and of the relaxed rules. Those of all machines' links
        follow, for the tail.
    threshold
        The steps end once the bound reaches this, or is unlikely to.
    max_steps
        The most evaluations of L.
    """
    has_tail = len(extra_visits) > 0
    position_count = len(prefix) + 1 if has_tail else len(prefix)
    slot_count = len(prefix) + len(problem.major_count) if has_tail else len(prefix)
    fixed_cost = _start_and_moves(problem, prefix)
    find_windows(problem, scratch, prefix, position_count)
    allocation_count = _lay_out(problem, scratch, prefix, multipliers, slot_count, position_count)
    link_count = scratch.link_start[allocation_count]
    multiplier_count = lay_out_rules(problem, scratch, multipliers, link_count)

    best = -np.inf
    step_factor = _FIRST_STEP_FACTOR
    stalled_steps = 0
    for step in range(max_steps):
        value = solve_allocation_subproblem(
            problem, scratch, allocation_count, multiplier_count, position_count
        )
        if value == np.inf:  # no routes fit the sequence
            return np.inf
        value += solve_facility_subproblem(
            problem, scratch, link_count, len(prefix), slot_count, extra_visits
        )
        value += fixed_cost - _ROUNDING_MARGIN * (abs(value) + abs(fixed_cost))

        stalled_steps += 1
        if value > best:
            best = value
            stalled_steps = 0
            copy(scratch.multiplier[:multiplier_count], scratch.best_multiplier)
        if best >= threshold or _is_hopeless(best, threshold, step, max_steps):
            break

        if stalled_steps == _STALLED_STEPS:
            step_factor *= _STEP_SHRINK
            stalled_steps = 0
        target = smaller(
            threshold + _TARGET_ABOVE_THRESHOLD * threshold, best + _TARGET_ABOVE_BEST * threshold
        )
        _update_direction(scratch, len(problem.can_do), link_count, position_count)
        _update_direction_of_rules(problem, scratch, link_count, multiplier_count)
        _move_multipliers(scratch, multiplier_count, step_factor * (target - value))

    for index in range(multiplier_count):
        multipliers[scratch.link_origin[index]] = scratch.best_multiplier[index]
    return best


@inline
def _is_hopeless(best: float, threshold: float, step: int, max_steps: int) -> bool:
    """Tell whether the remaining steps are unlikely to lift the bound to the threshold."""
    if step < _MIN_STEPS:
        return False
    return best + _PLAUSIBLE_GAIN * threshold * (max_steps - step) / max_steps < threshold


@inline
def _start_and_moves(problem: FacilityLocation, prefix: Array) -> float:
    """Return the part of the bound that no multiplier affects."""
    if len(prefix) == 0:
        # The tail charges each of its visits a move, so that of the plan's first is taken back.
        cheapest = np.inf
        for machine in range(len(problem.major_count)):
            if problem.major_count[machine] > 0:
                cost = problem.start_cost[machine] - problem.arrival_cost[machine]
                cheapest = smaller(cheapest, cost)
        return cheapest

    cost = problem.start_cost[prefix[0]]
    for visit in range(1, len(prefix)):
        cost += problem.move_cost[prefix[visit - 1], prefix[visit]]
    return cost


@inline
def _lay_out(
    problem: FacilityLocation,
    scratch: Scratch,
    prefix: Array,
    multipliers: Array,
    slot_count: int,
    position_count: int,
) -> int:
    """List the slots and their active allocations and links, and return how many allocations.

    scratch.py defines these terms.
    """
    allocation_count = 0
    link_count = 0
    slot_offset = 0  # where the slot's multipliers start
    for slot in range(slot_count):
        position = min(slot, len(prefix))
        machine = prefix[slot] if slot < len(prefix) else slot - len(prefix)
        first_facility = scratch.slot_start[slot]
        scratch.slot_machine[slot] = machine
        scratch.slot_start[slot + 1] = first_facility + problem.facility_count[machine]

        first_allocation = problem.allocation_start[machine]
        end_allocation = problem.allocation_start[machine + 1]
        link_offset = slot_offset - problem.link_start[first_allocation]
        for allocation in range(first_allocation, end_allocation):
            task = problem.allocation_task[allocation]
            if not scratch.earliest[task] <= position <= scratch.latest[task]:
                continue
            major_link = link_count
            for link in range(problem.link_start[allocation], problem.link_start[allocation + 1]):
                facility = problem.link_facility[link]
                scratch.link_origin[link_count] = link_offset + link
                scratch.link_facility[link_count] = first_facility + facility
                scratch.link_use[link_count] = problem.link_use[link]
                scratch.multiplier[link_count] = multipliers[link_offset + link]
                scratch.direction[link_count] = 0.0
                scratch.step_scale[link_count] = problem.opening_cost[machine, facility]
                link_count += 1
            face_count = problem.link_start[allocation + 1] - problem.face_start[allocation]
            scratch.face_start[allocation_count] = link_count - face_count
            scratch.face_link[major_link] = 0
            scratch.allocation_placement[allocation_count] = task * position_count + position
            scratch.link_start[allocation_count] = major_link
            allocation_count += 1
        slot_offset = link_offset + problem.link_start[end_allocation]
        if slot < len(prefix):
            scratch.rule_origin[slot] = slot_offset
            slot_offset += len(problem.relaxed_rules.limit)
    scratch.link_start[allocation_count] = link_count
    return allocation_count


@inline
def _update_direction(
    scratch: Scratch, task_count: int, link_count: int, position_count: int
) -> None:
    """Add the subgradient x − y to the damped direction.

    The multiplier of a link rises if its facility is used but closed, and falls if that is open but
    not used. x is sparse, so it is added first, and enlarged to survive the damping.
    """
    direction = scratch.direction
    for task in range(task_count):
        if scratch.position[task] == NOT_TAKEN:
            continue
        placement = at(task * position_count + scratch.position[task])
        major_link = scratch.major_link[placement]
        direction[major_link] += 1 / _DEFLECTION
        direction[scratch.cell_link[placement]] += 1 / _DEFLECTION
        if scratch.face_link[major_link]:
            direction[scratch.face_link[major_link]] += 1 / _DEFLECTION
    for link in range(link_count):
        is_open = scratch.is_open[scratch.link_facility[link]]
        direction[link] = _DEFLECTION * direction[link] - is_open


@inline
def _update_direction_of_rules(
    problem: FacilityLocation, scratch: Scratch, first: int, end: int
) -> None:
    """Add to each relaxed rule's damped direction how far that rule is broken."""
    for index in range(first, end):
        damped = _DEFLECTION * scratch.direction[index]
        scratch.direction[index] = damped + violation(problem.relaxed_rules, scratch, index)


@inline
def _move_multipliers(scratch: Scratch, count: int, intended_gain: float) -> None:
    """Take a step along the direction, and project the multipliers back onto λ ≥ 0."""
    norm = _squared_norm(scratch.direction[:count], scratch.step_scale, scratch.multiplier)
    step_size = smaller(intended_gain / norm, 1.0)
    for index in range(count):
        change = step_size * scratch.step_scale[index] * scratch.direction[index]
        scratch.multiplier[index] = larger(scratch.multiplier[index] + change, 0.0)


@vectorised_helper
def _squared_norm(direction: Array, step_scale: Array, multiplier: Array) -> float:
    """Return Σ w·d², without the components that would push a multiplier of 0 below 0."""
    total = _TINY
    for link in range(len(direction)):
        component = direction[link] if multiplier[link] > 0 else larger(direction[link], 0.0)
        total += step_scale[link] * component * component
    return total
