"""A whole question: the best plan under a what-if, what that costs, and an own order beside it."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from capp_core.model.part import Part
from capp_core.model.plan import Step
from capp_core.model.question import PlanResult, WhatIf
from capp_core.model.solution import Solution
from capp_core.planner.own_order import cost_order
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
) -> PlanResult:
    """The searches with and without the what-if share the time limit."""
    planner = Planner(what_if.applied_to(part), objective, time_limit, seed, cancel, measure)
    own = None if order is None else cost_order(planner.part, order, planner.measure)
    if not what_if:
        return PlanResult(part, planner.solve(), own=own, name=part.name)
    planner.time_limit *= 0.6
    reduced = planner.solve()
    seconds = max(0.01, time_limit - reduced.seconds)
    whole = Planner(part, planner.objective, seconds, seed, cancel, planner.measure).solve()
    if _rank(reduced) < _rank(whole):  # its plan is open to the whole shop too
        whole = replace(whole, plan=reduced.plan, lower_bound=min(whole.lower_bound, reduced.total))
    return PlanResult(part, reduced, what_if, whole, own, part.name)


def _rank(solution: Solution) -> tuple[int, float]:
    return solution.plan.setups if solution.objective == "setups" else 0, solution.total
