"""The inner loop of the branch and bound: a depth-first search of one subtree, up to a threshold.

A node of the tree is a prefix of the sequence of machine visits. It has two children for each
machine: in one the sequence ends with a visit to that machine, and in the other it goes on. The
visits that follow a prefix are its *tail*.

The *threshold* is not the incumbent's cost. It is the lower bound that this pass tries to prove,
and branch_and_bound.py raises it from pass to pass.

    search(prefix):
        for each child that the precedence rules allow:
            bound = its Lagrangian bound, starting from the multipliers of the prefix
            if bound ≥ threshold: prune it, and remember the least such bound
            else if its sequence is complete: report it
            else: search(child)

Thanks to that warm start, a few subgradient steps tell whether a child reaches the threshold.

A kernel, which is a function that numba compiles, can neither look at the clock nor yield a result.
So the recursion is kept in an explicit ``SearchStack``, and ``resume_search`` returns to Python
with each result and at regular pauses.

A *greedy pass* does every task at the earliest visit that can (greedy_graph.py). It shows how many
visits a prefix still needs. A *link* is one relaxed constraint, and has one multiplier.
"""

from typing import NamedTuple

import numpy as np

from capp_core.jit import helper, inline, kernel
from capp_core.planner.bounds.visits.greedy_graph import GreedyGraph
from capp_core.planner.bounds.visits.lagrangian.allocation_subproblem import find_windows
from capp_core.planner.bounds.visits.lagrangian.facility_location import (
    FacilityLocation,
    max_multipliers_per_visit,
)
from capp_core.planner.bounds.visits.lagrangian.scratch import Scratch, new_scratch
from capp_core.planner.bounds.visits.lagrangian.subgradient import lagrangian_bound
from capp_core.search.arrays import Array
from capp_core.search.costing import copy

# Why ``resume_search`` has returned.
FINISHED, PAUSED, AT_COMPLETE_SEQUENCE, AT_MAX_DEPTH = range(4)

STEPS_PER_PREFIX = 60  # the most subgradient steps at a node
# A complete sequence gets more steps, because each that is not pruned costs a linear programme.
_STEPS_PER_SEQUENCE = 3 * STEPS_PER_PREFIX
_NODES_PER_PAUSE = 40  # between two looks at the clock
_INFEASIBLE = -1

# As np.record, so that the fields are attributes with the JIT turned off too.
_CURSOR = np.dtype(
    (
        np.record,
        [
            ("root_depth", "i8"),  # of the subtree that is searched
            ("depth", "i8"),  # of the node whose children are being tried
            ("child_depth", "i8"),  # of the child that was bounded last
            ("child_bound", "f8"),
            ("least_pruned", "f8"),  # the least bound of any pruned node
        ],
    )
)


class SearchStack(NamedTuple):
    """Where one thread's depth-first search is. The depth of a node is its number of visits."""

    cursor: Array  # one record of the type _CURSOR
    machines: Array  # [visit] the sequence so far
    graph_node: Array  # [depth] the tasks that a greedy pass has done, as a node of the graph
    bound: Array  # [depth]
    next_child: Array  # [depth] 2 × machine, plus 1 for the child whose sequence goes on
    multipliers: Array  # [depth, link] those of the prefix's visits, and then those of the tail
    tail_start: Array  # [depth] where the tail's multipliers start
    scratch: Scratch

    @property
    def least_pruned_bound(self) -> float:
        """A lower bound on the pruned nodes. It leaves out those skipped for ``max_length``."""
        return float(self.cursor[0].least_pruned)


def allocate_stack(problem: FacilityLocation, max_visits: int) -> SearchStack:
    """Allocate a stack for sequences of up to ``max_visits`` visits."""
    depths = max_visits + 1
    # A row has room for the multipliers of each visit, and for all machines' links in the tail.
    max_links = max_visits * max_multipliers_per_visit(problem) + len(problem.link_use)
    return SearchStack(
        cursor=np.zeros(1, _CURSOR),
        machines=np.zeros(depths, np.int64),
        graph_node=np.zeros(depths, np.int64),
        bound=np.zeros(depths),
        next_child=np.zeros(depths, np.int64),
        multipliers=np.zeros((depths, max_links)),
        tail_start=np.zeros(depths, np.int64),
        scratch=new_scratch(problem, max_visits),
    )


def start_at(stack: SearchStack, depth: int) -> None:
    """Make the node that the stack holds at ``depth`` the root of a new search."""
    stack.next_child[depth] = 0
    cursor = stack.cursor[0]
    cursor.root_depth = depth
    cursor.depth = depth
    cursor.least_pruned = np.inf


@kernel
def bound_node(
    problem: FacilityLocation,
    stack: SearchStack,
    depth: int,
    extra_visits: Array,
    threshold: float,
    max_steps: int,
) -> float:
    """Return the Lagrangian bound of the node at ``depth``, and improve its multipliers."""
    prefix = stack.machines[:depth]
    multipliers = stack.multipliers[depth]
    return lagrangian_bound(
        problem, stack.scratch, prefix, extra_visits, multipliers, threshold, max_steps
    )


