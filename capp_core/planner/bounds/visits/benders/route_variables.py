"""The routes in an integer programme: which tasks are machined, as a linear function of binaries.

Each route of each choice has a binary variable z, and each choice takes one route. Each context of
the route tree (route_tree.py) has a variable w, which is 1 at the root. For a choice in a context:

    Σ over its routes of w(context with that route) = w(context)
    w(context with a route) ≤ z(route)

If the z are integers, w is then 1 just for the contexts whose routes are all taken. A task is
machined if its context's w is 1.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.integer_programme import IntegerProgramme
from capp_core.planner.bounds.visits.route_tree import Context
from capp_core.planner.bounds.visits.visit_model import VisitModel
from capp_core.search.arrays import Array


class RouteVariables(NamedTuple):
    """The variables that other rows and the search need to know."""

    is_machined: Array  # [task]
    is_taken: list[int]  # the z of all routes


def add_routes(programme: IntegerProgramme, model: VisitModel) -> RouteVariables:
    """Add the variables and the rows of a part's routes."""
    (one,) = programme.add_variables(np.zeros(1), upper=1, integer=False)
    programme.add_differences(1, [([one], [])])
    if model.network is None:
        return RouteVariables(np.full(model.task_count, one), [])

    # The tasks on a barred route are in no context.
    (zero,) = programme.add_variables(np.zeros(1), upper=0, integer=False)
    is_machined = np.full(model.task_count, zero)
    is_taken = [
        programme.add_variables(np.zeros(len(choice.routes)), upper=1, integer=True).tolist()
        for choice in model.network.choices
    ]
    equalities = [(routes, [one]) for routes in is_taken]
    inequalities = []
    pending: list[tuple[Context, int]] = [(model.routes, one)]
    for context, is_active in pending:  # which grows while it is read
        is_machined[context.tasks] = is_active
        for choice, routes in context.choices.items():
            variables = [is_taken[choice][route] for route in routes]
            if context is not model.routes:  # at the root, w is z itself
                nested = programme.add_variables(np.zeros(len(routes)), upper=1, integer=False)
                inequalities += [([z], [w]) for z, w in zip(variables, nested, strict=True)]
                variables = nested.tolist()
            equalities.append((variables, [is_active]))
            pending += zip(routes.values(), variables, strict=True)
    programme.add_differences(0, inequalities)
    programme.add_differences(0, equalities, equal=True)

    for nogood in model.network.barred:
        barred = [is_taken[choice][route] for choice, route in nogood.items()]
        programme.add_differences(1 - len(barred), [([], barred)])
    return RouteVariables(is_machined, [z for routes in is_taken for z in routes])
