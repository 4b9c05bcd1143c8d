"""The meaning of each column of a workpiece table, recognised or as the user says."""

from collections.abc import Mapping
from difflib import get_close_matches

from capp_core.errors import InputError, Problem, quote, suggest
from capp_core.formatting import listed
from capp_core.model.names import name_key
from capp_core.model.operation import RESOURCE_COLUMNS, RULE_COLUMNS
from capp_core.tables.files.grid import Findings, Grid
from capp_core.tables.headers import OTHER, PART_COLUMNS, PART_MEANINGS, find_header, header_key
from capp_core.tables.table import Table, titles_of

_SAY_WHICH = "or say which column is which (in the app, or with --column 'HEADER=meaning')."
_RULE_KEYS = [
    key for key, meaning in PART_COLUMNS.items() if meaning in (*RULE_COLUMNS, "alternatives")
]


class ColumnsError(InputError):
    """The columns are in doubt. ``guesses`` has each header with what it was taken for."""

    guesses: Mapping[str, str] = {}


def part_table(grid: Grid, told: Mapping[str, str], findings: Findings) -> Table:
    for title, meaning in told.items():
        if meaning not in (*PART_MEANINGS, OTHER):
            cure = f"Use one of {', '.join(PART_MEANINGS)} or {OTHER}."
            raise InputError(f"Column {quote(title)} cannot mean {quote(meaning)}.", cure)
    header = find_header(grid.rows, PART_COLUMNS | {header_key(t): m for t, m in told.items()})
    titles = titles_of(grid, header)
    stated = {name_key(title): meaning for title, meaning in told.items()}
    problems = []

    def problem(message: str, cure: str, title: str = "") -> None:
        problems.append(Problem(message, cure, grid.source, grid.rows[header].number, title))

    present = set(map(name_key, titles))
    for title in told:
        if name_key(title) not in present:
            problem(
                f"There is no column {quote(title)}.", f"{suggest(title, titles)}Name a header."
            )
    columns: dict[str, int] = {}
    guesses = {}
    for index, title in enumerate(titles):
        if not title:
            continue
        meaning = stated.get(name_key(title), "")
        if not meaning:
            meaning = PART_COLUMNS.get(header_key(title), OTHER)
            if meaning in stated.values() or (meaning == "description" and meaning in columns):
                meaning = OTHER
            elif meaning == OTHER and (near := _misspelt_rule(title)):
                problem(f"It looks like a misspelt {near!r}.", f"Rename it, {_SAY_WHICH}", title)
        if meaning in columns:
            message = f"It and {quote(titles[columns[meaning]])} both mean {meaning}."
            problem(message, f"Rename one, {_SAY_WHICH}", title)
        elif meaning != OTHER:
            columns[meaning] = index
        guesses[title] = meaning

    missing = [meaning for meaning in RESOURCE_COLUMNS if meaning not in columns]
    if not {"operation", "feature"} & columns.keys():
        missing.insert(0, "operation")
    if missing:
        found = listed([quote(title) for title in guesses])
        message = f"No column was recognised as {', '.join(missing)}. The headers are {found}."
        problem(message, f"Rename the headers, {_SAY_WHICH}")
    if problems:
        error = ColumnsError(problems)
        error.guesses = guesses
        raise error
    for index, title in enumerate(titles):  # a kept column must not gain a meaning when written
        meaning = PART_COLUMNS.get(header_key(title), "")
        harmless = meaning == "description" and title != meaning
        if guesses.get(title) == OTHER and not harmless and (meaning or _misspelt_rule(title)):
            titles[index] = f"{OTHER}: {title}"
    return Table(grid, header, titles, columns, findings)


def _misspelt_rule(title: str) -> str:
    """Passing over a column of rules would give a plan that breaks them."""
    near = get_close_matches(header_key(title), _RULE_KEYS, n=1, cutoff=0.87)
    return PART_COLUMNS[near[0]] if near else ""
