"""The precedence rules and ties that the forest (forest.py) leaves out, moved into the objective.

A *position* is a visit of the prefix, or the tail as one last position. A rule that task i is in
no later visit than task j gives one constraint for each *boundary*, which lies after a position p:

    [i is done after p] + [j is done by p] ≤ 1

If one of the two is machined whenever the other is, the 1 becomes [that one is machined], which is
stronger. A tie is a rule in each direction. Each constraint gets a Lagrange multiplier μ ≥ 0. So i
pays μ at every position after p, j pays μ at every position up to p, and μ is taken off once.

This matters most on parts with routes. The forest keeps few of the rules between a route's tasks
and other tasks, and the windows cannot use a task that may not be machined.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.lagrangian.forest import Forest, order_kept_by
from capp_core.planner.bounds.visits.relations import relations_of
from capp_core.planner.bounds.visits.visit_model import VisitModel
from capp_core.search.arrays import Array

NO_TASK = -1


class RelaxedRules(NamedTuple):
    """The rules whose constraints have multipliers. All three arrays are indexed by rule."""

    earlier: Array
    later: Array
    implied: Array  # one of the two that is machined whenever the other is, or NO_TASK


def rules_outside(forest: Forest, model: VisitModel) -> RelaxedRules:
    """List the rules and ties that follow neither from other rules nor from the forest."""
    relations = relations_of(model)
    pairs = np.array(relations.direct_rules + relations.ties, np.int64).reshape(-1, 2)
    is_kept = order_kept_by(forest)[pairs[:, 0], pairs[:, 1]]
    earlier, later = pairs[~is_kept].T.copy()
    implies = model.order.implies
    implied = np.select(
        [implies[later, earlier], implies[earlier, later]], [earlier, later], NO_TASK
    )
    return RelaxedRules(earlier, later, implied)
