"""The cost table as costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from capp_core.errors import InputError, Problem, quote, suggest
from capp_core.model.costs import CHANGES, Costs
from capp_core.model.names import Spellings, name_key
from capp_core.model.operation import Operation
from capp_core.tables.cells.items import check_undamaged, name_and_description
from capp_core.tables.cells.numbers import decimal_mark, read_amount
from capp_core.tables.cells.splitting import is_nothing
from capp_core.tables.files.grid import Findings, Grid, Row
from capp_core.tables.headers import COST_COLUMNS, COST_KINDS, find_header, header_key, meanings_in
from capp_core.tables.table import Table, titles_of

_KINDS = list(dict.fromkeys(COST_KINDS.values()))


def has_cost_header(grid: Grid) -> bool:
    header = grid.rows[find_header(grid.rows, COST_COLUMNS)]
    return {"kind", "cost"} <= meanings_in(header, COST_COLUMNS)


def has_change_rows(grid: Grid) -> bool:
    rows = grid.rows[:50] + grid.rows[-50:]
    return any(meanings_in(row, COST_KINDS).intersection(CHANGES) for row in rows)


def read_costs(grid: Grid, findings: Findings) -> Costs | None:
    """The costs, with 0 for those noted in ``findings`` as unreadable."""
    table = _cost_table(grid, findings)
    if table is None:
        return None
    mark = decimal_mark(table.column("cost"), table.delimiter)
    values: dict[str, Any] = {"machines": {}, "tools": {}, "machine_moves": {}}
    seen: dict[tuple[str, str, str], tuple[int, float]] = {}
    kind = ""
    for row in table.rows:
        cost: float = 0
        with table.reading(row, "cost") as cell:
            cost = read_amount(cell, mark)
        with table.reading(row, "kind") as cell:
            kind = _kind(cell, kind)
            name, to = _names(table, row, kind)
            first = seen.setdefault((kind, name_key(name), name_key(to)), (row.number, cost))
            if first[1] != cost:
                raise InputError(f"Row {first[0]} gives this another cost.", "Keep one of the two.")
            if first[0] != row.number:
                continue
            if to:
                values["machine_moves"][name, to] = cost
            elif name:
                values[f"{kind}s"][name] = cost
            else:
                values[kind] = cost
    findings.problems += [
        Problem(f"It has no {kind} row.", f"Add one of kind '{kind}'; it may cost 0.", grid.source)
        for kind in CHANGES
        if kind not in values
    ]
    return Costs(**values)


def _cost_table(grid: Grid, findings: Findings) -> Table | None:
    header = find_header(grid.rows, COST_COLUMNS)
    top = grid.rows[header]
    columns: dict[str, int] = {}
    cure = "Head the columns kind, name, to (if it is needed) and cost."
    for index, title in enumerate(top.cells):
        meaning = COST_COLUMNS.get(header_key(title))
        if meaning and columns.setdefault(meaning, index) != index:
            message = f"It and {quote(top.cells[columns[meaning]])} both mean {meaning}."
            findings.problems.append(Problem(message, cure, grid.source, top.number, title))
            return None
        if title and not meaning:
            findings.notice(f"{grid.source}: column {quote(title)} is not used.")
    if missing := [meaning for meaning in ("kind", "cost") if meaning not in columns]:
        message = f"The cost table has no column {' or '.join(missing)}."
        findings.problems.append(Problem(message, cure, grid.source, top.number))
        return None
    return Table(grid, header, titles_of(grid, header), columns, findings)


def _kind(cell: str, above: str) -> str:
    if not cell and above in ("machine", "tool"):
        return above
    key = header_key(cell)
    if kind := COST_KINDS.get(key.removesuffix("cost").removesuffix("time")):
        return kind
    cure = f"{suggest(cell, _KINDS)}Use one of {', '.join(_KINDS)}."
    raise InputError(f"There is no kind {quote(cell)}.", cure)


def _names(table: Table, row: Row, kind: str) -> tuple[str, str]:
    cells = [table.cell(row, meaning) for meaning in ("name", "to")]
    for cell in cells:
        check_undamaged(cell, "name")
    name, to = (name_and_description(cell)[0] for cell in cells)
    to = "" if is_nothing(to) else str(to)
    if kind in ("machine", "tool"):
        if not name or to:
            raise InputError(f"A {kind} needs a name, and no 'to'.", "Correct the row.")
        return str(name), ""
    name = "" if is_nothing(name) else str(name)
    if kind != "machine_change" and (name or to):
        raise InputError(f"A {kind} holds for all resources.", "Leave 'name' and 'to' empty.")
    if bool(name) != bool(to):
        cure = "Fill in both 'name' and 'to', or neither."
        raise InputError("A change between two machines needs both.", cure)
    return name, to


def respelled(costs: Costs, operations: Sequence[Operation], findings: Findings) -> Costs:
    """The costs under the names as the workpiece writes them."""
    machines = Spellings([*(name for op in operations for name in op.machines), *costs.machines])
    tools = Spellings(name for op in operations for name in op.tools)
    moves = {}
    for (source, target), cost in costs.machine_moves.items():
        moves[machines.find(source), machines.find(target)] = cost
        if source not in machines or target not in machines:
            findings.notice(
                f"The change from {quote(source)} to {quote(target)} is never charged: "
                "the part has no such machine."
            )
        elif cost and name_key(source) == name_key(target):
            findings.notice(f"Staying on {quote(source)} is no machine change, and is not charged.")
    return replace(
        costs,
        machines={machines.find(name): cost for name, cost in costs.machines.items()},
        tools={tools.find(name): cost for name, cost in costs.tools.items()},
        machine_moves=moves,
    )
