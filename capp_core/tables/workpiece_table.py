"""The workpiece table as operations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from capp_core import limits
from capp_core.errors import InputError, Problem, quote
from capp_core.formatting import listed
from capp_core.model.costs import Costs
from capp_core.model.names import Spellings, name_key
from capp_core.model.operation import RESOURCE_COLUMNS, RULE_COLUMNS, Operation
from capp_core.model.workpiece import Workpiece, size_problem
from capp_core.tables.cells.candidates import CandidateColumn
from capp_core.tables.cells.items import check_undamaged, name_and_description
from capp_core.tables.cells.numbers import decimal_mark, read_amount, read_times, time_mark
from capp_core.tables.cells.references import References
from capp_core.tables.cells.splitting import is_nothing, split_items
from capp_core.tables.files.grid import Grid, Row
from capp_core.tables.files.guarding import unguard
from capp_core.tables.fpm_table import read_fpm, take_matrix
from capp_core.tables.table import Table


class _Entry(NamedTuple):
    row: Row
    name: str
    feature: str
    description: str


def read_operations(
    table: Table, costs: Costs | None, matrices: Sequence[Grid]
) -> tuple[list[Operation], Workpiece | None]:
    """The operations as far as they can be read, and their workpiece if they make one."""
    if len(table.rows) > limits.OPERATIONS:
        problem = size_problem(len(table.rows), limits.OPERATIONS, "operations")
        raise InputError([replace(problem, source=table.source)])
    entries = list(_entries(table))
    names = [entry.name for entry in entries]
    references = References(names, [entry.feature for entry in entries], table.findings)
    matrices = [*matrices, *take_matrix(table, names)]
    fields: list[dict[str, Any]] = [{} for _ in entries]
    _read_candidates(table, entries, fields, costs)
    _read_numbers(table, entries, fields)
    _read_extras(table, entries, fields, references)
    for entry, values in zip(entries, fields, strict=True):
        for meaning in (*RULE_COLUMNS, "alternatives"):
            values[meaning] = ()
            if table.cell(entry.row, meaning):
                with table.reading(entry.row, meaning, entry.name) as cell:
                    values[meaning] = references.read(cell)
    for grid in matrices:
        by_name = dict(zip(names, fields, strict=True))
        for (later, kind), earlier in read_fpm(grid, names, references, table.findings).items():
            stated = {name for column in RULE_COLUMNS for name in by_name[later][column]}
            new = (name for name in earlier if kind != "after" or name not in stated)
            by_name[later][kind] = tuple(dict.fromkeys((*by_name[later][kind], *new)))
    operations = [
        Operation(entry.name, feature=entry.feature, description=entry.description, **values)
        for entry, values in zip(entries, fields, strict=True)
    ]
    try:
        return operations, Workpiece(tuple(operations))
    except InputError as error:
        _place(table, entries, error.problems)
        return operations, None


def _entries(table: Table) -> Iterator[_Entry]:
    naming = "operation" if "operation" in table.columns else "feature"
    first_rows: dict[str, int] = {}
    features = Spellings()
    feature = about_feature = ""
    for row in table.rows:
        if naming == "operation" and table.cell(row, "feature"):  # a blank continues the row above
            with table.reading(row, "feature") as cell:
                check_undamaged(cell, "feature")
                feature, about_feature = name_and_description(cell)
                feature = "" if is_nothing(feature) else features.add(str(feature))
        with table.reading(row, naming) as cell:
            check_undamaged(cell, naming)
            name, about = name_and_description(cell)
            if not name:
                raise InputError("The row has no name.", "Name it, or delete the row.")
            if first_rows.setdefault(name_key(name), row.number) != row.number:
                cure = "Rename one, or delete the duplicate row."
                if naming == "feature":
                    cure += " For several operations on a feature, add an operation column."
                message = f"{quote(name)} is already the name of row {first_rows[name_key(name)]}."
                raise InputError(message, cure)
            texts = (about_feature, about, unguard(table.cell(row, "description")))
            yield _Entry(row, str(name), feature, ", ".join(filter(None, texts)))


def _read_candidates(
    table: Table, entries: list[_Entry], fields: list[dict[str, Any]], costs: Costs | None
) -> None:
    for meaning in RESOURCE_COLUMNS:
        column = CandidateColumn(table, meaning, getattr(costs, meaning, ()))
        for entry, values in zip(entries, fields, strict=True):
            values[meaning] = ()
            with table.reading(entry.row, meaning, entry.name) as cell:
                values[meaning] = column.read(cell)
        column.notice_doubts()


def _read_numbers(table: Table, entries: list[_Entry], fields: list[dict[str, Any]]) -> None:
    lengths = [
        {1, len(values["machines"]), len(values["machines"]) * len(values["tools"])}
        for values in fields
    ]
    volume_mark = decimal_mark(table.column("volume"), table.delimiter)
    times = [table.cell(entry.row, "time") for entry in entries]
    mark = time_mark(zip(times, lengths, strict=True)) or ("," if volume_mark == "," else "")
    if mark == "," and any("," in cell for cell in times):
        table.findings.notice(f"{table.source}: a comma inside a time was read as a decimal comma.")
    for entry, values, allowed in zip(entries, fields, lengths, strict=True):
        with table.reading(entry.row, "time", entry.name) as cell:
            check_undamaged(cell, "time")
            values["times"] = read_times(cell, allowed, mark)
        with table.reading(entry.row, "volume", entry.name) as cell:
            if not is_nothing(cell):
                values["volume"] = read_amount(cell, volume_mark or mark)


def _read_extras(
    table: Table, entries: list[_Entry], fields: list[dict[str, Any]], references: References
) -> None:
    used = set(table.columns.values())
    others = {
        index: title for index, title in enumerate(table.titles) if title and index not in used
    }
    for entry, values in zip(entries, fields, strict=True):
        cells = ((unguard(title), entry.row.cell(index)) for index, title in others.items())
        values["extras"] = tuple((title, str(unguard(cell))) for title, cell in cells if cell)
    if others:
        titles = listed([quote(title) for title in others.values()])
        table.findings.notice(f"{table.source}: kept, but not used in planning: {titles}.")
    for index, title in others.items():
        sample = [(entry.name, entry.row.cell(index)) for entry in entries[:50]]
        items = [item for own, cell in sample if cell != own for item in split_items(cell[:200])]
        items = [item for item in items if not is_nothing(item)]
        if items and all(item in references and not item.isdigit() for item in items):
            table.findings.notice(
                f"{table.source}: column {quote(title)} holds names of operations. "
                "If they must come earlier, head it 'after'."
            )


def _place(table: Table, entries: list[_Entry], problems: Sequence[Problem]) -> None:
    """Give the workpiece's problems their rows; a cell that could not be read is reported once."""
    rows = {entry.name: entry.row for entry in entries}
    unread = {(problem.row, problem.column) for problem in table.findings.problems}
    for problem in problems:
        row, column = rows.get(problem.operation), table.columns.get(problem.column)
        if row is None:
            table.findings.problems.append(replace(problem, source=table.source))
        elif column is None or (row.number, table.titles[column]) not in unread:
            table.report([problem], row, problem.column, problem.operation)
