"""A grid under its header: cells by meaning, and problems by place."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from capp_core.errors import InputError, Problem
from capp_core.tables.files.grid import Findings, Grid, Row, column_letter
from capp_core.tables.headers import header_key

_UNIT = re.compile(r"-|\([^()]{1,12}\)|\[[^\[\]]{1,12}\]")


def titles_of(grid: Grid, header: int) -> list[str]:
    """A title for each column that has a header or holds something, and '' for the others."""
    top, body = grid.rows[header], grid.rows[header + 1 :]
    used = {index for row in body for index, cell in enumerate(row.cells) if cell}
    titles: dict[str, None] = {}
    named = []
    for index in range(max(len(top.cells), max(used, default=0) + 1)):
        title = " ".join(top.cell(index).split())
        if title in titles or (not title and index in used):
            title = f"{title} (column {column_letter(index)})".strip()
        named.append(title)
        if title:
            titles[title] = None
    return named


class Table:
    def __init__(
        self,
        grid: Grid,
        header: int,
        titles: list[str],
        columns: Mapping[str, int],
        findings: Findings,
    ) -> None:
        self.source, self.columns, self.findings = grid.source, columns, findings
        self.delimiter = grid.delimiter
        self.titles = titles
        self.rows = list(self._body(grid, header))

    def _body(self, grid: Grid, header: int) -> Iterator[Row]:
        top = grid.rows[header]
        for row in grid.rows[header + 1 :]:
            headers = (
                header_key(row.cell(i)) == header_key(top.cell(i)) for i in self.columns.values()
            )
            if all(headers):  # repeated after a page break
                continue
            if row is grid.rows[header + 1] and self._holds_units(row):
                continue
            if grid.delimiter and any(row.cells[len(top.cells) :]):
                message = f"It has {len(row.cells)} cells, and the header {len(top.cells)}."
                cure = f"Put a cell that holds '{grid.delimiter}' in quotes, or add a header."
                self.findings.problems.append(Problem(message, cure, self.source, row.number))
            yield row

    def _holds_units(self, row: Row) -> bool:
        some_blank = not all(row.cell(index) for index in self.columns.values())
        return some_blank and all(_UNIT.fullmatch(cell) for cell in row.cells if cell)

    def cell(self, row: Row, meaning: str) -> str:
        return row.cell(self.columns.get(meaning))

    def column(self, meaning: str) -> list[str]:
        return [self.cell(row, meaning) for row in self.rows]

    def report(self, problems: Sequence[Problem], row: Row, meaning: str, name: str = "") -> None:
        title = self.titles[self.columns[meaning]] if meaning in self.columns else meaning
        self.findings.problems += [
            replace(problem, source=self.source, row=row.number, column=title, operation=name)
            for problem in problems
        ]

    @contextmanager
    def reading(self, row: Row, meaning: str, name: str = "") -> Iterator[str]:
        """Give the cell, and note an ``InputError`` as a problem at its place."""
        try:
            yield self.cell(row, meaning)
        except InputError as error:
            self.report(error.problems, row, meaning, name)
