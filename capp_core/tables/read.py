"""A part from files: by their paths, or as they are dropped on the app."""

import os
from collections.abc import Mapping
from pathlib import Path

from capp_core.errors import InputError, quote, suggest
from capp_core.model.part import Part
from capp_core.tables.assembly import assemble
from capp_core.tables.files.findings import Findings
from capp_core.tables.files.source import PathLike, read_file
from capp_core.tables.sorting import Grids, sort_grids

TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".md",
    ".tex",
    ".parquet",
)
SIDE_TABLES = ("costs", "fpm")


def read_part(
    path: PathLike,
    costs: PathLike | None = None,
    *,
    fpm: PathLike | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    answers: Mapping[str, str] | None = None,
) -> Part:
    """Read a workpiece table with its costs and precedence matrix, if it has them.

    Unless given, those are other sheets of the workbook, or PART.costs.csv and PART.fpm.csv.
    ``columns`` says what headers mean, such as ``{"Maschinen": "machines"}``. ``answers`` flips
    guesses by their keys, such as ``{"sheet": "Bracket", "tools:Drill 5": "list"}``.
    """
    path, findings = Path(path), Findings(answers or {})
    grids = sort_grids([read_file(path)], findings, encoding)
    add_side_tables(grids, path, findings, costs, fpm, encoding)
    part = assemble(grids, findings, path.stem, columns)
    for key in findings.idle_answers():
        cure = f"{suggest(key, (guess.key for guess in part.guesses))}Use a key of its guesses."
        raise InputError(f"Nothing about {quote(key)} was in doubt.", cure, path.name)
    return part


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
