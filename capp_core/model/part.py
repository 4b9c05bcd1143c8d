"""A workpiece with its costs: what every search starts from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from capp_core.errors import InputError, Problem, quote, raise_if_any, suggest
from capp_core.formatting import listed
from capp_core.model.costs import Costs
from capp_core.model.guess import Guess, statements
from capp_core.model.names import name_key
from capp_core.model.narrowing import without_resources
from capp_core.model.workpiece import Workpiece

MEASURES = ("cost", "time")
NO_COST_TABLE = (
    "No cost table: machines and tools cost 0, and a machine, tool and setup change "
    "cost 160, 20 and 100."
)


@dataclass(frozen=True)
class Part:
    """A workpiece and its costs, or None for no cost table.

    ``notices`` tell how it was read, and ``guesses`` are the choices that could change a plan.
    """

    workpiece: Workpiece
    costs: Costs | None = None
    name: str = field(default="part", compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)
    guesses: tuple[Guess, ...] = field(default=(), compare=False)

    def without(self, names: Iterable[str]) -> "Part":
        """The part in a shop that lacks these machines and tools.

        Where a machine and a tool share a name, write ``machine:NAME`` or ``tool:NAME``.
        """
        known = {"machine": self.workpiece.machines, "tool": self.workpiece.tools}
        removed: dict[str, set[str]] = {kind: set() for kind in known}
        for given in [names] if isinstance(names, str) else names:
            wanted = name_key(given)
            matches = [
                (kind, name)
                for kind in known
                for name in known[kind]
                if wanted in (name_key(name), f"{kind}:{name_key(name)}")
            ]
            if not matches:
                hint = suggest(given, known["machine"] + known["tool"])
                message = f"The part uses no machine or tool {quote(given)}."
                raise InputError(message, f"{hint}Name one that it lists.")
            if len(matches) > 1:
                message = f"{quote(given)} is both a machine and a tool."
                raise InputError(message, f"Write machine:{given} or tool:{given}.")
            removed[matches[0][0]].add(matches[0][1])
        workpiece = without_resources(self.workpiece, removed["machine"], removed["tool"])
        return replace(self, workpiece=workpiece)


def assumptions(part: Part) -> list[str]:
    """What must stand beside every result: the part may not be the one that was meant."""
    return [NO_COST_TABLE] * (part.costs is None) + statements(part.guesses)


def plain_notices(part: Part) -> list[str]:
    """The notices that are no guesses."""
    guessed = tuple(map(str, part.guesses))
    return [notice for notice in part.notices if not notice.startswith(guessed)]


def costs_of(part: Part) -> Costs:
    """The part's costs, or the stated defaults if it has no cost table."""
    if part.costs is not None:
        return part.costs
    return Costs(dict.fromkeys(part.workpiece.machines, 0), dict.fromkeys(part.workpiece.tools, 0))


def choose_measure(part: Part, measure: str | None = None) -> str:
    """'cost' or 'time', checked against the part.

    Unasked, it is time only where the part has times and its cost table holds changes alone.
    """
    if measure is None:
        costs = costs_of(part)
        timed = any(operation.times for operation in part.workpiece.operations)
        measure = "time" if timed and not costs.machines and not costs.tools else "cost"
    if measure not in MEASURES:
        raise InputError(f"There is no objective {quote(measure)}.", "Choose cost or time.")
    raise_if_any(measure_problems(part, measure))
    return measure


def usable_measures(part: Part) -> list[str]:
    return [measure for measure in MEASURES if not any(measure_problems(part, measure))]


def measure_problems(part: Part, measure: str) -> Iterator[Problem]:
    workpiece = part.workpiece
    if measure == "cost":
        yield from unpriced(costs_of(part), workpiece.machines, workpiece.tools)
    elif untimed := [op.name for op in workpiece.operations if not op.times]:
        message = f"The time objective needs a time for {listed(untimed)}."
        yield Problem(message, "Fill in the times, or use the cost objective.", column="time")


def unpriced(costs: Costs, machines: Iterable[str], tools: Iterable[str]) -> Iterator[Problem]:
    for kind, used, prices in (("machine", machines, costs.machines), ("tool", tools, costs.tools)):
        for name in used:
            if name not in prices:
                yield Problem(
                    f"The cost table has no cost for {kind} {name}.",
                    f"Add a row of kind '{kind}' named {name}.",
                )
