"""A list cell as its items, and back. An item in double quotes is taken as it stands."""

import re
from collections.abc import Callable, Container, Sequence

from capp_core.io.spreadsheet import unguard
from capp_core.model.names import name_key, trim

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
_SIMPLE = re.compile(r"[^\W\d_]\w*(?:\.\w+)?|[1-9]\d*|[A-Za-z][+-]|-[1-9]\d*")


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
    cell = unguard(cell)
    if isinstance(whole := unquote(cell), Literal) or cell in known:
        return [whole] if whole else []
    bracketed = cell[:1] + cell[-1:] in ("[]", "{}")
    cell = _SPACED_RANGE.sub("–", cell[1:-1] if bracketed else cell)
    separated = is_separated(_WHOLLY_QUOTED.sub("", cell) if cell.startswith('"') else cell)
    items = [
        unquote(literal) if literal else trim(bare)
        for literal, bare in (_SEPARATED if separated else _SPACED).findall(cell)
    ]
    if bracketed:  # a list as Python prints it
        items = [item.strip("'") for item in items]
    return [item for item in items if item]


def join_items(items: Sequence[str], protect: Callable[[str], str] = str) -> str:
    """A cell that splits into ``items``. One item with a space ends in a comma, to stay one."""
    cell = ", ".join(quoted(item) if is_separated(item) else protect(item) for item in items)
    return f"{cell}," if len(items) == 1 and " " in cell and not cell.startswith('"') else cell


def protect_name(name: str) -> str:
    """``name``, in quotes if a reader could take it for anything else."""
    words = name.split(" ")
    ordinary = all(_SIMPLE.fullmatch(word) or word == "0" for word in words)
    risky = is_nothing(name) or {"and", "or", "to"} & set(name.casefold().split())
    return name if ordinary and not risky else quoted(name)
