"""A part as the kernels see it.

An *option* is one way to do a task: an operation with a machine, a tool and a TAD. A *step* is an
option packed into one integer, so that a plan is one array, and one XOR shows what two steps share:

    bits 0-9 machine, 10-19 tool, 20-29 TAD, 30-40 task, 41-62 the option's number
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from capp_core.model.costs import NEVER, first_setup_cost
from capp_core.model.operation import Operation
from capp_core.model.part import Part, costs_of
from capp_core.model.plan import Plan, Step, checked_plan
from capp_core.model.workpiece import precedence_of

Array = NDArray[Any]

MACHINE, TOOL, TAD = 0, 1, 2
RESOURCE_BITS = 10
RESOURCE_MASK = (1 << RESOURCE_BITS) - 1
TASK_SHIFT, TASK_MASK, OPTION_SHIFT = 30, (1 << 11) - 1, 41
# The bits in which two steps must agree to share a machine, a mounted tool, or a setup.
SAME_MACHINE = RESOURCE_MASK
SAME_TOOL = RESOURCE_MASK | RESOURCE_MASK << RESOURCE_BITS
SAME_SETUP = RESOURCE_MASK | RESOURCE_MASK << 2 * RESOURCE_BITS
SAME_RESOURCES = SAME_TOOL | SAME_SETUP


class Tariff(NamedTuple):
    """All that costing a plan needs."""

    use: Array  # [option]
    machine_move: Array  # [from, to], with a diagonal of zeros
    tool_change: float
    setup_change: float
    first_setup: float
    never: float  # the price of a forbidden move: above the total of any plan that makes none


class Options(NamedTuple):
    """Every option, task by task. A ``_start`` array has one more entry, which ends the last."""

    steps: Array  # [option]
    task_start: Array  # [task] its first option
    groups: Array  # [option, 3] numbers for its (machine, tool), its setup, and all three


class Candidates(NamedTuple):
    """How to get from one option of an operation to another."""

    operation: Array  # [option]
    alternatives_start: Array  # [task] its first operation
    option_start: Array  # [operation] its first option
    sizes: Array  # [operation, kind]
    stride: Array  # [operation, kind] how far apart the options of neighbouring candidates are
    slot: Array  # [operation, kind, resource] its place among the candidates, or -1


class Rules(NamedTuple):
    before: Array  # [task, task] true if the first must come earlier, directly or not
    predecessor_count: Array  # [task]
    successor_start: Array  # [task]
    successors: Array


class Arrays(NamedTuple):
    tariff: Tariff
    options: Options
    candidates: Candidates
    rules: Rules


def tasks_of(steps: Array) -> Array:
    return steps >> TASK_SHIFT & TASK_MASK


def options_of(steps: Array) -> Array:
    return steps >> OPTION_SHIFT


def resources_of(steps: Array, kind: int) -> Array:
    return steps >> kind * RESOURCE_BITS & RESOURCE_MASK


def setups_of(steps: Array) -> Array:
    """Steps with only their machine and TAD left, which are equal within a setup."""
    return steps & SAME_SETUP


def unnumbered(steps: Array) -> Array:
    return steps & (1 << OPTION_SHIFT) - 1


def without_resource(steps: Array, kind: int) -> Array:
    """Equal for the steps of a task that differ only in their resource of this kind."""
    return unnumbered(steps) & ~(RESOURCE_MASK << kind * RESOURCE_BITS)


def private_array(size: int, dtype: Any = np.int64) -> Array:
    """Zeros that share no cache line with another thread's array."""
    return np.zeros(size + 256, dtype)[128 : 128 + size]


def task_count(arrays: Arrays) -> int:
    return len(arrays.rules.predecessor_count)


def feasible_order(rules: Rules) -> Array:
    return np.argsort(rules.before.sum(axis=0), kind="stable")


def to_arrays(part: Part, measure: str) -> Arrays:
    candidates, steps = _enumerate_options(part)
    task_start = candidates.option_start[candidates.alternatives_start]
    options = make_options(steps, task_start)
    return Arrays(_tariff(part, measure), options, candidates, _rules(part))


def make_options(steps: Array, task_start: Array) -> Options:
    """Number ``steps``, which are sorted by task, and group them by what they share."""
    numbered = unnumbered(steps) | np.arange(len(steps)) << OPTION_SHIFT
    groups = np.empty((len(steps), 3), np.int32)
    used = 0
    for column, mask in enumerate((SAME_TOOL, SAME_SETUP, SAME_RESOURCES)):
        distinct, number = np.unique(steps & mask, return_inverse=True)
        groups[:, column] = used + number
        used += len(distinct)
    return Options(numbered, task_start, groups)


