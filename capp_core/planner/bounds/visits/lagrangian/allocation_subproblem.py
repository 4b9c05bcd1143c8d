"""The tasks' half of the Lagrangian relaxation: each picks a visit, a major facility and a cell.

A *major* facility is a setup of a visit, or a tool if a tool change costs more. A *cell* is a setup
with a tool, and a *face* is a setup with a TAD. A *link* is the constraint that a task may use one
such facility only if it is open. An *allocation* is a task at one major facility. Its links lie
side by side: first the one to that facility, then those to its cells, then those to its faces.

A *position* is a visit of the prefix, or the tail as one last position. A *placement* is a task at
a position, with the index task × number of positions + position. Allocations exist only within a
task's window, so a placement outside it keeps an infinite cost.

Once the links are relaxed (subgradient.py), a task may use any facility, open or not. It pays the
multipliers λ of the two links that it uses, and the *use*, which is the cost of the step itself:

    cost(task, position) = the least of  λ(major link) + λ(cell link) + use

Where faces count, the task also pays for the cheapest link to one.

Only the precedence rules, the same_setup labels and the routes still couple the tasks. Each task
keeps to its window, and of the rules and labels themselves only those of a forest are kept
(forest.py). The others add their multipliers to the costs (relaxed_rules.py). A dynamic programme
from the leaves to the roots then finds the best positions exactly:

    subtree(node, p) = cost(node, p) + Σ over its children of the least subtree(child, q)

Here q ≥ p if the child must follow the node, q ≤ p if it must precede it, and q = p if they are
tied. A choice pays for its cheapest route, so it takes the least of its children and not their sum.
"""

import numpy as np

from capp_core.jit import helper, inline
from capp_core.planner.bounds.visits.lagrangian.facility_location import FacilityLocation
from capp_core.planner.bounds.visits.lagrangian.forest import (
    NOT_EARLIER,
    NOT_LATER,
    ROUTE_OF_CHOICE,
    SAME_POSITION,
    UNRELATED,
    Forest,
)
from capp_core.planner.bounds.visits.lagrangian.rule_multipliers import charge_rules
from capp_core.planner.bounds.visits.lagrangian.scratch import NOT_TAKEN, Scratch
from capp_core.search.arrays import Array
from capp_core.search.costing import at, smaller


@helper
def find_windows(
    problem: FacilityLocation, scratch: Scratch, prefix: Array, position_count: int
) -> None:
    """Set each task's earliest and latest position, by a greedy pass in each direction.

    If ``position_count`` exceeds the prefix's length, the last position is the tail, in which any
    task can be done. The window of a task on a route may be empty.
    """
    earliest = scratch.earliest
    latest = scratch.latest
    for node in range(len(earliest)):
        earliest[node] = 0
        latest[node] = position_count - 1

    order, target_start, targets = problem.forwards
    for task in order:
        while earliest[task] < len(prefix) and not problem.can_do[task, prefix[earliest[task]]]:
            earliest[task] += 1
        for arc in range(target_start[task], target_start[task + 1]):
            earliest[targets[arc]] = max(earliest[targets[arc]], earliest[task])

    order, target_start, targets = problem.backwards
    for task in order:
        while 0 <= latest[task] < len(prefix) and not problem.can_do[task, prefix[latest[task]]]:
            latest[task] -= 1
        for arc in range(target_start[task], target_start[task + 1]):
            latest[targets[arc]] = min(latest[targets[arc]], latest[task])


@helper
def solve_allocation_subproblem(
    problem: FacilityLocation,
    scratch: Scratch,
    allocation_count: int,
    multiplier_count: int,
    position_count: int,
) -> float:
    """Return the least that the tasks pay at the present multipliers.

    That is infinite if no routes fit the sequence. The solution is left in ``scratch.position``
    and in the three arrays of links.
    """
    if problem.has_faces:
        _choose_faces(scratch, allocation_count)
    _cost_placements(scratch, allocation_count, position_count)
    link_count = scratch.link_start[allocation_count]
    rebate = charge_rules(
        problem.relaxed_rules, scratch, link_count, multiplier_count, position_count
    )
    for route in problem.forest.route_nodes:
        for position in range(position_count):
            scratch.placement_cost[route * position_count + position] = 0.0
    _add_subtree_costs(problem.forest, scratch.placement_cost, position_count)
    return _choose_positions(problem.forest, scratch, position_count) - rebate


