"""The compiled steps for the multipliers of the relaxed rules, which relaxed_rules.py explains.

A constraint is *active* if the two tasks' windows let them break it. The multipliers of the active
constraints follow those of the links in the arrays of scratch.py, and move with them.
"""

from capp_core.jit import inline
from capp_core.planner.bounds.visits.lagrangian.facility_location import FacilityLocation
from capp_core.planner.bounds.visits.lagrangian.relaxed_rules import NO_TASK, RelaxedRules
from capp_core.planner.bounds.visits.lagrangian.scratch import NOT_TAKEN, Scratch
from capp_core.search.arrays import Array


@inline
def lay_out_rules(
    problem: FacilityLocation,
    scratch: Scratch,
    multipliers: Array,
    link_count: int,
    position_count: int,
) -> int:
    """List the active constraints after the ``link_count`` links, and return where they end."""
    rules = problem.relaxed_rules
    index = link_count
    for rule in range(len(rules.earlier)):
        end = min(scratch.latest[rules.earlier[rule]], position_count - 1)
        for boundary in range(scratch.earliest[rules.later[rule]], end):
            origin = scratch.rule_origin[boundary] + rule
            scratch.rule[index] = rule
            scratch.boundary[index] = boundary
            scratch.link_origin[index] = origin
            scratch.multiplier[index] = multipliers[origin]
            scratch.direction[index] = 0.0
            scratch.step_scale[index] = problem.rule_step_scale
            index += 1
    return index


@inline
def charge_rules(
    rules: RelaxedRules, scratch: Scratch, first: int, end: int, position_count: int
) -> float:
    """Add the multipliers from ``first`` to ``end`` to the placements' costs.

    Return the rest of their terms, which no placement affects.
    """
    cost = scratch.placement_cost
    constant = 0.0
    for index in range(first, end):
        multiplier = scratch.multiplier[index]
        if multiplier == 0:
            continue
        rule = scratch.rule[index]
        for position in range(position_count):
            is_after = position > scratch.boundary[index]
            task = rules.earlier[rule] if is_after else rules.later[rule]
            cost[task * position_count + position] += multiplier
            if rules.implied[rule] != NO_TASK:
                cost[rules.implied[rule] * position_count + position] -= multiplier
        if rules.implied[rule] == NO_TASK:
            constant -= multiplier
    return constant


@inline
def violation(rules: RelaxedRules, scratch: Scratch, index: int) -> int:
    """Return a constraint's left side less its right side, at the tasks' present positions."""
    rule = scratch.rule[index]
    boundary = scratch.boundary[index]
    earlier_is_after = scratch.position[rules.earlier[rule]] > boundary
    later_is_before = NOT_TAKEN < scratch.position[rules.later[rule]] <= boundary
    implied = rules.implied[rule]
    right_side = implied == NO_TASK or scratch.position[implied] != NOT_TAKEN
    return int(earlier_is_after) + int(later_is_before) - int(right_side)
