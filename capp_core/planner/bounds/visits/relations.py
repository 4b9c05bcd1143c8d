"""The rules and ties that the bounds state as constraints, chosen so that few imply the rest.

Tasks that are tied and have the same conditions form a *block*, which is always in one setup. Each
member is tied to the block's first task, its *leader*, and only leaders have other constraints.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.rule_groups import RuleGroup, group_rules
from capp_core.planner.bounds.visits.visit_model import VisitModel
from capp_core.planner.ties import product
from capp_core.search.arrays import Array


class Relations(NamedTuple):
    """The pairs of tasks that have constraints, whatever the sequence of visits."""

    ordered: Array  # [task, other] both are leaders and not tied, and the task is no later
    direct_rules: list[list[int]]  # those pairs that do not follow from two others
    rule_groups: list[RuleGroup]  # which cover the direct rules
    ties: list[list[int]]  # each pair in both directions
    is_labelled: Array  # [task] whether it is in a same-setup group with another task


def relations_of(model: VisitModel) -> Relations:
    """Reduce the order of a part's visits."""
    no_later, implies = model.order
    tasks = np.arange(model.task_count)
    is_tied = no_later & no_later.T
    leader = (is_tied & implies & implies.T).argmax(axis=1)
    are_leaders = np.outer(leader == tasks, leader == tasks)

    ordered = no_later & ~is_tied & are_leaders
    follows = product(ordered & implies, ordered) | product(ordered, ordered & implies.T)

    ties = is_tied & are_leaders
    ties[tasks, leader] = True
    ties[leader, tasks] = True
    np.fill_diagonal(ties, False)

    is_labelled = np.zeros(len(tasks), np.bool_)
    for members in model.network.holds.values() if model.network else ():
        is_labelled[members] |= len(members) > 1
    direct_rules = np.argwhere(ordered & ~follows).tolist()
    return Relations(
        ordered=ordered,
        direct_rules=direct_rules,
        rule_groups=group_rules(model, direct_rules),
        ties=np.argwhere(ties).tolist(),
        is_labelled=is_labelled,
    )
