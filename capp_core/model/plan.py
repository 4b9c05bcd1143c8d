"""Plans, and the plain-Python check and costing that every plan passes. No kernel is used here."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from capp_core.errors import Problem, quote, raise_if_any, suggest
from capp_core.formatting import amount, counted, tidy
from capp_core.model.costs import NEVER, Costs, first_setup_cost, move_cost
from capp_core.model.part import Part, costs_of
from capp_core.model.workpiece import Workpiece, precedence_of


class Step(NamedTuple):
    operation: str
    machine: str
    tool: str
    tad: str


class Breakdown(NamedTuple):
    """The five terms of a total. With the time objective, ``machine_use`` is machining time."""

    machine_use: float
    tool_use: float
    machine_change: float
    tool_change: float
    setup_change: float


@dataclass(frozen=True)
class Plan:
    """Feasible steps with their total, in the ``measure`` 'cost' or 'time'."""

    steps: tuple[Step, ...]
    measure: str
    total: float
    breakdown: Breakdown
    setups: int
    machine_changes: int
    tool_changes: int

    def by_setup(self) -> list[tuple[Step, ...]]:
        """The steps, grouped into maximal runs on one machine with one TAD."""
        return [tuple(run) for _, run in groupby(self.steps, lambda step: (step.machine, step.tad))]

    def to_dict(self) -> dict[str, Any]:
        return {
            "total": self.total,
            "setups": self.setups,
            "machine_changes": self.machine_changes,
            "tool_changes": self.tool_changes,
            "breakdown": self.breakdown._asdict(),
            "steps": [
                {**step._asdict(), "setup": number}
                for number, setup in enumerate(self.by_setup(), 1)
                for step in setup
            ],
        }


def checked_plan(part: Part, steps: Iterable[Step], measure: str) -> Plan:
    """Check and cost ``steps``; ``InputError`` lists every rule that they break."""
    steps = tuple(steps)
    raise_if_any(broken_rules(part.workpiece, steps))
    costs = costs_of(part)
    raise_if_any(_forbidden_moves(costs, steps))
    if measure == "time":
        times = (part.workpiece[step.operation].time_on(step.machine, step.tool) for step in steps)
        machine_use, tool_use = math.fsum(times), 0.0
    else:
        machine_use = math.fsum(costs.machines[step.machine] for step in steps)
        tool_use = math.fsum(costs.tools[step.tool] for step in steps)

    moves = []
    tool_changes = setup_changes = 0
    for before, step in pairwise(steps):
        moved = before.machine != step.machine
        if moved:
            moves.append(move_cost(costs, before.machine, step.machine))
        tool_changes += moved or before.tool != step.tool
        setup_changes += moved or before.tad != step.tad

    terms = (
        machine_use,
        tool_use,
        math.fsum(moves),
        tool_changes * costs.tool_change,
        first_setup_cost(costs) + setup_changes * costs.setup_change,
    )
    total, breakdown = tidy(math.fsum(terms)), Breakdown(*map(tidy, terms))
    return Plan(steps, measure, total, breakdown, setup_changes + 1, len(moves), tool_changes)


def _forbidden_moves(costs: Costs, steps: Sequence[Step]) -> Iterator[Problem]:
    for one, two in pairwise(steps):
        if one.machine != two.machine and move_cost(costs, one.machine, two.machine) == NEVER:
            message = f"The part may never move from {one.machine} to {two.machine}."
            yield Problem(message, "Choose another machine or order.", operation=two.operation)


def broken_rules(workpiece: Workpiece, steps: Sequence[Step], whole: bool = True) -> list[Problem]:
    """Why ``steps`` are no plan. Unless ``whole``, a blank resource is not held against them."""
    precedence = precedence_of(workpiece)
    problems: list[Problem] = []
    position: dict[int, int] = {}
    for index, step in enumerate(steps):
        task = precedence.task_of.get(step.operation)
        if task is None:
            cure = suggest(step.operation, precedence.task_of) if len(problems) < 30 else ""
            message = f"Step {index + 1}: there is no operation {quote(step.operation)}."
            problems.append(Problem(message, cure + "Use the names in the part's table."))
        elif task in position:
            other = steps[position[task]].operation
            what = "It" if other == step.operation else f"Its alternative {other}"
            message = f"{what} is already machined at step {position[task] + 1}."
            problems.append(Problem(message, "Keep one.", operation=step.operation))
        else:
            position[task] = index
            problems += _foreign_resources(workpiece, step, whole)

    for task, members in enumerate(precedence.tasks):
        if task not in position:
            names = " or ".join(operation.name for operation in members)
            problems.append(Problem(f"{names} is never machined.", "Add it to the order."))
            continue
        for earlier, rule in precedence.predecessors[task].items():
            if position.get(earlier, -1) > position[task]:
                first = steps[position[earlier]].operation
                kind = "" if rule.kind == "after" else f" ({rule.kind.upper()})"
                problems.append(
                    Problem(
                        f"It must come after {first}{kind}.",
                        f"Move it from step {position[task] + 1} "
                        f"to after step {position[earlier] + 1}.",
                        operation=steps[position[task]].operation,
                    )
                )
    return problems


def _foreign_resources(workpiece: Workpiece, step: Step, whole: bool) -> Iterator[Problem]:
    operation = workpiece[step.operation]
    for noun, given, candidates in (
        ("machine", step.machine, operation.machines),
        ("tool", step.tool, operation.tools),
        ("TAD", step.tad, operation.tads),
    ):
        if given not in candidates and (given or whole):
            message = f"The {noun} {quote(given)} is not among its candidates."
            yield Problem(message, f"Use {' or '.join(candidates)}.", operation=step.operation)


def describe(plan: Plan) -> str:
    return (
        f"Total {plan.measure} {amount(plan.total)}, with {counted(plan.setups, 'setup')}, "
        f"{counted(plan.machine_changes, 'machine change')} and "
        f"{counted(plan.tool_changes, 'tool change')}."
    )


def terms(plan: Plan) -> dict[str, float]:
    """The breakdown under the names that users see."""
    machine_use, tool_use, *changes = plan.breakdown
    use = {"Machine use": machine_use, "Tool use": tool_use}
    named = dict(zip(("Machine changes", "Tool changes", "Setups"), changes, strict=True))
    return (use if plan.measure == "cost" else {"Machining": machine_use}) | named


def difference(plan: Plan, other: Plan, other_name: str) -> str:
    """'120 (4.9%) more than the best plan', to follow a total."""
    if plan.total == other.total:
        return f"the same as {other_name}"
    change = abs(plan.total - other.total)
    share = f" ({change / other.total:.1%})" if other.total else ""
    way = "more" if plan.total > other.total else "less"
    return f"{amount(change)}{share} {way} than {other_name} ({amount(other.total)})"


def step_differences(plan: Plan, other: Plan) -> dict[str, list[str]]:
    """For each of its operations that ``other`` does otherwise, what differs."""
    theirs = {step.operation: step for step in other.steps}
    ours = [step.operation for step in plan.steps]
    kept = SequenceMatcher(None, ours, list(theirs), autojunk=False).get_matching_blocks()
    in_order = {index for start, _, size in kept for index in range(start, start + size)}
    found = {}
    for index, step in enumerate(plan.steps):
        twin = theirs.get(step.operation)
        kinds = zip(("machine", "tool", "TAD"), step[1:], (twin or step)[1:], strict=True)
        changes = [kind for kind, one, two in kinds if one != two]
        if changes := changes + ["place" if twin else "operation"] * (index not in in_order):
            found[step.operation] = changes
    return found
