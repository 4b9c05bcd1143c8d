"""The precedence rules and ties that the forest (forest.py) leaves out, moved into the objective.

They are stated as rule groups (rule_groups.py), and a tie is a rule in each direction. A group has
one constraint for the boundary after each visit of the prefix:

    Σ over its tasks of (a number that depends on the task's side of the boundary) ≤ limit

Each constraint gets a Lagrange multiplier μ ≥ 0. So each of the tasks pays μ times its number, and
μ times the limit is taken off the total.

This matters most on parts with routes. The forest keeps few of the rules between a route's tasks
and other tasks, and the windows cannot use a task that may not be machined.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.lagrangian.forest import Forest, order_kept_by
from capp_core.planner.bounds.visits.relations import relations_of
from capp_core.planner.bounds.visits.rule_groups import group_rules
from capp_core.planner.bounds.visits.visit_model import VisitModel
from capp_core.search.arrays import Array, starts_of


class RelaxedRules(NamedTuple):
    """The rule groups whose constraints have multipliers, as flat arrays."""

    limit: Array  # [group]
    term_start: Array  # [group] with one more entry, which ends the last
    task: Array  # [term]
    if_before: Array  # [term] its number if the task is done before the boundary
    if_after: Array  # [term] and if it is done after it


def rules_outside(forest: Forest, model: VisitModel) -> RelaxedRules:
    """Group the rules and ties that follow neither from other rules nor from the forest."""
    relations = relations_of(model)
    is_kept = order_kept_by(forest)
    rules = [pair for pair in relations.direct_rules + relations.ties if not is_kept[tuple(pair)]]
    groups = group_rules(model, rules)
    terms = np.array([term for group in groups for term in group.terms], np.int64).reshape(-1, 3)
    task, if_before, if_after = (column.copy() for column in terms.T)
    return RelaxedRules(
        limit=np.array([group.limit for group in groups], np.int64),
        term_start=starts_of([len(group.terms) for group in groups]),
        task=task,
        if_before=if_before,
        if_after=if_after,
    )
