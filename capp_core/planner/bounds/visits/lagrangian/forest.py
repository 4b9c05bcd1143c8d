"""The forest over which the allocation subproblem is solved: some of the rules, and the routes.

A dynamic programme can obey the relations between the tasks' visits exactly if they form a forest.
So a spanning forest of them is kept, with the ties of same_setup labels first.

The routes come in as further nodes (route_tree.py). A *choice node* has a *route node* as a child
for each route, of which one is taken, and the route's tasks hang below that. Both kinds of node
are at the position of the choice's *anchor*, which is a task above it. A route's tasks can
therefore keep their rules with that one task.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.route_tree import Context
from capp_core.planner.bounds.visits.visit_model import VisitModel, direct_arcs
from capp_core.planner.ties import product
from capp_core.search.arrays import Array

NO_PARENT = -1

# How a node's position is related to its parent's. The first two are bits.
NOT_EARLIER = 1
NOT_LATER = 2
SAME_POSITION = NOT_EARLIER | NOT_LATER
UNRELATED = 0
ROUTE_OF_CHOICE = 4  # at the same position, and taken only if none of its siblings is


class Forest(NamedTuple):
    """The first nodes are the tasks, and the rest are the choice nodes and route nodes."""

    order: Array  # the nodes, each parent before its children
    parent: Array  # [node] or NO_PARENT
    relation: Array  # [node] to its parent
    route_nodes: Array


def build_forest(model: VisitModel) -> Forest:
    """Span each context of the route tree with breadth-first trees."""
    builder = _ForestBuilder(model)
    builder.add_context(model.routes, NO_PARENT, None)
    relation = np.array(builder.relation)
    return Forest(
        order=np.array(builder.order),
        parent=np.array(builder.parent),
        relation=relation,
        route_nodes=np.flatnonzero(relation == ROUTE_OF_CHOICE),
    )


def order_kept_by(forest: Forest) -> Array:
    """Return ``[node, other]``: whether the forest keeps the node at no later a position."""
    children = np.flatnonzero(forest.parent != NO_PARENT)
    parents = forest.parent[children]
    # A route is at the position of its choice, which is all that matters here.
    relation = np.minimum(forest.relation[children], SAME_POSITION)
    no_later = np.eye(len(forest.parent), dtype=bool)
    no_later[parents, children] = relation & NOT_EARLIER
    no_later[children, parents] = relation & NOT_LATER
    while True:
        closed = product(no_later, no_later)
        if np.array_equal(closed, no_later):
            return no_later
        no_later = closed


class _ForestBuilder:
    def __init__(self, model: VisitModel) -> None:
        self._no_later = model.order.no_later
        arcs = direct_arcs(self._no_later)
        self._is_tied = self._no_later & self._no_later.T
        self._is_neighbour = arcs | arcs.T | self._is_tied
        self.order: list[int] = []
        self.parent = [NO_PARENT] * model.task_count
        self.relation = [UNRELATED] * model.task_count

    def add_context(self, context: Context, route_node: int, anchor: int | None) -> None:
        """Hang a context's tasks and choices below a route node, which stands for ``anchor``."""
        self._add_tasks(context.tasks, route_node, anchor)
        for routes in context.choices.values():
            own_anchor = self._best_anchor(context.tasks, list(routes.values()))
            if own_anchor is None:
                choice_node = self._add_node(route_node, UNRELATED)
            else:
                choice_node = self._add_node(own_anchor, SAME_POSITION)
            for route in routes.values():
                self.add_context(route, self._add_node(choice_node, ROUTE_OF_CHOICE), own_anchor)

    def _add_node(self, parent: int, relation: int) -> int:
        node = len(self.parent)
        self.parent.append(parent)
        self.relation.append(relation)
        self.order.append(node)
        return node

    def _best_anchor(self, candidates: list[int], routes: list[Context]) -> int | None:
        """Return the task that has a rule with the most routes, where a tie counts twice."""
        scores = np.zeros(len(candidates))
        for route in routes:
            pairs = np.ix_(candidates, route.tasks)
            scores += self._is_neighbour[pairs].any(axis=1)
            scores += self._is_tied[pairs].any(axis=1)
        return candidates[scores.argmax()] if scores.any() else None

    def _add_tasks(self, tasks: list[int], route_node: int, anchor: int | None) -> None:
        """Grow a tree from the anchor, and then one from each task that no tree has reached."""
        members = tasks if anchor is None else [anchor, *tasks]
        no_later = self._no_later[np.ix_(members, members)]
        arcs = direct_arcs(no_later)
        is_neighbour = arcs | arcs.T
        is_tied = no_later & no_later.T
        nodes = tasks if anchor is None else [route_node, *tasks]
        is_reached = np.zeros(len(members), np.bool_)
        queue: list[int] = []

        def reach(member: int, parent: int | None) -> None:
            """Add a member below another, and with it those that are tied to it."""
            is_reached[member] = True
            queue.append(member)
            node = nodes[member]
            if node != route_node:
                self.order.append(node)
                self.parent[node] = route_node if parent is None else nodes[parent]
            if parent is not None:
                self.relation[node] = int(
                    NOT_EARLIER * no_later[parent, member] + NOT_LATER * no_later[member, parent]
                )
                if is_tied[parent, member]:
                    return
            for tied in np.flatnonzero(is_tied[member] & ~is_reached).tolist():
                reach(tied, member)

        for root in range(len(members)):
            if is_reached[root]:
                continue
            queue.clear()
            reach(root, None)
            for member in queue:  # which grows while it is read
                for neighbour in np.flatnonzero(is_neighbour[member]).tolist():
                    if not is_reached[neighbour]:
                        reach(neighbour, member)
