"""From files to a part. All problems are reported at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from capp_core.errors import InputError, Problem, raise_if_any
from capp_core.io.cost_table import has_change_rows, has_cost_header, read_costs, respelled
from capp_core.io.formats import File, PathLike, read_file, sheets_of
from capp_core.io.fpm_table import looks_like_fpm
from capp_core.io.headers import PART_COLUMNS, find_header, meanings_in
from capp_core.io.part_columns import part_table
from capp_core.io.references import TooManyRules
from capp_core.io.sheet import Findings, Sheet, typed_sheet
from capp_core.io.workpiece_table import read_operations
from capp_core.io.write import as_typed, cost_rows, workpiece_rows
from capp_core.model.operation import RESOURCE_COLUMNS
from capp_core.model.part import NO_COST_TABLE, Part, unpriced

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet")
SIDE_TABLES = ("costs", "fpm")


@dataclass
class Sheets:
    """Sheets by what they hold."""

    parts: list[Sheet] = field(default_factory=list)
    costs: list[Sheet] = field(default_factory=list)
    fpm: list[Sheet] = field(default_factory=list)
    unknown: list[Sheet] = field(default_factory=list)


def read_part(
    path: PathLike,
    costs: PathLike | None = None,
    *,
    fpm: PathLike | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Part:
    """Read a workpiece table with its costs and precedence matrix, if it has them.

    Unless given, those are other sheets of the workbook, or PART.costs.csv and PART.fpm.csv.
    ``columns`` says what headers mean, such as ``{"Maschinen": "machines"}``.
    """
    path, findings = Path(path), Findings()
    sheets = sort_sheets([read_file(path)], findings, encoding)
    for role, given in zip(SIDE_TABLES, (costs, fpm), strict=True):
        side = given or _beside(path, role)
        if side and not given and getattr(sheets, role):
            findings.notice(f"{Path(side).name} was not read: the workbook has that table.")
        elif side:
            try:
                found = sort_sheets([read_file(side)], findings, encoding)
            except InputError as error:
                findings.problems += error.problems
            else:
                others = found.unknown + found.parts + found.costs + found.fpm
                setattr(sheets, role, getattr(found, role) or others[:1])
    return assemble(sheets, findings, path.stem, columns)


def read_files(
    files: Sequence[File], columns: Mapping[str, str] | None = None, present: Part | None = None
) -> Part:
    """Read a part from files in any order. Costs or a matrix alone go with the ``present`` part."""
    findings = Findings()
    sheets = sort_sheets(files, findings)
    if present and not sheets.parts and not sheets.unknown:
        findings.notice(f"No workpiece table was given, so that of {present.name} was kept.")
        sheets.parts = [typed_sheet(present.name, as_typed(workpiece_rows(present.workpiece)))]
        if present.costs and not sheets.costs:
            sheets.costs = [typed_sheet("Costs", as_typed(cost_rows(present.costs)))]
        return assemble(sheets, findings, present.name)
    return assemble(sheets, findings, "", columns)


def _beside(path: Path, role: str) -> Path | None:
    suffixes = dict.fromkeys((".csv", path.suffix, *TABLE_SUFFIXES, ".CSV"))
    sides = (path.with_name(f"{path.stem}.{role}{suffix}") for suffix in suffixes)
    return next(
        (side for side in sides if len(side.name.encode(errors="replace")) < 255 and side.exists()),
        None,
    )


def sort_sheets(files: Sequence[File], findings: Findings, encoding: str | None = None) -> Sheets:
    sheets = Sheets()
    for file in files:
        for sheet in sheets_of(file, encoding, findings):
            header = sheet.rows[find_header(sheet.rows, PART_COLUMNS)]
            resources = len(meanings_in(header, PART_COLUMNS) & RESOURCE_COLUMNS.keys())
            if resources == 3 or (resources == 2 and not has_change_rows(sheet)):
                sheets.parts.append(sheet)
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


def read_folder(folder: PathLike) -> list[Part]:
    """Every part in a folder. Tables that show no sign of being a workpiece are passed over."""
    folder = Path(folder)
    parts: dict[str, Part] = {}
    problems: list[Problem] = []
    for path in sorted(folder.glob("[!.~]*")):
        side_table = Path(path.stem).suffix[1:].lower() in SIDE_TABLES
        if side_table or path.suffix.lower() not in TABLE_SUFFIXES or not path.is_file():
            continue
        try:
            if not sort_sheets([read_file(path)], Findings()).parts and not _beside(path, "costs"):
                continue
            if path.stem in parts:
                raise InputError("Another part has this name.", "Rename one.", path.name)
            parts[path.stem] = read_part(path)
        except InputError as error:
            problems += error.problems
    raise_if_any(problems)
    if not parts:
        raise InputError("It holds no workpiece table.", "Give a folder of parts.", str(folder))
    return list(parts.values())
