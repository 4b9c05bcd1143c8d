"""A whole question: the best plan under a what-if, what that costs, and an own order beside it."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from capp_core.model.part import Part
from capp_core.model.question import PlanResult, WhatIf
from capp_core.model.solution import or_better
from capp_core.model.step import Step
from capp_core.planner.own_order import cost_order
from capp_core.planner.sensitivity import across_batches, has_batches, labels_of, without_each_label
from capp_core.planner.solve import Planner


def answer(
    part: Part,
    objective: str | None,
    what_if: WhatIf,
    time_limit: float,
    seed: int = 0,
    order: Sequence[Step] | None = None,
    cancel: threading.Event | None = None,
    measure: str | None = None,
    explain: bool = False,
) -> PlanResult:
    """All searches share the time limit. ``explain`` prices the labels and other batch sizes."""
    planner = Planner(what_if.applied_to(part), objective, time_limit, seed, cancel, measure)
    own = None if order is None else cost_order(planner.part, order, planner.measure)
    explain = explain and bool(labels_of(planner.part) or has_batches(planner))
    planner.time_limit = time_limit * (0.6 if what_if or explain else 1)
    found = planner.solve()
    planner.time_limit = time_limit
    result = PlanResult(part, found, what_if, own=own, name=part.name)
    if what_if:
        seconds = max(0.01, planner.seconds_left / (1 + explain))
        whole = Planner(part, planner.objective, seconds, seed, cancel, planner.measure).solve()
        result = replace(result, unrestricted=or_better(whole, found.plan))
    if explain:
        result = replace(result, unlabelled=without_each_label(planner, found))
    if explain and has_batches(planner):
        result = replace(result, batches=across_batches(planner, found))
    return result
