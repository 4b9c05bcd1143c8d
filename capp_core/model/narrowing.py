"""A workpiece with fewer candidates: in a shop that lacks some, or with some choices made."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from capp_core.errors import InputError, Problem, raise_if_any
from capp_core.model.operation import RULE_COLUMNS, Operation
from capp_core.model.workpiece import Workpiece, precedence_of


class Pin(NamedTuple):
    operation: str
    kind: str  # machine, tool or tad
    resource: str

    def __str__(self) -> str:
        return f"{self.operation} on {'TAD' if self.kind == 'tad' else self.kind} {self.resource}"


def without_resources(
    workpiece: Workpiece, machines: Collection[str], tools: Collection[str]
) -> Workpiece:
    return _rebuilt(
        workpiece, {op.name: _narrow(op, machines, tools) for op in workpiece.operations}
    )


def with_pins(workpiece: Workpiece, pins: Iterable[Pin]) -> Workpiece:
    """A pinned operation keeps that one candidate, and is machined in place of its alternatives."""
    precedence = precedence_of(workpiece)
    narrowed = {operation.name: operation for operation in workpiece.operations}
    for name, kind, resource in pins:
        operation = narrowed.get(name)
        if (
            operation is None
            or resource not in getattr(operation, f"{kind}s")
            or not operation.machines
        ):
            message = f"{name} cannot be pinned to {resource}: another choice has ruled that out."
            raise InputError(message, "Drop one of the two.")
        others = set(getattr(operation, f"{kind}s")) - {resource}
        narrowed[name] = _narrow(operation, **{f"{kind}s": others})
        for other in precedence.tasks[precedence.task_of[name]]:
            if other.name != name:
                narrowed[other.name] = _narrow(other, machines=other.machines)
    return _rebuilt(workpiece, narrowed)


def _rebuilt(workpiece: Workpiece, narrowed: Mapping[str, Operation]) -> Workpiece:
    """An operation left with nothing is dropped if an alternative remains to take its rules."""
    precedence = precedence_of(workpiece)
    left = [
        [op.name for op in task if narrowed[op.name].machines and narrowed[op.name].tools]
        for task in precedence.tasks
    ]
    raise_if_any(
        _stranded(operation, narrowed[operation.name])
        for task, names in zip(precedence.tasks, left, strict=True)
        if not names
        for operation in task
    )
    operations = []
    for task, names in zip(precedence.tasks, left, strict=True):
        rules = {
            kind: tuple(
                dict.fromkeys(
                    left[precedence.task_of[earlier]][0]
                    for operation in task
                    for earlier in getattr(operation, kind)
                )
            )
            for kind in RULE_COLUMNS
        }
        first, *others = (narrowed[name] for name in names)
        operations.append(
            replace(first, after=rules["after"], gr=rules["gr"], tr=rules["tr"], alternatives=())
        )
        operations += [
            replace(other, after=(), gr=(), tr=(), alternatives=(first.name,)) for other in others
        ]
    return Workpiece(tuple(operations))


def _narrow(
    operation: Operation,
    machines: Collection[str] = (),
    tools: Collection[str] = (),
    tads: Collection[str] = (),
) -> Operation:
    kept_machines = tuple(name for name in operation.machines if name not in machines)
    kept_tools = tuple(name for name in operation.tools if name not in tools)
    times = operation.times and tuple(
        operation.time_on(machine, tool) for machine in kept_machines for tool in kept_tools
    )
    kept_tads = tuple(name for name in operation.tads if name not in tads)
    return replace(operation, machines=kept_machines, tools=kept_tools, tads=kept_tads, times=times)


def _stranded(operation: Operation, narrowed: Operation) -> Problem:
    noun, names = ("tool", operation.tools)
    if not narrowed.machines:
        noun, names = ("machine", operation.machines)
    cure = f"Keep {' or '.join(names)}, or give it another candidate."
    return Problem(f"It is left with no {noun}.", cure, operation=operation.name)
