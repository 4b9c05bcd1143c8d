"""The precedence rules as linear constraints on the visits in which tasks are done.

A *boundary* lies between two visits. If task i must be in no later visit than task j, then at each
boundary

    [i is done after it] + [j is done before it] ≤ 1

Tasks on different routes of one choice are *exclusive*: at most one of them is machined. So i may
stand for a set of exclusive tasks, and so may j, if there is a rule from each of the first set to
each of the second. Such a *rule group* is stronger than its rules one by one. Those would let a
linear programme take half of each of two routes, and break half of each rule.

If some task of one set is machined whenever one of the other set is, then the 1 becomes
[a task of that set is machined], which is stronger again.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.visit_model import VisitModel
from capp_core.search.arrays import Array


class Term(NamedTuple):
    """What a task adds to a constraint's left side. It adds nothing if it is not machined."""

    task: int
    if_before: int  # the boundary
    if_after: int


class RuleGroup(NamedTuple):
    """At each boundary, the terms of these tasks sum to at most ``limit``."""

    earlier: list[int]
    later: list[int]
    terms: list[Term]
    limit: int


def group_rules(model: VisitModel, rules: list[list[int]]) -> list[RuleGroup]:
    """Cover the pairs ``[earlier, later]`` with groups, each of which is grown greedily."""
    is_rule = np.zeros_like(model.order.no_later)
    for task, other in rules:
        is_rule[task, other] = True
    is_exclusive = _exclusive_tasks(model)
    no_later = model.order.no_later

    groups = []
    is_covered = np.zeros_like(is_rule)
    for task, other in rules:
        if is_covered[task, other]:
            continue
        later = _grow(other, no_later[task], is_rule[task], is_exclusive)
        precedes_all = np.asarray(no_later[:, later].all(axis=1))
        earlier = _grow(task, precedes_all, is_rule[:, other], is_exclusive)
        is_covered[np.ix_(earlier, later)] = True
        groups.append(_group_of(earlier, later, model.order.implies))
    return groups


def _exclusive_tasks(model: VisitModel) -> Array:
    """Return ``[task, other]``: whether they need different routes of some choice."""
    is_exclusive = np.zeros_like(model.order.no_later)
    if model.network is None:
        return is_exclusive
    for choice in range(len(model.network.choices)):
        routes = np.array([conditions.get(choice, -1) for conditions in model.network.conditions])
        tasks = np.flatnonzero(routes >= 0)
        is_exclusive[np.ix_(tasks, tasks)] |= routes[tasks, None] != routes[tasks]
    return is_exclusive


def _grow(first: int, is_allowed: Array, is_preferred: Array, is_exclusive: Array) -> list[int]:
    """Add allowed tasks to ``first`` for as long as all stay exclusive, preferred ones first."""
    members = [first]
    can_join = is_allowed & is_exclusive[first]
    while can_join.any():
        members.append(int((can_join * (1 + is_preferred)).argmax()))
        can_join &= is_exclusive[members[-1]]
    return members


def _group_of(earlier: list[int], later: list[int], implies: Array) -> RuleGroup:
    earlier_is_implied = implies[np.ix_(later, earlier)].any(axis=1).all()
    later_is_implied = implies[np.ix_(earlier, later)].any(axis=1).all()
    # Moving [a task of the set is machined] to the left side takes 1 off both of its numbers.
    off_earlier = int(earlier_is_implied)
    off_later = int(later_is_implied and not earlier_is_implied)
    terms = [Term(task, -off_earlier, 1 - off_earlier) for task in earlier]
    terms += [Term(task, 1 - off_later, -off_later) for task in later]
    return RuleGroup(earlier, later, terms, limit=1 - off_earlier - off_later)
