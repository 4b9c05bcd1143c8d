"""A column of candidate machines, tools or TADs."""

import re
from collections.abc import Iterable

from capp_core import limits
from capp_core.errors import InputError, quote
from capp_core.model.names import Spellings, name_key
from capp_core.tables.cells.items import (
    JOINING_WORDS,
    check_undamaged,
    close_up_signs,
    expand_direction,
    expand_range,
    looks_like_range,
)
from capp_core.tables.cells.splitting import Literal, is_nothing, is_separated, split_items
from capp_core.tables.files.grid import NumberCell
from capp_core.tables.table import Table

_MOST_ITEMS = 4 * limits.CANDIDATES
_WORDS_AND_NUMBER = re.compile(r"(?:[^\W\d_]{2,} )+[\d.]+")
_SLASHED = re.compile(r"([^\W\d_]+)\d+(?:/\1\d+)+")


class CandidateColumn:
    """``priced`` are the names in the cost table, which are known to be whole names."""

    def __init__(self, table: Table, meaning: str, priced: Iterable[str]) -> None:
        self._table, self._meaning = table, meaning
        self._priced = Spellings(priced)
        self._known = Spellings(priced)
        self._spellings = Spellings()
        self._unquoted: dict[str, None] = {}
        for cell in dict.fromkeys(table.column(meaning)):
            if len(cell.split(maxsplit=_MOST_ITEMS)) + cell.count(",") < _MOST_ITEMS:
                for item in split_items(cell):
                    whole = is_separated(cell) or item != cell or " " not in cell
                    if whole and not looks_like_range(item) and not is_nothing(item):
                        self._known.add(item)

    def read(self, cell: str) -> tuple[str, ...]:
        if cell not in self._priced:
            check_undamaged(cell, self._meaning)
        if isinstance(cell, NumberCell) and "." in cell and cell not in self._priced:
            raise InputError(
                f"It holds the number {cell}, which may be a list that became a decimal.",
                "Format the column as text, and type it again.",
            )
        directions = self._meaning == "tads"
        names: dict[str, None] = {}
        items = split_items(close_up_signs(cell) if directions else cell, self._known)
        if len(items) > 1 and not directions and _WORDS_AND_NUMBER.fullmatch(cell):
            self._notice(f"{quote(cell)} was read as a list. If it is one name, end it in a comma.")
        for item in dict.fromkeys(items):
            if not isinstance(item, Literal) and item not in self._priced:
                if is_nothing(item) and name_key(item) == name_key(cell):
                    continue
                if is_nothing(item) or name_key(item) in JOINING_WORDS:
                    message = f"{quote(item)} stands among the candidates."
                    raise InputError(message, "List only names, with commas between them.")
                self._unquoted[item] = None
            members = expand_direction(item) if directions else expand_range(item, self._known)
            if len(members) > 1 and not directions:
                self._unquoted.pop(item, None)
                if item[0].isdigit():
                    self._notice(
                        f"{quote(item)} was read as the range {members[0]} to {members[-1]}."
                    )
            names |= dict.fromkeys(self._spellings.add(str(name)) for name in members)
            if len(names) > limits.CANDIDATES:
                message = f"It has more than {limits.CANDIDATES} candidates."
                raise InputError(message, f"List at most {limits.CANDIDATES}.")
        return tuple(names)

    def notice_doubts(self) -> None:
        """Once all rows are read: names that may have been meant as something else."""
        for name in self._unquoted:
            if name not in self._spellings:
                continue
            pieces = re.split(r"[\s/+]+", name)
            holds_a_name = len(pieces) > 1 and any(piece in self._spellings for piece in pieces)
            if self._meaning == "tads" and f"+{name}" in self._spellings:
                self._notice(f"{quote(name)} and {quote('+' + name)} were read as two directions.")
            elif looks_like_range(name) or _SLASHED.fullmatch(name) or holds_a_name:
                self._notice(f"{quote(name)} was read as one name. If it is a list, use commas.")

    def _notice(self, text: str) -> None:
        self._table.findings.notice(f"{self._table.source}, {self._meaning}: {text}")
