"""A part from files: by their paths, or as they are dropped on the app."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from capp_core.errors import InputError
from capp_core.model.part import Part
from capp_core.tables.assembly import Grids, assemble, sort_grids
from capp_core.tables.files.grid import Findings, typed_grid
from capp_core.tables.files.source import File, PathLike, read_file
from capp_core.tables.write import as_typed, cost_rows, workpiece_rows

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet")
SIDE_TABLES = ("costs", "fpm")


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
    grids = sort_grids([read_file(path)], findings, encoding)
    add_side_tables(grids, path, findings, costs, fpm, encoding)
    return assemble(grids, findings, path.stem, columns)


def add_side_tables(
    grids: Grids,
    path: Path,
    findings: Findings,
    costs: PathLike | None = None,
    fpm: PathLike | None = None,
    encoding: str | None = None,
) -> None:
    for role, given in zip(SIDE_TABLES, (costs, fpm), strict=True):
        side = given or beside(path, role)
        if side and not given and getattr(grids, role):
            findings.notice(f"{Path(side).name} was not read: the workbook has that table.")
        elif side:
            try:
                found = sort_grids([read_file(side)], findings, encoding)
            except InputError as error:
                findings.problems += error.problems
            else:
                others = found.unknown + found.parts + found.costs + found.fpm
                setattr(grids, role, getattr(found, role) or others[:1])


def beside(path: Path, role: str) -> Path | None:
    suffixes = dict.fromkeys((".csv", path.suffix, *TABLE_SUFFIXES, ".CSV"))
    sides = (path.with_name(f"{path.stem}.{role}{suffix}") for suffix in suffixes)
    return next(filter(os.path.exists, sides), None)  # Path.exists raises on too long a name


def read_files(
    files: Sequence[File],
    columns: Mapping[str, str] | None = None,
    refused: Sequence[File] = (),
    present: Part | None = None,
) -> Part:
    """Read a part from files in any order.

    A table that they lack comes from the files just ``refused``, newest first, so that only a
    mended file has to be given again. Costs or a matrix alone go with the ``present`` part.
    """
    findings = Findings()
    grids = sort_grids(files, findings)
    for file in refused:
        with suppress(InputError):
            for role, found in vars(sort_grids([file], Findings())).items():
                wanted = not getattr(grids, role) and not (role == "parts" and grids.unknown)
                if found and wanted and role != "unknown":
                    setattr(grids, role, found)
                    findings.notice(f"{found[0].source}, given just before, was used too.")
    if present and not grids.parts and not grids.unknown:
        findings.notice(f"No workpiece table was given, so that of {present.name} was kept.")
        grids.parts = [typed_grid(present.name, as_typed(workpiece_rows(present.workpiece)))]
        if present.costs and not grids.costs:
            grids.costs = [typed_grid("Costs", as_typed(cost_rows(present.costs)))]
        return assemble(grids, findings, present.name)
    return assemble(grids, findings, "", columns)