@inline
def _choose_faces(scratch: Scratch, allocation_count: int) -> None:
    """Find each allocation's cheapest face, and charge it as the use of its major facility."""
    for allocation in range(allocation_count):
        first = at(scratch.face_start[allocation])
        end = at(scratch.link_start[allocation + 1])
        if first < end:
            best = first
            for link in range(first, end):
                best = link if scratch.multiplier[link] < scratch.multiplier[best] else best
            major_link = scratch.link_start[allocation]
            scratch.face_link[major_link] = best
            scratch.link_use[major_link] = scratch.multiplier[best]


@inline
def _cost_placements(scratch: Scratch, allocation_count: int, position_count: int) -> None:
    """Find the cheapest major facility and cell for each task at each position.

    This is the hottest loop, and its comparisons are unpredictable. Conditional expressions compile
    to selections, where ``if`` statements would branch.
    """
    placement_cost = scratch.placement_cost
    for placement in range(len(scratch.position) * position_count):
        placement_cost[placement] = np.inf

    for allocation in range(allocation_count):
        major_link = scratch.link_start[allocation]
        placement = scratch.allocation_placement[allocation]
        cost = np.inf
        cell_link = at(major_link)  # a placeholder until the first cell is seen
        for link in range(at(major_link + 1), at(scratch.face_start[allocation])):
            cost_in_cell = scratch.multiplier[link] + scratch.link_use[link]
            cell_link = link if cost_in_cell < cost else cell_link
            cost = smaller(cost, cost_in_cell)
        cost += scratch.multiplier[major_link] + scratch.link_use[major_link]

        is_better = cost < placement_cost[placement]
        scratch.major_link[placement] = major_link if is_better else scratch.major_link[placement]
        scratch.cell_link[placement] = cell_link if is_better else scratch.cell_link[placement]
        placement_cost[placement] = smaller(cost, placement_cost[placement])


@inline
def _add_subtree_costs(forest: Forest, cost: Array, position_count: int) -> None:
    """Turn the cost of each placement into that of the node's subtree, from the leaves up."""
    for node in forest.order[::-1]:
        if forest.parent[node] < 0:
            continue
        row = node * position_count
        parent_row = forest.parent[node] * position_count
        relation = forest.relation[node]
        if relation >= SAME_POSITION:
            for position in range(position_count):
                own = cost[at(row + position)]
                parents = cost[at(parent_row + position)]
                is_route = relation == ROUTE_OF_CHOICE
                cost[at(parent_row + position)] = (
                    smaller(parents, own) if is_route else parents + own
                )
            continue

        cheapest = np.inf
        if relation == UNRELATED:
            for position in range(position_count):
                cheapest = smaller(cheapest, cost[at(row + position)])
        # ``cheapest`` is a running minimum over the child's positions that are legal with the
        # parent at ``position``. So the sweep goes backwards for a child that must not be earlier.
        for index in range(position_count):
            position = position_count - 1 - index if relation == NOT_EARLIER else index
            cheapest = smaller(cheapest, cost[at(row + position)])
            cost[at(parent_row + position)] += cheapest


@inline
def _choose_positions(forest: Forest, scratch: Scratch, position_count: int) -> float:
    """From the roots down, give each node its best legal position. Return the total cost."""
    cost = scratch.placement_cost
    total = 0.0
    for node in forest.order:
        row = node * position_count
        parent = forest.parent[node]
        relation = forest.relation[node]
        parents_position = scratch.position[at(parent)] if parent >= 0 else 0
        if parents_position == NOT_TAKEN:
            scratch.position[node] = NOT_TAKEN
            continue
        if relation == ROUTE_OF_CHOICE:
            choice = at(parent * position_count + parents_position)
            is_taken = cost[at(row + parents_position)] == cost[choice]
            scratch.position[node] = parents_position if is_taken else NOT_TAKEN
            if is_taken:
                cost[choice] = -np.inf  # so that no other route of the same cost is taken too
            continue

        earliest = max(scratch.earliest[node], parents_position if relation & NOT_EARLIER else 0)
        latest = scratch.latest[node]
        latest = min(latest, parents_position) if relation & NOT_LATER else latest
        best = earliest
        for position in range(earliest + 1, latest + 1):
            best = position if cost[at(row + position)] < cost[at(row + best)] else best
        scratch.position[node] = best
        if parent < 0:
            total += cost[row + best]
            if total == np.inf:
                break
    return total
