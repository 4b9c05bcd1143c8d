"""An xlsx workbook as sheets."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from capp_core import limits
from capp_core.errors import InputError, quote
from capp_core.tables.files.archive import unpack
from capp_core.tables.files.grid import Findings, Grid, Row, cell_text, collect_rows, too_large

_CELL = re.compile(rb"<(?:\w+:)?(?:c|si|xf|row)[ >/]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]{0,40}ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_DIRECTIONS = re.compile(r"=[-+][A-Za-z](?:[ ,;]*[-+][A-Za-z])*")
_LAST_ROW = 1_048_576


def read_workbook(source: str, data: bytes, findings: Findings) -> list[Grid]:
    try:
        members = unpack(source, data, limits.WORKBOOK_UNPACKED_BYTES)
        if sum(len(_CELL.findall(xml)) for xml in members.values()) > limits.WORKBOOK_CELLS:
            raise too_large(source, limits.WORKBOOK_CELLS, "cells in a workbook")
        with warnings.catch_warnings(action="ignore"):  # about styles that it does not know
            return list(_sheets(source, data, members, findings))
    except InputError:
        raise
    except Exception:  # openpyxl has no error type of its own for damaged files
        cure = "Open it in a spreadsheet, and save it again as xlsx or CSV."
        raise InputError("It is damaged, or not an xlsx workbook.", cure, source) from None


def _sheets(
    source: str, data: bytes, members: dict[str, bytes], findings: Findings
) -> Iterator[Grid]:
    def load(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), True, data_only=values, keep_links=False)

    formulas = None
    for sheet in load(values=True).worksheets:
        place = f"{source}, sheet {quote(sheet.title)}"
        if sheet.sheet_state != "visible":
            findings.notice(f"{place} is hidden, and was not read.")
            continue
        xml = members[sheet._worksheet_path]
        typed = None
        if _FORMULA.search(xml):
            formulas = formulas or load(values=False)
            typed = formulas[sheet.title]
        rows = collect_rows(place, _rows(place, sheet, typed, findings))
        _fill_merged(place, rows, [match.decode() for match in _MERGED.findall(xml)])
        yield Grid(place, rows)


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the stated size is often wrong
    return sheet.iter_rows(values_only=True)


def _rows(place: str, sheet: Any, typed: Any, findings: Findings) -> Iterator[Row]:
    pairs = zip(_values(sheet), _values(typed) if typed else repeat(()), strict=False)
    width = 0
    for number, (values, formulas) in enumerate(pairs, 1):
        width += len(values)
        if number > _LAST_ROW or width > limits.TABLE_CELLS:
            raise too_large(place, limits.TABLE_CELLS, "cells")
        if not values:
            continue
        cells = [cell_text(value) for value in values]
        for column, formula in enumerate(formulas):
            if isinstance(formula, str) and _DIRECTIONS.fullmatch(formula):
                cells[column] = formula
            elif formula and values[column] is None and '""' not in str(formula):
                cells[column] = str(formula)
                findings.notice(
                    f"{place} has formulas with no saved value, which were read as text. "
                    "To use their values, open the workbook in a spreadsheet and save it."
                )
        yield Row(number, cells)


def _fill_merged(place: str, rows: list[Row], ranges: list[str]) -> None:
    """A cell merged downwards holds for each of its rows."""
    by_number = {row.number: row for row in rows}
    last, work = max(by_number, default=0), 0
    for merged in ranges:
        column, top, _, bottom = range_boundaries(merged)
        work += max(0, min(bottom, last) - top)
        if work > limits.WORKBOOK_CELLS:
            raise too_large(place, limits.WORKBOOK_CELLS, "merged cells")
        if top in by_number and (value := by_number[top].cell(column - 1)):
            for number in range(top + 1, min(bottom, last) + 1):
                if row := by_number.get(number):
                    row.cells.extend([""] * (column - len(row.cells)))
                    row.cells[column - 1] = value