def make_rules(before: Array, predecessors: list[list[int]]) -> Rules:
    successors: list[list[int]] = [[] for _ in predecessors]
    for task, earlier in enumerate(predecessors):
        for other in earlier:
            successors[other].append(task)
    return Rules(
        np.ascontiguousarray(before, np.bool_),
        np.array([len(earlier) for earlier in predecessors], np.int64),
        _starts([len(later) for later in successors]),
        np.array([task for later in successors for task in later], np.int64),
    )


def to_plan(part: Part, measure: str, arrays: Arrays, steps: Array, cost: float) -> Plan:
    """Name the steps, and have the plain-Python costing confirm the kernel's ``cost``."""
    plan = checked_plan(part, named_steps(part, arrays, steps), measure)
    if abs(plan.total - cost) > 1e-9 * abs(cost):
        raise AssertionError(f"A kernel costed a plan at {cost}, and the check at {plan.total}.")
    return plan


def named_steps(part: Part, arrays: Arrays, steps: Array) -> list[Step]:
    workpiece, operations = part.workpiece, operations_by_task(part)
    names = (workpiece.machines, workpiece.tools, workpiece.tads)
    return [
        Step(
            operations[arrays.candidates.operation[step >> OPTION_SHIFT]].name,
            *(names[kind][step >> kind * RESOURCE_BITS & RESOURCE_MASK] for kind in range(3)),
        )
        for step in steps.tolist()
    ]


def operations_by_task(part: Part) -> list[Operation]:
    return [operation for task in precedence_of(part.workpiece).tasks for operation in task]


def _starts(sizes: Any) -> Array:
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def _enumerate_options(part: Part) -> tuple[Candidates, Array]:
    workpiece, operations = part.workpiece, operations_by_task(part)
    precedence = precedence_of(workpiece)
    numbers = [
        {name: number for number, name in enumerate(names)}
        for names in (workpiece.machines, workpiece.tools, workpiece.tads)
    ]
    slot = np.full((len(operations), 3, max(map(len, numbers))), -1, np.int8)
    count = np.array([(len(op.machines), len(op.tools), len(op.tads)) for op in operations])
    steps = []
    for index, operation in enumerate(operations):
        packed = np.array([precedence.task_of[operation.name] << TASK_SHIFT], np.int64)
        for kind, names in enumerate((operation.machines, operation.tools, operation.tads)):
            resources = np.array([numbers[kind][name] for name in names], np.int64)
            slot[index, kind, resources] = np.arange(len(names))
            packed = (packed[:, None] | resources << kind * RESOURCE_BITS).ravel()
        steps.append(packed)
    sizes = count.prod(axis=1)
    candidates = Candidates(
        operation=np.repeat(np.arange(len(operations), dtype=np.int32), sizes),
        alternatives_start=_starts([len(task) for task in precedence.tasks]),
        option_start=_starts(sizes),
        sizes=count,
        stride=sizes[:, None] // count.cumprod(axis=1),
        slot=slot,
    )
    return candidates, np.concatenate(steps)


def _tariff(part: Part, measure: str) -> Tariff:
    costs = costs_of(part)
    use = [
        np.repeat(
            [
                op.time_on(machine, tool)
                if measure == "time"
                else costs.machines[machine] + costs.tools[tool]
                for machine in op.machines
                for tool in op.tools
            ],
            len(op.tads),
        )
        for op in operations_by_task(part)
    ]
    number = {name: index for index, name in enumerate(part.workpiece.machines)}
    move = np.full((len(number), len(number)), float(costs.machine_change))
    for (source, target), cost in costs.machine_moves.items():
        if source in number and target in number:
            move[number[source], number[target]] = cost
    np.fill_diagonal(move, 0)
    changes = (costs.tool_change, costs.setup_change, first_setup_cost(costs))
    tool, setup, first = map(float, changes)
    tariff = Tariff(np.concatenate(use).astype(np.float64), move, tool, setup, first, NEVER)
    return price_forbidden_moves(tariff, len(precedence_of(part.workpiece).tasks))


def dearest_change(tariff: Tariff) -> float:
    allowed = tariff.machine_move[tariff.machine_move < tariff.never]
    return float(allowed.max()) + tariff.tool_change + tariff.setup_change


def price_forbidden_moves(tariff: Tariff, tasks: int) -> Tariff:
    """Kernels add and subtract costs, which infinity would not survive."""
    most = tariff.first_setup + tasks * (float(tariff.use.max()) + dearest_change(tariff))
    price = 10.0 ** math.ceil(math.log10(2 * most + 1))
    moves = np.where(tariff.machine_move < tariff.never, tariff.machine_move, price)
    return tariff._replace(machine_move=moves, never=price)


def _rules(part: Part) -> Rules:
    precedence = precedence_of(part.workpiece)
    size = len(precedence.tasks)
    packed = b"".join(mask.to_bytes(-(-size // 8), "little") for mask in precedence.ancestors)
    rows = np.frombuffer(packed, np.uint8).reshape(size, -1)
    after = np.unpackbits(rows, axis=1, count=size, bitorder="little")
    return make_rules(after.T, precedence.essential)
