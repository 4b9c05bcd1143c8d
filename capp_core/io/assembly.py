"""From sheets to a part. All problems are reported at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from capp_core.errors import InputError, raise_if_any
from capp_core.io.cost_table import has_change_rows, has_cost_header, read_costs, respelled
from capp_core.io.formats import File, sheets_of
from capp_core.io.fpm_table import looks_like_fpm
from capp_core.io.headers import PART_COLUMNS, find_header, join_header_rows, meanings_in
from capp_core.io.part_columns import part_table
from capp_core.io.references import TooManyRules
from capp_core.io.sheet import Findings, Sheet
from capp_core.io.workpiece_table import read_operations
from capp_core.model.operation import RESOURCE_COLUMNS
from capp_core.model.part import NO_COST_TABLE, Part, unpriced


@dataclass
class Sheets:
    """Sheets by what they hold."""

    parts: list[Sheet] = field(default_factory=list)
    costs: list[Sheet] = field(default_factory=list)
    fpm: list[Sheet] = field(default_factory=list)
    unknown: list[Sheet] = field(default_factory=list)


def sort_sheets(files: Sequence[File], findings: Findings, encoding: str | None = None) -> Sheets:
    sheets = Sheets()
    for file in files:
        for sheet in sheets_of(file, encoding, findings):
            rows = join_header_rows(sheet.rows)
            header = rows[find_header(rows, PART_COLUMNS)]
            resources = len(meanings_in(header, PART_COLUMNS) & RESOURCE_COLUMNS.keys())
            if resources == 3 or (resources == 2 and not has_change_rows(sheet)):
                sheets.parts.append(sheet._replace(rows=rows))
            elif has_change_rows(sheet) or has_cost_header(sheet):
                sheets.costs.append(sheet)
            else:
                (sheets.fpm if looks_like_fpm(sheet) else sheets.unknown).append(sheet)
    return sheets


def assemble(
    sheets: Sheets, findings: Findings, name: str, columns: Mapping[str, str] | None = None
) -> Part:
    sheet = _workpiece_sheet(sheets, findings)
    costs = read_costs(sheets.costs[0], findings) if sheets.costs else None
    table = part_table(sheet, columns or {}, findings)
    try:
        operations, workpiece = read_operations(table, costs, sheets.fpm)
    except TooManyRules as error:
        raise error.args[0] from None
    if costs is None:
        findings.notices.insert(0, NO_COST_TABLE)
    else:
        costs = respelled(costs, operations, findings)
        machines = dict.fromkeys(machine for op in operations for machine in op.machines)
        tools = dict.fromkeys(tool for op in operations for tool in op.tools)
        missing = list(unpriced(costs, machines, tools))
        if not all(operation.times for operation in operations):
            findings.problems += [replace(item, source=sheets.costs[0].source) for item in missing]
        elif missing and (costs.machines or costs.tools):
            findings.notice(f"{missing[0].message} Only the time objective can be used.")
    raise_if_any(
        sorted(findings.problems, key=lambda p: (p.source != sheet.source, p.source, p.row or 1e9))
    )
    assert workpiece is not None
    name = name or Path(sheet.source.split(", sheet '")[0]).stem
    return Part(workpiece, costs, name, tuple(findings.notices))


def _workpiece_sheet(sheets: Sheets, findings: Findings) -> Sheet:
    for found, what in ((sheets.parts, "workpiece"), (sheets.costs, "cost")):
        if len(found) > 1:
            message = f"{found[0].source} and {found[1].source} are both {what} tables."
            raise InputError(message, "Give one part at a time.")
    candidates = sheets.parts or sorted(sheets.unknown, key=lambda sheet: -len(sheet.rows))
    if not candidates:
        what = "a cost table" if sheets.costs else "a precedence matrix"
        cure = "Give the workpiece table too, with columns operation, machines, tools and tads."
        raise InputError(
            f"This is {what}, not a workpiece.", cure, (sheets.costs + sheets.fpm)[0].source
        )
    for sheet in sheets.unknown:
        if sheet is not candidates[0]:
            findings.notice(f"{sheet.source} was not read: it is no workpiece, cost table or FPM.")
    return candidates[0]
