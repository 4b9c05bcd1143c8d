"""A part and the planner's solution inside a stored result."""

from dataclasses import asdict
from typing import Any

from capp_core.model.costs import Costs, written
from capp_core.model.guess import Guess
from capp_core.model.operation import Operation, is_amount
from capp_core.model.part import Part
from capp_core.model.plan import Step, checked_plan
from capp_core.model.solution import Solution
from capp_core.model.workpiece import Workpiece
from capp_core.storage.versioned import require, text


def part_to_dict(part: Part) -> dict[str, Any]:
    costs = part.costs and vars(part.costs) | {
        "machines": dict(part.costs.machines),
        "tools": dict(part.costs.tools),
        "machine_moves": [
            [*pair, written(cost)] for pair, cost in part.costs.machine_moves.items()
        ],
        "machine_change": written(part.costs.machine_change),
    }
    operations = [asdict(operation) for operation in part.workpiece.operations]
    reading = {"notices": part.notices, "guesses": [asdict(guess) for guess in part.guesses]}
    return {"name": part.name, **reading, "operations": operations, "costs": costs}


def part_from_dict(values: dict[str, Any]) -> Part:
    operations = tuple(Operation(**operation) for operation in values["operations"])
    for op in operations:
        for value in (
            op.feature,
            op.description,
            *(v for title, cell in op.extras for v in (title, cell)),
        ):
            text(value)
    costs = values["costs"]
    if costs is not None:
        moves = {(source, target): cost for source, target, cost in costs["machine_moves"]}
        costs = Costs(**costs | {"machine_moves": moves})
    notices = tuple(map(text, values["notices"]))
    guesses = tuple(map(_guess_from_dict, values.get("guesses", ())))  # version 1 has none
    return Part(Workpiece(operations), costs, text(values["name"]), notices, guesses)


def _guess_from_dict(values: dict[str, Any]) -> Guess:
    readings = tuple((text(answer), text(words)) for answer, words in values["readings"])
    key, subject, answer = (text(values[name]) for name in ("key", "subject", "answer"))
    require(answer in dict(readings))
    return Guess(key, subject, readings, answer, bool(values["confirmed"]))


def solution_to_dict(solution: Solution) -> dict[str, Any]:
    kept = {
        name: getattr(solution, name) for name in ("total", "lower_bound", "optimal", "seconds")
    }
    return kept | {"steps": solution.plan.steps}


def solution_from_dict(values: dict[str, Any], part: Part, measure: str) -> Solution:
    plan = checked_plan(part, (Step(*step) for step in values["steps"]), measure)
    bound, optimal = values["lower_bound"], values["optimal"]
    require(
        plan.total == values["total"] and 0 <= bound <= plan.total and is_amount(values["seconds"])
    )
    require(optimal is False or (optimal is True and bound == plan.total))
    return Solution(plan, measure, bound, optimal, seconds=values["seconds"])
