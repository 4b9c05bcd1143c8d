"""The planner's answer together with the question: what a plan's .capp file and its report hold."""

import datetime
from dataclasses import dataclass, field

from capp_core.formatting import amount, counted
from capp_core.model.part.condition import name_with_condition
from capp_core.model.part.part import Part
from capp_core.model.plan.batches import Batches
from capp_core.model.plan.plan import Plan
from capp_core.model.plan.shop_summary import label_price_lines, money_and_time_lines
from capp_core.model.plan.solution import Solution, describe_optimality
from capp_core.model.plan.summary import compare_totals
from capp_core.model.plan.what_if import WhatIf

OBJECTIVE_NAMES = {"cost": "Lowest cost", "time": "Shortest time", "setups": "Fewest setups first"}
"""The planner's objectives, each with the name that users see."""


def utc_timestamp() -> str:
    """Return the present time in UTC, to the second, in ISO 8601 format."""
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


@dataclass(frozen=True)
class PlanResult:
    """A solution together with its part and the question that it answers.

    Wrap a `Solution` in one to pass it to `save` or `write_report`. `load` returns one for a file
    that holds a plan or a part. The parameters become read-only attributes.

    Parameters
    ----------
    part : Part
        The part, before any what-if is applied.
    solution : Solution, optional
        The planner's answer. Without it, the result is just a saved part.
    what_if : WhatIf, optional
        The machines and tools that were left out, and the operations that were pinned.
    unrestricted : Solution, optional
        The solution without the what-if, for comparison.
    own : Plan, optional
        The user's own order, for comparison.
    name : str, optional
        The result's title. If it is empty, the part's name serves.
    created : str, optional
        When the result was made, in ISO 8601 format. The default is now.
    unlabelled : tuple of (str, Solution), optional
        Each same_setup label, with the solution when that label is dropped.
    batches : Batches, optional
        The best plans for other batch sizes.

    Examples
    --------
    >>> import capp_core as capp
    >>> part = capp.sample_part("clamp_plate")
    >>> result = capp.PlanResult(part, capp.plan(part), name="Monday's plan")
    >>> result.solution.total
    543
    """

    part: Part
    solution: Solution | None = None
    what_if: WhatIf = field(default_factory=WhatIf)
    unrestricted: Solution | None = None
    own: Plan | None = None
    name: str = field(default="", compare=False)
    created: str = field(default_factory=utc_timestamp, compare=False)
    unlabelled: tuple[tuple[str, Solution], ...] = ()
    batches: Batches | None = None


def describe_question(result: PlanResult) -> str:
    """State what the planner was asked, such as 'Lowest cost for bracket, without M2'."""
    question = name_with_condition(result.part)
    if result.solution:
        question = f"{OBJECTIVE_NAMES[result.solution.objective]} for {question}"
        if result.solution.setup_limit:
            question += f", with at most {counted(result.solution.setup_limit, 'setup')}"
    if result.own:
        question = f"Your own order against the plan of {question[0].lower()}{question[1:]}"
    if result.what_if:
        question += f", {result.what_if}"
    return question


def describe_answer(result: PlanResult, optimality: str = "") -> list[str]:
    """Say how good the plan is, and how it compares with the other plans in the result.

    ``optimality`` replaces the sentence of `describe_optimality`. What users see is `answer_lines`
    of reports/answer.py, which adds the simulation of a model's plan.
    """
    solution = result.solution
    if not solution:
        return []
    optimality = optimality or describe_optimality(solution, result.part.picture is not None)
    lines = [
        f"About the planner's plan: {optimality}" if result.own else optimality,
        *money_and_time_lines(result.part, solution.plan),
        *label_price_lines(solution, result.unlabelled),
    ]
    if result.unrestricted:
        comparison = compare_totals(solution.plan, result.unrestricted.plan, "otherwise")
        what_if = str(result.what_if)
        lines.append(f"{what_if[0].upper()}{what_if[1:]}, the total is {comparison}.")
    if result.own:
        best = "the proven optimum" if solution.optimal else "the best plan found"
        comparison = compare_totals(result.own, solution.plan, best)
        total = amount(result.own.total)
        lines.insert(0, f"Your order obeys every rule and comes to {total}: {comparison}.")
    return lines
