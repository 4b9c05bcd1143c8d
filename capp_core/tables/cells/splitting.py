"""A list cell as its items, and back. An item in double quotes is taken as it stands."""

import re
from collections.abc import Callable, Container, Sequence

from capp_core.model.names import name_key, trim
from capp_core.tables.files.grid import ListCell
from capp_core.tables.files.guarding import unguard

_SEPARATORS = ",;|、，；\r\n"
_QUOTED = r'"(?:[^"]|"")*+"'
_HAS_SEPARATOR = re.compile(f"[{_SEPARATORS}]")
_SEPARATED = re.compile(
    rf"[^\S\r\n]*+({_QUOTED})[^\S\r\n]*+(?=[{_SEPARATORS}]|$)|([^{_SEPARATORS}]+)"
)
_SPACED = re.compile(rf"({_QUOTED})(?=\s|$)|(\S+)")
_WHOLLY_QUOTED = re.compile(_QUOTED)
_SPACED_RANGE = re.compile(r"(?<=\d)(?: +(?:[-–—~]|\.\.\.?|…|to) +)(?=[^\W\d]*\d)")
_NOTHING = {"", "-", "--", "/", "∅", "none", "n/a", "n.a.", "na", "nan", "nil", "null", "无", "無"}


class Literal(str):
    """An item that was written in quotes: no range, no direction, and not 'none'."""


def is_nothing(text: str) -> bool:
    return not isinstance(text, Literal) and name_key(text) in _NOTHING


def unquote(text: str) -> str:
    return Literal(trim(text[1:-1].replace('""', '"'))) if _WHOLLY_QUOTED.fullmatch(text) else text


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def is_separated(cell: str) -> bool:
    return bool(_HAS_SEPARATOR.search(cell))


def split_items(cell: str, known: Container[str] = ()) -> list[str]:
    if isinstance(cell, ListCell):
        return [item for item in cell.items if item]
    cell = unguard(cell)
    if isinstance(whole := unquote(cell), Literal) or (cell in known and not is_separated(cell)):
        return [whole] if whole else []
    bracketed = cell[:1] + cell[-1:] in ("[]", "{}")
    cell = cell[1:-1] if bracketed else cell
    cell = cell if '"' in cell else _SPACED_RANGE.sub("–", cell)
    separated = is_separated(_WHOLLY_QUOTED.sub("", cell) if cell.startswith('"') else cell)
    items = [
        unquote(literal) if literal else trim(bare)
        for literal, bare in (_SEPARATED if separated else _SPACED).findall(cell)
    ]
    if bracketed:  # a list as Python prints it
        items = [item.strip("'") for item in items]
    items = [item for item in items if item]
    return [cell] if cell in known and not all(item in known for item in items) else items


def join_items(items: Sequence[str], protect: Callable[[str], str] = str) -> str:
    """A cell that splits into ``items``. One item with a space ends in a comma, to stay one."""
    cell = ", ".join(quoted(item) if is_separated(item) else protect(item) for item in items)
    return f"{cell}," if len(items) == 1 and " " in cell and not cell.startswith('"') else cell


def would_be_altered(name: str) -> bool:
    """Whether ``name``, bare in a list, might come out of ``split_items`` as something else."""
    return bool(name[0] in "\"'[{" or _SPACED_RANGE.search(name) or re.search(r"[^\S ]", name))
