"""From grids to a part. All problems are reported at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from capp_core.errors import InputError, raise_if_any
from capp_core.model.operation import RESOURCE_COLUMNS
from capp_core.model.part import NO_COST_TABLE, Part, unpriced
from capp_core.tables.cells.references import TooManyRules
from capp_core.tables.cost_table import has_change_rows, has_cost_header, read_costs, respelled
from capp_core.tables.files.formats import grids_of
from capp_core.tables.files.grid import Findings, Grid
from capp_core.tables.files.source import File
from capp_core.tables.fpm_table import looks_like_fpm
from capp_core.tables.headers import (
    PART_COLUMNS,
    find_header,
    headers_in,
    join_header_rows,
    meanings_in,
)
from capp_core.tables.part_columns import part_table
from capp_core.tables.workpiece_table import read_operations


@dataclass
class Grids:
    """Grids by what they hold."""

    parts: list[Grid] = field(default_factory=list)
    costs: list[Grid] = field(default_factory=list)
    fpm: list[Grid] = field(default_factory=list)
    unknown: list[Grid] = field(default_factory=list)


def sort_grids(files: Sequence[File], findings: Findings, encoding: str | None = None) -> Grids:
    grids = Grids()
    for file in files:
        for grid in grids_of(file, encoding, findings, headers_in):
            rows = join_header_rows(grid.rows)
            header = rows[find_header(rows, PART_COLUMNS)]
            resources = len(meanings_in(header, PART_COLUMNS) & RESOURCE_COLUMNS.keys())
            if resources == 3 or (resources == 2 and not has_change_rows(grid)):
                grids.parts.append(grid._replace(rows=rows))
            elif has_change_rows(grid) or has_cost_header(grid):
                grids.costs.append(grid)
            else:
                (grids.fpm if looks_like_fpm(grid) else grids.unknown).append(grid)
    return grids


def assemble(
    grids: Grids, findings: Findings, name: str, columns: Mapping[str, str] | None = None
) -> Part:
    grid = _workpiece_grid(grids, findings)
    costs = read_costs(grids.costs[0], findings) if grids.costs else None
    table = part_table(grid, columns or {}, findings)
    try:
        operations, workpiece = read_operations(table, costs, grids.fpm)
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
            findings.problems += [replace(item, source=grids.costs[0].source) for item in missing]
        elif missing and (costs.machines or costs.tools):
            findings.notice(f"{missing[0].message} Only the time objective can be used.")
    raise_if_any(
        sorted(findings.problems, key=lambda p: (p.source != grid.source, p.source, p.row or 1e9))
    )
    assert workpiece is not None
    name = name or Path(grid.source.split(", sheet '")[0]).stem
    return Part(workpiece, costs, name, tuple(findings.notices))


def _workpiece_grid(grids: Grids, findings: Findings) -> Grid:
    for found, what in ((grids.parts, "workpiece"), (grids.costs, "cost")):
        if len(found) > 1:
            message = f"{found[0].source} and {found[1].source} are both {what} tables."
            raise InputError(message, "Give one part at a time.")
    candidates = grids.parts or sorted(grids.unknown, key=lambda grid: -len(grid.rows))
    if not candidates:
        what = "a cost table" if grids.costs else "a precedence matrix"
        cure = "Give the workpiece table too, with columns operation, machines, tools and tads."
        raise InputError(
            f"This is {what}, not a workpiece.", cure, (grids.costs + grids.fpm)[0].source
        )
    for grid in grids.unknown:
        if grid is not candidates[0]:
            findings.notice(f"{grid.source} was not read: it is no workpiece, cost table or FPM.")
    return candidates[0]
