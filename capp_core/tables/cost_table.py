"""A cost table's entries as costs, under the names that the workpiece uses."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import permutations
from typing import Any

from capp_core.errors import InputError, Problem, quote
from capp_core.model.costs import CHANGES, NEVER, Costs
from capp_core.model.names import Spellings, name_key
from capp_core.model.operation import Operation
from capp_core.tables.cells.candidates import STAND_INS
from capp_core.tables.cells.durations import Durations, is_duration
from capp_core.tables.cells.items import bracketed_halves, name_and_description
from capp_core.tables.cells.numbers import decimal_mark, read_amount, says_never
from capp_core.tables.cells.splitting import is_nothing
from capp_core.tables.cost_layouts import Entry, cost_entries
from capp_core.tables.cost_shapes import RESOURCES
from capp_core.tables.files.findings import Findings
from capp_core.tables.files.grid import Grid
from capp_core.tables.workpiece_table import Known

_CODED = {"machine": re.compile(r"m-?\d+|machine\b.*"), "tool": re.compile(r"[tc]-?\d+|tool\b.*")}


class CostTable:
    """Read in two goes: its names help to read the workpiece, which then tells their kinds."""

    def __init__(self, grids: Sequence[Grid], findings: Findings) -> None:
        self._findings, self._first = findings, grids[0]
        known = len(findings.problems)
        self._entries = [entry for grid in grids for entry in cost_entries(grid, findings)]
        self.legible = bool(self._entries) or len(findings.problems) == known

    def known(self) -> dict[str, Known]:
        known = {}
        for kind in RESOURCES:
            open_to_it = [entry for entry in self._entries if entry.kind in (kind, "")]
            certain = [entry for entry in open_to_it if (entry.kind or _coded_kind(entry)) == kind]
            whole = [name for entry in open_to_it for name in _names(entry)]
            known[f"{kind}s"] = Known(
                whole, [name for entry in certain for name in _names(entry)[:1]]
            )
        return known

    def costs(self, operations: Sequence[Operation], time_unit: str) -> Costs:
        """With 0 for those noted in the findings as unreadable."""
        self._used = {
            kind: Spellings(name for op in operations for name in getattr(op, f"{kind}s"))
            for kind in RESOURCES
        }
        cells = [entry.cell for entry in self._entries]
        mark = decimal_mark(cells, self._first.delimiter)
        durations = Durations(cells, "", self._findings, time_unit)
        values: dict[str, Any] = {"machines": {}, "tools": {}, "machine_moves": {}}
        seen: dict[tuple[str, ...], tuple[int | None, float]] = {}
        for entry in self._entries:
            cost: float = 0
            try:
                cost = _cost(entry, durations, mark)
            except InputError as error:
                self._report(entry, error)
            try:
                kind, name, to = self._subject(entry)
                first = seen.setdefault(
                    (kind, name_key(name), name_key(to)), (entry.place.row, cost)
                )
                if first[1] != cost:
                    raise InputError(
                        f"Row {first[0]} gives this another cost.", "Keep one of the two."
                    )
            except InputError as error:
                self._report(entry, error)
                continue
            if to:
                values["machine_moves"][name, to] = cost
            elif name and kind:
                values[f"{kind}s"].setdefault(name, cost)
            elif kind:
                values[kind] = cost
        self._complete(values, operations)
        return Costs(**values)

    def _report(self, entry: Entry, error: InputError) -> None:
        self._findings.problems += [
            replace(entry.place, message=problem.message, cure=problem.cure)
            for problem in error.problems
        ]

    def _subject(self, entry: Entry) -> tuple[str, str, str]:
        """Its kind, name and target. The kind is empty for what the part does not use."""
        if entry.kind in (*RESOURCES, ""):
            if not entry.labels or entry.to:
                what = entry.kind or "cost"
                raise InputError(f"A {what} needs a name, and no 'to'.", "Correct the row.")
            return *self._resource(entry), ""
        name = next((name for name in _names(entry) if not is_nothing(name)), "")
        to = name_and_description(entry.to)[0]
        if entry.kind != "machine_change" and (name or to):
            raise InputError(
                f"A {entry.kind} holds for all resources.", "Leave 'name' and 'to' empty."
            )
        if bool(name) != bool(to):
            cure = "Fill in both 'name' and 'to', or neither."
            raise InputError("A change between two machines needs both.", cure)
        machines = self._used["machine"]
        if to:
            self._check_move(name, to)
        return entry.kind, str(machines.find(name)), str(machines.find(to))

    def _resource(self, entry: Entry) -> tuple[str, str]:
        names = _names(entry)
        for name in names:
            kinds = [k for k in RESOURCES if entry.kind in (k, "") and name in self._used[k]]
            if len(kinds) > 1:
                message = f"{quote(name)} is both a machine and a tool."
                raise InputError(message, "Add a column 'kind' that says which this is.")
            if kinds:
                return kinds[0], str(self._used[kinds[0]].find(name))
        if not (kind := entry.kind or _coded_kind(entry)):
            subject = f"{entry.place.source}, row {entry.place.row}: {quote(names[0])} is"
            words = "no machine, tool or change of this part, and was passed over"
            self._findings.assume(f"unused cost:{names[0]}", subject, words)
        return kind, str(names[0])

    def _check_move(self, source: str, target: str) -> None:
        machines = self._used["machine"]
        priced = self._priced_machines
        if source not in machines and source not in priced and source in self._used["tool"]:
            message = f"{quote(source)} is a tool, and only machines have a cost for each pair."
            raise InputError(message, "Give one cost for all tool changes.")
        if unknown := [
            name for name in (source, target) if name not in machines and name not in priced
        ]:
            subject = f"The part has no machine {quote(unknown[0])}, so a change to or from it"
            self._findings.assume(f"unused move:{unknown[0]}", subject, "is never charged")
        elif name_key(source) == name_key(target):
            self._findings.notice(
                f"Staying on {quote(source)} is no machine change, and is not charged."
            )

    @cached_property
    def _priced_machines(self) -> Spellings:
        return Spellings(self.known()["machines"].stock)

    def _complete(self, values: dict[str, Any], operations: Sequence[Operation]) -> None:
        """Stand-ins cost nothing, and a change that is never charged needs no row."""
        timed = all(operation.times for operation in operations)
        if values["machines"] or values["tools"] or not timed:
            for kind in RESOURCES:
                if STAND_INS[f"{kind}s"] in self._used[kind]:
                    values[f"{kind}s"].setdefault(STAND_INS[f"{kind}s"], 0)
        machines = dict.fromkeys(name for op in operations for name in op.machines)
        if all(pair in values["machine_moves"] for pair in permutations(machines, 2)):
            values.setdefault("machine_change", max(values["machine_moves"].values(), default=0))
        self._findings.problems += [
            Problem(
                f"It has no {kind} row.",
                f"Add one of kind '{kind}'; it may cost 0.",
                self._first.source,
            )
            for kind in CHANGES
            if kind not in values
        ]


def _cost(entry: Entry, durations: Durations, mark: str) -> float:
    if says_never(entry.cell):
        if entry.kind == "machine_change":
            return NEVER
        message = f"It holds {quote(entry.cell)}, which only a machine change may."
        raise InputError(message, "Give a number. To leave a machine or tool out, plan without it.")
    return (
        durations.read(entry.cell)[0] if is_duration(entry.cell) else read_amount(entry.cell, mark)
    )


def _names(entry: Entry) -> list[str]:
    """Each label, and then the halves of 'Drill press (M1)'."""
    names = [name_and_description(label)[0] for label in entry.labels]
    return [
        *filter(None, names),
        *(half for name in names for half in bracketed_halves(name) or ()),
    ]


def _coded_kind(entry: Entry) -> str:
    keys = list(map(name_key, _names(entry)))
    return next((kind for key in keys for kind, code in _CODED.items() if code.fullmatch(key)), "")
