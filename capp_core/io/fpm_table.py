"""The feature precedence matrix: 1 in row i, column j means that i comes before j."""

from collections.abc import Sequence

from capp_core.errors import Problem, quote, suggest
from capp_core.io.cells import name_and_description
from capp_core.io.references import References
from capp_core.io.sheet import Findings, Row, Sheet, column_letter
from capp_core.model.names import name_key

_MARKS = {
    **dict.fromkeys(("", "0", "0,0", "-", "false"), ""),
    **dict.fromkeys(("1", "1,0", "x", "true"), "after"),
    "gr": "gr",
    "tr": "tr",
}
_MOST_PROBLEMS = 200


def looks_like_fpm(sheet: Sheet) -> bool:
    """Nearly all that stands below the first rows, beside the labels, is a mark."""
    rows = _without_title(sheet.rows)
    cells = [cell for row in rows[1:40] for cell in [c for c in row.cells[:60] if c][1:]]
    marks = sum(name_key(cell) in _MARKS for cell in cells)
    return marks >= 0.7 * len(cells) > 0


def read_fpm(
    sheet: Sheet, names: Sequence[str], references: References, findings: Findings
) -> dict[tuple[str, str], list[str]]:
    """The earlier operations for each operation and kind of rule."""
    rules: dict[tuple[str, str], list[str]] = {}

    def problem(message: str, cure: str, row: int | None = None, column: str = "") -> None:
        if len(findings.problems) < _MOST_PROBLEMS:
            findings.problems.append(Problem(message, cure, sheet.source, row, column))

    rows = _without_title(sheet.rows)
    left = min(next(index for index, cell in enumerate(row.cells) if cell) for row in rows)
    width = max(len(row.cells) for row in rows) - left
    if all(name_key(cell) in _MARKS for cell in rows[0].cells) and len(rows) == len(names):
        if any(any(row.cells[left + len(names) :]) for row in rows) or width < len(names):
            problem("The matrix is not square.", "Give it a row and a column for each operation.")
            return rules
        columns, labels = dict(enumerate(names, left)), list(names)
        findings.notice(f"{sheet.source} has no labels; it was read in the table's order.")
    else:
        top, *rows = rows
        columns = {index: name_and_description(c)[0] for index, c in enumerate(top.cells) if c}
        if len(columns) == len(rows) and left in columns and columns[left] in references:
            labels = list(columns.values())  # a header, but no labels at the side
        else:
            columns.pop(left, None)
            labels = [name_and_description(row.cell(left))[0] for row in rows]
            rows = [Row(row.number, [""] * (left + 1) + row.cells[left + 1 :]) for row in rows]
        places = [(top.number, label) for label in columns.values()]
        places += [(row.number, label) for row, label in zip(rows, labels, strict=True)]
        unknown = [(number, label) for number, label in places if label not in references]
        for number, label in unknown[:30]:
            cure = f"{suggest(label, names)}Label the rows and columns with the part's names."
            problem(f"{quote(label)} is no operation or feature.", cure, number)
        if unknown:
            return rules
        if sorted(map(name_key, labels)) != sorted(set(map(name_key, columns.values()))):
            problem("The matrix is not square.", "Give each name one row and one column.")
            return rules

    for row, label in zip(rows, labels, strict=True):
        for index, cell in enumerate(row.cells):
            kind = "" if cell in ("0", "") else _MARKS.get(name_key(cell))
            if kind is None or (kind and index not in columns):
                cure = "Write 1 (or GR or TR) where the row comes before the column, or else 0."
                column = columns.get(index, column_letter(index))
                problem(f"It holds {quote(cell)}.", cure, row.number, column)
            elif kind and not (cell.lower() == "x" and name_key(label) == name_key(columns[index])):
                earlier = references.resolve(label)
                for later in references.resolve(columns[index]):
                    references.count(len(earlier))
                    rules.setdefault((later, kind), []).extend(earlier)
    return rules


def _without_title(rows: list[Row]) -> list[Row]:
    start = 0
    while start < len(rows) - 2 and sum(map(bool, rows[start].cells)) == 1:
        if any(name_key(cell) in _MARKS for cell in rows[start].cells if cell):
            break
        start += 1
    return rows[start:]
