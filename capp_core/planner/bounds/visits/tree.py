"""The branch-and-bound tree of all sequences of machine visits, as Python code sees it.

A node is a prefix of a sequence, and a leaf is a complete sequence. The tree can branch from the
first visit or, on the part reversed in time, from the last (search_direction.py chooses). This
module wraps the compiled search of depth_first.py: it bounds one subtree, called a *branch*, and
yields what in it stays below a threshold.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.depth_first import (
    AT_MAX_DEPTH,
    FINISHED,
    PAUSED,
    STEPS_PER_PREFIX,
    SearchStack,
    allocate_stack,
    bound_node,
    resume_search,
    start_at,
)
from capp_core.planner.bounds.visits.greedy_graph import EMPTY_SET, GreedyGraph, build_greedy_graph
from capp_core.planner.bounds.visits.lagrangian.facility_location import build_facility_location
from capp_core.planner.bounds.visits.visit_model import VisitModel, reversed_in_time
from capp_core.search.arrays import Array

# The stack's memory grows with the square of its depth, so the depth is limited: to twice the
# fewest visits of any plan plus a margin, and in any case to a maximum.
_SPARE_VISITS = 12
_MAX_VISITS = 60

_TARGET_BRANCHES = 100  # into which the root is split: enough to share among threads, and to time
_PROMISING_EVENTS = 180  # results and pauses, after which the look for promising sequences ends
_ANY_LENGTH = 1 << 30

Machines = tuple[int, ...]  # the machine of each visit


class Branch(NamedTuple):
    """The subtree of all sequences that start with ``prefix`` and have at least one more visit."""

    prefix: Machines  # in the tree's direction
    graph_node: int  # the tasks that a greedy pass over the prefix does
    multipliers: Array  # the best so far, from which the next search of the branch starts


class Unpruned(NamedTuple):
    """A node that a search reports: a complete sequence in a plan's order, or a deep branch."""

    bound: float
    node: Machines | Branch


class SequenceTree:
    """All sequences of machine visits of a part. Threads can share it, each with its own stack.

    Parameters
    ----------
    model
        The part.
    from_the_end
        Whether the tree branches on the last visit first.
    build_graph
        Builds the greedy graph of the part in the tree's direction.
    """

    def __init__(
        self,
        model: VisitModel,
        from_the_end: bool,
        build_graph: Callable[[VisitModel], GreedyGraph] = build_greedy_graph,
    ) -> None:
        self._from_the_end = from_the_end
        if from_the_end:
            model = reversed_in_time(model)
        self._problem = build_facility_location(model)
        self._graph = build_graph(model)
        self._fewest_visits = int(self._graph.fewest_visits[EMPTY_SET])
        self._max_depth = min(
            model.task_count + 1, _MAX_VISITS, 2 * self._fewest_visits + _SPARE_VISITS
        )
        self._tail_links = len(self._problem.link_use)
        self.root = Branch((), EMPTY_SET, np.zeros(self._tail_links))

    def new_dive(self) -> SearchStack:
        """Allocate a stack with which one thread can search this tree."""
        return allocate_stack(self._problem, self._max_depth)

    def price(
        self,
        stack: SearchStack,
        branch: Branch,
        threshold: float,
        max_steps: int = STEPS_PER_PREFIX,
    ) -> float:
        """Load a branch onto the stack, ready to be searched, and return its Lagrangian bound.

        The subgradient steps aim for ``threshold``, and improve the branch's multipliers in place.
        """
        depth = len(branch.prefix)
        link_count = len(branch.multipliers)
        stack.machines[:depth] = branch.prefix
        stack.graph_node[depth] = branch.graph_node
        stack.multipliers[depth, :link_count] = branch.multipliers
        stack.tail_start[depth] = link_count - self._tail_links
        start_at(stack, depth)

        extra_visits = self._graph.extra_visits[branch.graph_node]
        bound = bound_node(self._problem, stack, depth, extra_visits, float(threshold), max_steps)
        stack.bound[depth] = bound
        branch.multipliers[:] = stack.multipliers[depth, :link_count]
        return float(bound)

    def below(
        self,
        stack: SearchStack,
        threshold: float,
        max_depth: int | None = None,
        max_length: int = _ANY_LENGTH,
    ) -> Iterator[Unpruned | None]:
        """Search the branch that is loaded on the stack, depth first.

        Parameters
        ----------
        stack
            Afterwards its ``least_pruned_bound`` is a bound on all that was not yielded.
        threshold
            Nodes whose bound reaches this are pruned.
        max_depth
            The depth at which nodes are yielded and not searched; by default the tree's limit.
        max_length
            Longer sequences are skipped, and no bound covers them.

        Yields
        ------
        Unpruned or None
            Each complete sequence below the threshold, and each node at ``max_depth``. In between
            come pauses, as None, at which the caller can look at the clock.
        """
        max_depth = max_depth or self._max_depth
        while True:
            status = resume_search(
                self._problem, self._graph, stack, float(threshold), max_depth, max_length
            )
            if status == FINISHED:
                return
            yield None if status == PAUSED else self._reported_node(stack, status)

    def promising_sequences(self, threshold: float, count: int) -> list[Machines]:
        """Look briefly among the shortest sequences, and return those with the least bounds."""
        stack = self.new_dive()
        self.price(stack, self.root, threshold, max_steps=1)
        events = self.below(stack, threshold, max_length=self._fewest_visits)
        sequences = []
        for event in islice(events, _PROMISING_EVENTS):
            if event is not None and not isinstance(event.node, Branch):
                sequences.append((event.bound, event.node))
        return [machines for _, machines in sorted(sequences)[:count]]

    def can_split(self, branch: Branch) -> bool:
        """Tell whether the children of a branch could still be searched within the depth limit."""
        return len(branch.prefix) + 1 < self._max_depth

    def split(self, stack: SearchStack, branch: Branch, threshold: float) -> list[Unpruned]:
        """Return the children of the branch on the stack, or the root's deeper descendants.

        What they leave out has a bound of at least ``threshold``.
        """
        depth = len(branch.prefix) + 1 if branch.prefix else self._splitting_depth()
        return [event for event in self.below(stack, threshold, depth) if event is not None]

    def _splitting_depth(self) -> int:
        """Return the depth at which the tree has about ``_TARGET_BRANCHES`` branches or more."""
        usable_machines = int(np.count_nonzero(self._problem.major_count))
        branching_factor = max(2, usable_machines - 1)
        depth = math.ceil(math.log(_TARGET_BRANCHES) / math.log(branching_factor))
        return min(self._max_depth - 1, depth)

    def _reported_node(self, stack: SearchStack, status: int) -> Unpruned:
        """Copy the node at which the search has stopped out of the stack."""
        cursor = stack.cursor[0]
        depth = int(cursor.child_depth)
        bound = float(cursor.child_bound)
        machines = tuple(stack.machines[:depth].tolist())
        if status == AT_MAX_DEPTH:
            link_count = stack.tail_start[depth] + self._tail_links
            multipliers = stack.multipliers[depth, :link_count].copy()
            return Unpruned(bound, Branch(machines, int(stack.graph_node[depth]), multipliers))
        return Unpruned(bound, machines[::-1] if self._from_the_end else machines)
