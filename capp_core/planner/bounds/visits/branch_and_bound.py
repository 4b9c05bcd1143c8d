"""A depth-first branch and bound over the sequence of machine visits, under rising thresholds.

The *open nodes* are branches of the tree (tree.py) and complete sequences. Together they hold every
plan that could beat the incumbent, so the least of their bounds is a lower bound on the optimum.

    split the root into branches
    while some open node could hold a cheaper plan:
        take the node with the least bound
        if it is a branch:
            if it has reached the threshold: raise that (threshold_schedule.py)
            if its search would take long: open its children in its place, and go on
            search it depth first, and prune where the Lagrangian bound reaches the threshold
            open the complete sequences that were not pruned
            reopen the branch, with the least bound that was pruned
        if it is a complete sequence:
            take one step of its Benders decomposition (benders/), and reopen it with the new bound

A plain depth-first search would prove nothing until it ended. As in iterative deepening A*, rising
thresholds keep its small memory, and give a better bound after each pass.

Several threads may work at once, and a later search goes on from where the last one stopped.
"""

import heapq
import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.benders.decomposition import (
    BendersDecomposition,
    CompleteSequence,
)
from capp_core.planner.bounds.visits.depth_first import SearchStack
from capp_core.planner.bounds.visits.threshold_schedule import OpenBranch, ThresholdSchedule
from capp_core.planner.bounds.visits.tree import Branch, Machines, SequenceTree, Unpruned
from capp_core.planner.bounds.visits.visit_model import VisitModel
from capp_core.planner.bounds.visits.windows import greedy_plan
from capp_core.planner.instance import Instance
from capp_core.planner.shared_state import SharedState
from capp_core.search.arrays import MACHINE, resources_of

# The largest part that is tried. Machines widen the tree, and the other two slow down each node.
_MAX_MACHINES = 24
_MAX_TASKS = 400
_MAX_OPTIONS = 12_000

_MAX_SEQUENCES = 200_000  # each is kept in memory, so the search gives up beyond this
_SUGGESTED_SEQUENCES = 8  # promising ones, which the heuristics get as starting plans
_WAIT_SECONDS = 0.01  # between a thread's attempts to get a node

# A complete sequence keeps its work, and so needs no threshold. A step aims a little above the next
# node's bound. As shares of the upper bound:
_SEQUENCE_LEAD = 0.001  # how far above
_MAX_SEQUENCE_RISE = 0.005  # and how far above its own bound at most

_Node = Branch | CompleteSequence


class _OpenNode(NamedTuple):
    """An entry of the heap, which is ordered by bound and then by age."""

    bound: float
    serial: int
    node: _Node


def is_within_reach(instance: Instance) -> bool:
    """Tell whether a part is small enough for the branch and bound to be worth starting."""
    steps = instance.options.steps
    return (
        len(np.unique(resources_of(steps, MACHINE))) <= _MAX_MACHINES
        and len(instance.least_use) <= _MAX_TASKS
        and len(steps) <= _MAX_OPTIONS
    )


