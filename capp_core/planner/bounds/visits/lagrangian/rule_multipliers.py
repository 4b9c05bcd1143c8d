"""The compiled steps for the multipliers of the relaxed rules, which relaxed_rules.py explains.

A constraint is *active* if the tasks' windows let them break it. The multipliers of the active
constraints follow those of the links in the arrays of scratch.py, and move with them.
"""

from capp_core.jit import inline
from capp_core.planner.bounds.visits.lagrangian.facility_location import FacilityLocation
from capp_core.planner.bounds.visits.lagrangian.relaxed_rules import RelaxedRules
from capp_core.planner.bounds.visits.lagrangian.scratch import NOT_TAKEN, Scratch
from capp_core.search.arrays import Array


@inline
def lay_out_rules(
    problem: FacilityLocation, scratch: Scratch, multipliers: Array, link_count: int
) -> int:
    """List the active constraints after the ``link_count`` links, and return where they end."""
    rules = problem.relaxed_rules
    index = link_count
    for group in range(len(rules.limit)):
        first_boundary = len(scratch.rule_origin)
        end_boundary = 0
        for term in range(rules.term_start[group], rules.term_start[group + 1]):
            is_later_task = rules.if_before[term] > rules.if_after[term]
            if is_later_task:
                first_boundary = min(first_boundary, scratch.earliest[rules.task[term]])
            else:
                end_boundary = max(end_boundary, scratch.latest[rules.task[term]])

        for boundary in range(first_boundary, end_boundary):
            origin = scratch.rule_origin[boundary] + group
            scratch.rule_group[index] = group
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

    Return what their limits take off the total.
    """
    rebate = 0.0
    for index in range(first, end):
        multiplier = scratch.multiplier[index]
        if multiplier == 0:
            continue
        group = scratch.rule_group[index]
        rebate += multiplier * rules.limit[group]
        for term in range(rules.term_start[group], rules.term_start[group + 1]):
            row = rules.task[term] * position_count
            for position in range(position_count):
                number = _number(rules, term, position, scratch.boundary[index])
                scratch.placement_cost[row + position] += multiplier * number
    return rebate


@inline
def violation(rules: RelaxedRules, scratch: Scratch, index: int) -> int:
    """Return a constraint's left side less its limit, at the tasks' present positions."""
    group = scratch.rule_group[index]
    left_side = 0
    for term in range(rules.term_start[group], rules.term_start[group + 1]):
        position = scratch.position[rules.task[term]]
        if position != NOT_TAKEN:
            left_side += _number(rules, term, position, scratch.boundary[index])
    return left_side - rules.limit[group]


@inline
def _number(rules: RelaxedRules, term: int, position: int, boundary: int) -> int:
    return rules.if_after[term] if position > boundary else rules.if_before[term]