@kernel
def resume_search(
    problem: FacilityLocation,
    graph: GreedyGraph,
    stack: SearchStack,
    threshold: float,
    max_depth: int,
    max_length: int,
) -> int:
    """Search on until there is something to report, and return the reason for stopping.

    Parameters
    ----------
    problem, graph, stack
        What is searched, and where the search is.
    threshold
        Nodes whose bound reaches this are pruned.
    max_depth
        Nodes of this depth are reported whatever their bound, and are not searched. This
        splits the tree into branches, and keeps a search within its stack.
    max_length
        Nodes whose sequences need more visits than this are skipped, and leave no bound.

    Returns
    -------
    int
        ``FINISHED``, ``PAUSED``, ``AT_COMPLETE_SEQUENCE``, or ``AT_MAX_DEPTH`` for a prefix that
        goes on. After the last two, the cursor's child is the node to report.
    """
    cursor = stack.cursor[0]
    for _ in range(_NODES_PER_PAUSE):
        depth = cursor.depth
        machine = stack.next_child[depth] >> 1
        goes_on = (stack.next_child[depth] & 1) == 1
        if machine == len(problem.major_count):  # every child was tried, so backtrack
            cursor.depth -= 1
            if depth == cursor.root_depth:
                return FINISHED
            continue
        stack.next_child[depth] += 1

        child = depth + 1
        visits_to_come = _push_child(problem, graph, stack, machine, goes_on)
        if visits_to_come == _INFEASIBLE or child + visits_to_come > max_length:
            continue
        bound = max(_bound_child(problem, graph, stack, goes_on, threshold), stack.bound[depth])
        cursor.child_depth = child
        cursor.child_bound = bound

        if goes_on and child == max_depth:
            return AT_MAX_DEPTH
        if bound >= threshold and child < max_depth:
            cursor.least_pruned = min(cursor.least_pruned, bound)
        elif not goes_on:
            return AT_COMPLETE_SEQUENCE
        else:
            cursor.depth = child
            stack.next_child[child] = 0
            stack.bound[child] = bound
    return PAUSED


@helper
def _push_child(
    problem: FacilityLocation, graph: GreedyGraph, stack: SearchStack, machine: int, goes_on: bool
) -> int:
    """Put a child on the stack, and return the fewest visits that follow it, or ``_INFEASIBLE``."""
    depth = stack.cursor[0].depth
    repeats_machine = depth > 0 and stack.machines[depth - 1] == machine
    if problem.major_count[machine] == 0 or repeats_machine:
        return _INFEASIBLE

    stack.machines[depth] = machine
    stack.graph_node[depth + 1] = graph.next_node[stack.graph_node[depth], machine]
    fewest_visits = graph.fewest_visits[stack.graph_node[depth + 1]]
    if fewest_visits > 0 and not goes_on:
        return _INFEASIBLE
    if not _windows_allow(problem, stack.scratch, stack.machines[: depth + 1], goes_on):
        return _INFEASIBLE

    _inherit_multipliers(problem, stack, depth, machine)
    return max(1, fewest_visits) if goes_on else 0


@inline
def _windows_allow(
    problem: FacilityLocation, scratch: Scratch, prefix: Array, goes_on: bool
) -> bool:
    """Tell whether the prefix's last visit has a task to do, and a plan can end or go on there."""
    find_windows(problem, scratch, prefix, len(prefix) + 1)
    task_count = len(problem.can_do)
    machine = prefix[len(prefix) - 1]
    has_work = False
    can_finish = True
    for task in range(task_count):
        fits_prefix = scratch.earliest[task] < len(prefix)
        has_work |= fits_prefix and problem.can_do[task, machine]
        can_finish &= fits_prefix or not problem.is_mandatory[task]
    if goes_on:
        return has_work and len(prefix) != task_count  # every visit needs a task of its own
    return has_work and can_finish


@inline
def _inherit_multipliers(
    problem: FacilityLocation, stack: SearchStack, depth: int, machine: int
) -> None:
    """Give the child its parent's multipliers.

    The new visit copies those of its machine's links from the tail, and those of the relaxed rules
    start at 0.
    """
    parent = stack.multipliers[depth]
    child = stack.multipliers[depth + 1]
    prefix_links = stack.tail_start[depth]
    parent_tail = parent[prefix_links : prefix_links + len(problem.link_use)]
    first_link = problem.link_start[problem.allocation_start[machine]]
    end_link = problem.link_start[problem.allocation_start[machine + 1]]
    first_rule = prefix_links + end_link - first_link
    stack.tail_start[depth + 1] = first_rule + len(problem.relaxed_rules.limit)

    copy(parent[:prefix_links], child)
    copy(parent_tail[first_link:end_link], child[prefix_links:])
    for rule in range(first_rule, stack.tail_start[depth + 1]):
        child[rule] = 0.0
    copy(parent_tail, child[stack.tail_start[depth + 1] :])


@inline
def _bound_child(
    problem: FacilityLocation,
    graph: GreedyGraph,
    stack: SearchStack,
    goes_on: bool,
    threshold: float,
) -> float:
    """Return the Lagrangian bound of the child that was just pushed."""
    child = stack.cursor[0].depth + 1
    prefix = stack.machines[:child]
    multipliers = stack.multipliers[child]
    subset_count = graph.extra_visits.shape[1] if goes_on else 0  # an empty row means no tail
    extra_visits = graph.extra_visits[stack.graph_node[child]][:subset_count]
    max_steps = STEPS_PER_PREFIX if goes_on else _STEPS_PER_SEQUENCE
    return lagrangian_bound(
        problem, stack.scratch, prefix, extra_visits, multipliers, threshold, max_steps
    )