class BranchAndBound:
    """The open nodes and the threshold of one search. Call ``run`` from any number of threads.

    Parameters
    ----------
    model
        The part.
    tree, root_bound
        What `choose_search_direction` returns.
    shared
        The incumbent. The heuristics are given some promising sequences through it.

    Attributes
    ----------
    is_out_of_time
        Whether the last run ended because the time left was too short to raise the bound.
    """

    def __init__(
        self, model: VisitModel, tree: SequenceTree, root_bound: float, shared: SharedState
    ) -> None:
        self.is_out_of_time = False
        self._tree = tree
        self._schedule = ThresholdSchedule(shared.upper_bound, root_bound)
        self._benders = BendersDecomposition(model)

        self._lock = threading.Lock()
        self._thread_count = 0
        self._serials = itertools.count()
        self._heap: list[_OpenNode] = []
        self._in_progress: dict[int, float] = {}  # by serial, the bounds of nodes that threads hold
        self._least_stuck_bound = math.inf  # of the nodes on which nothing more can be done
        self._seen_sequences: set[Machines] = set()  # each pass over a branch finds them again

        self._open_node(shared, root_bound, self._tree.root)
        if model.network is None and not shared.over():
            for machines in self._tree.promising_sequences(
                shared.upper_bound, _SUGGESTED_SEQUENCES
            ):
                shared.leads.append(greedy_plan(model, machines))

    @property
    def bound(self) -> float:
        """A lower bound on every plan that is cheaper than the incumbent."""
        with self._lock:
            least_waiting = self._heap[0].bound if self._heap else math.inf
            return min(self._least_stuck_bound, least_waiting, *self._in_progress.values())

    def run(
        self, shared: SharedState, should_stop: Callable[[], bool], joined_at: float = math.inf
    ) -> None:
        """Work on nodes until the incumbent is proven, the bound cannot rise, or told to stop.

        Parameters
        ----------
        shared
            Holds the incumbent and the time limit, and receives better plans and bounds.
        should_stop
            Polled between nodes and within them.
        joined_at
            When another thread is expected to join, by ``time.monotonic``. The thresholds are
            planned with its time included.
        """
        stack = self._tree.new_dive()
        self._thread_count += 1
        self.is_out_of_time = False
        while True:
            bound = self.bound
            shared.raise_bound(min(bound, shared.upper_bound))
            if bound > shared.ceiling or self._is_exhausted() or should_stop():
                break
            entry = self._take_node(shared, joined_at)
            if entry is None and self.is_out_of_time:
                break
            if entry is None:
                time.sleep(_WAIT_SECONDS)  # another thread has the last node below the threshold
            else:
                self._work_on(entry, shared, stack, should_stop)
        self._thread_count -= 1

    def _is_exhausted(self) -> bool:
        """Tell whether a stuck node holds the bound down, or there are too many sequences."""
        return self.bound >= self._least_stuck_bound or len(self._seen_sequences) > _MAX_SEQUENCES

    def _take_node(self, shared: SharedState, joined_at: float) -> _OpenNode | None:
        """Move the threshold if need be, and take the lowest node. None means to wait."""
        with self._lock:
            if not self._heap or self._heap[0].bound > shared.ceiling:
                return None
            if isinstance(self._heap[0].node, Branch):
                seconds_left = shared.seconds_left * self._thread_count
                if time.monotonic() < joined_at < shared.deadline:
                    seconds_left += shared.deadline - joined_at
                if not self._prepare_threshold(seconds_left):
                    return None

            entry = heapq.heappop(self._heap)
            self._in_progress[entry.serial] = entry.bound
            return entry

    def _prepare_threshold(self, seconds_left: float) -> bool:
        """Move the threshold for the lowest node, and tell whether that can be searched now."""
        schedule = self._schedule
        if self._heap[0].bound < schedule.threshold:
            schedule.adjust(self._open_branches(), seconds_left)
            return True
        if min(self._in_progress.values(), default=math.inf) < schedule.threshold:
            return False  # the pass is not over until the other threads' nodes are back

        self.is_out_of_time = not schedule.start_pass(list(self._open_branches()), seconds_left)
        return not self.is_out_of_time

    def _open_branches(self) -> Iterator[OpenBranch]:
        for bound, _, node in self._heap:
            if isinstance(node, Branch):
                yield OpenBranch(bound, node)

    def _work_on(
        self,
        entry: _OpenNode,
        shared: SharedState,
        stack: SearchStack,
        should_stop: Callable[[], bool],
    ) -> None:
        """Raise a node's bound, and put the node back, or else its children."""
        if isinstance(entry.node, CompleteSequence):
            self._work_on_sequence(entry.node, entry.bound, shared, should_stop)
        else:
            self._work_on_branch(entry.node, entry.bound, shared, stack, should_stop)
        # Only now, so that no other thread sees a moment in which the node counts nowhere.
        with self._lock:
            del self._in_progress[entry.serial]

    def _work_on_sequence(
        self,
        sequence: CompleteSequence,
        bound: float,
        shared: SharedState,
        should_stop: Callable[[], bool],
    ) -> None:
        started = time.monotonic()
        target = self._target_for_sequence(shared, bound)
        bound = max(bound, self._benders.step(shared, sequence, target, should_stop))
        self._open_node(shared, bound, sequence, is_stuck=sequence.is_stuck)
        with self._lock:
            self._schedule.record_sequence(time.monotonic() - started)

    def _work_on_branch(
        self,
        branch: Branch,
        bound: float,
        shared: SharedState,
        stack: SearchStack,
        should_stop: Callable[[], bool],
    ) -> None:
        started = time.monotonic()
        threshold = min(self._schedule.threshold, shared.discarding_bound)
        bound = max(bound, self._tree.price(stack, branch, threshold))
        is_large = bound < threshold and self._schedule.is_too_large(branch, shared.seconds_left)
        if not branch.prefix or (is_large and self._tree.can_split(branch)):
            self._split(shared, stack, branch, bound)
            return

        if bound < threshold:
            bound = self._search_branch(shared, stack, bound, threshold, should_stop)
        with self._lock:
            self._schedule.record_search(branch, threshold, time.monotonic() - started)
        self._open_node(shared, bound, branch)

    def _target_for_sequence(self, shared: SharedState, bound: float) -> float:
        with self._lock:
            next_bound = self._heap[0].bound if self._heap else math.inf
        ahead_of_next = max(bound, next_bound) + _SEQUENCE_LEAD * shared.upper_bound
        highest = bound + _MAX_SEQUENCE_RISE * shared.upper_bound
        return min(ahead_of_next, highest, shared.discarding_bound)

    def _split(self, shared: SharedState, stack: SearchStack, branch: Branch, bound: float) -> None:
        """Open the children of the branch that is on the stack, which is not needed again.

        Only what cannot beat the incumbent is left out.
        """
        children = self._tree.split(stack, branch, shared.discarding_bound)
        branches = [
            OpenBranch(own_bound, node)
            for own_bound, node in children
            if isinstance(node, Branch) and own_bound <= shared.ceiling
        ]
        with self._lock:
            self._schedule.record_split(branch, branches)
        for child in children:
            self._open_unpruned(shared, child, bound, branch_is_stuck=False)

    def _search_branch(
        self,
        shared: SharedState,
        stack: SearchStack,
        bound: float,
        threshold: float,
        should_stop: Callable[[], bool],
    ) -> float:
        """Search the branch on the stack, open what it reports, and return a bound on the rest."""
        for event in self._tree.below(stack, threshold):
            if event is not None:
                # A branch that is reported here is as deep as the stack, and cannot be searched.
                self._open_unpruned(shared, event, bound, branch_is_stuck=True)
            if should_stop():
                return bound  # an unfinished search proves nothing new
        return max(bound, stack.least_pruned_bound)

    def _open_unpruned(
        self, shared: SharedState, unpruned: Unpruned, parent_bound: float, branch_is_stuck: bool
    ) -> None:
        bound = max(parent_bound, unpruned.bound)
        node = unpruned.node
        if isinstance(node, Branch):
            self._open_node(shared, bound, node, is_stuck=branch_is_stuck)
        elif node not in self._seen_sequences:
            self._seen_sequences.add(node)
            self._open_node(shared, bound, CompleteSequence(node))

    def _open_node(
        self, shared: SharedState, bound: float, node: _Node, is_stuck: bool = False
    ) -> None:
        """Keep a node if it could hold a cheaper plan. Of a stuck one, keep only the bound."""
        with self._lock:
            if bound > shared.ceiling:
                return
            if is_stuck:
                self._least_stuck_bound = min(self._least_stuck_bound, bound)
            else:
                heapq.heappush(self._heap, _OpenNode(bound, next(self._serials), node))
