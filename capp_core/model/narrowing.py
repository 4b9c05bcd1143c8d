"""A workpiece in a shop that lacks some machines and tools."""

from collections.abc import Collection
from dataclasses import replace

from capp_core.errors import Problem, raise_if_any
from capp_core.model.operation import RULE_COLUMNS, Operation
from capp_core.model.workpiece import Workpiece, precedence_of


def without_resources(
    workpiece: Workpiece, machines: Collection[str], tools: Collection[str]
) -> Workpiece:
    """An operation left with nothing is dropped if an alternative remains to take its rules."""
    precedence = precedence_of(workpiece)
    narrowed = {op.name: _narrow(op, machines, tools) for op in workpiece.operations}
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


def _narrow(operation: Operation, machines: Collection[str], tools: Collection[str]) -> Operation:
    kept_machines = tuple(name for name in operation.machines if name not in machines)
    kept_tools = tuple(name for name in operation.tools if name not in tools)
    times = operation.times and tuple(
        operation.time_on(machine, tool) for machine in kept_machines for tool in kept_tools
    )
    return replace(operation, machines=kept_machines, tools=kept_tools, times=times)


def _stranded(operation: Operation, narrowed: Operation) -> Problem:
    noun, names = ("tool", operation.tools)
    if not narrowed.machines:
        noun, names = ("machine", operation.machines)
    cure = f"Keep {' or '.join(names)}, or give it another candidate."
    return Problem(f"It is left with no {noun}.", cure, operation=operation.name)
