"""Costing a planner's own order.

With the order fixed, the cheapest resources are a shortest path through each step's options. A
resource that the planner has named simply removes the step's other options first.
"""

from collections.abc import Iterable

import numpy as np

from capp_core.errors import raise_if_any
from capp_core.model.names import Spellings
from capp_core.model.part import Part, choose_measure
from capp_core.model.plan import Plan, Step, broken_rules
from capp_core.search.arrays import (
    make_options,
    operations_by_task,
    options_of,
    resources_of,
    tasks_of,
    to_arrays,
    to_plan,
)
from capp_core.search.costing import cost_of
from capp_core.search.shortest_path import best_resources, new_path_space
from capp_core.tables.files.frame import Frame
from capp_core.tables.read import as_part


def cost_order(
    part: Part | Frame, order: Iterable[str | Step], objective: str | None = None
) -> Plan:
    """Cost an order of operation names or steps. Resources left blank are chosen at least cost.

    ``InputError`` lists every rule that the order breaks.
    """
    part = as_part(part)
    measure, workpiece = choose_measure(part, objective), part.workpiece
    operations = {op.name: index for index, op in enumerate(operations_by_task(part))}
    resources = (workpiece.machines, workpiece.tools, workpiece.tads)
    spellings = [Spellings(names) for names in (operations, *resources)]
    given = [Step(item, "", "", "") if isinstance(item, str) else item for item in order]
    given = [Step(*map(Spellings.find, spellings, step)) for step in given]
    raise_if_any(broken_rules(workpiece, given, whole=False))

    arrays = to_arrays(part, measure)
    allowed = []
    for step in given:
        operation = operations[step.operation]
        steps = arrays.options.steps[
            slice(*arrays.candidates.option_start[operation : operation + 2])
        ]
        for kind, name in enumerate(step[1:]):
            if name:
                steps = steps[resources_of(steps, kind) == resources[kind].index(name)]
        allowed.append(steps)
    origin = np.sort(np.concatenate(allowed))
    options = make_options(origin, np.searchsorted(tasks_of(origin), np.arange(len(given) + 1)))
    tariff = arrays.tariff._replace(use=arrays.tariff.use[options_of(origin)])
    chosen = np.array([steps[0] for steps in allowed])
    best_resources(tariff, options, chosen, new_path_space(tariff, options))
    return to_plan(part, measure, arrays, origin[options_of(chosen)], cost_of(tariff, chosen))
