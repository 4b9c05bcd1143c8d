"""What the items of a list cell stand for: ranges, directions, and a spreadsheet's damage."""

import re
from collections.abc import Container

from capp_core import limits
from capp_core.errors import InputError, quote
from capp_core.model.names import name_key, plain, trim
from capp_core.tables.cells.splitting import Literal, is_nothing, quoted, unquote, would_be_altered
from capp_core.tables.files.grid import DateCell, ListCell
from capp_core.tables.files.guarding import unguard

JOINING_WORDS = {"and", "or", "&", "/", "+", "或", "和"}
_RANGE = re.compile(r"(\D*?)(\d{1,9})(-|–|—|−|‑|~|～|\.\.\.?|…)(\D*?)(\d{1,9})")
_DIRECTION = re.compile(r"['=]*(?:([-+±]|\+/?-) ?([^\W\d_]|\d+)|([^\W\d_]) ?([-+±]|\+/?-))")
_RUN_OF_DIRECTIONS = re.compile(r"=?(?:[-+][xyzXYZ]/?){2,}")
_LOOSE_SIGN = re.compile(r"(?<![^\s,;|、])([-+±−–]) +(?=[A-Za-z]\b)")
_SPREADSHEET_ERROR = re.compile(
    r"#(?:[A-ZÄÖÜ¿¡/0]{3,12}[?!]|N/A|NV|####*|名称\?)|Err:\d{3}", re.IGNORECASE
)
_DATE = re.compile(
    r"\d{1,2}[-. ]+(?:Jan|Feb|Mar|Mrz|Apr|May|Mai|Jun|Jul|Aug|Sep|Oct|Okt|Nov|Dec|Dez)(?:-\d+)?"
    r"|\d{1,2}([/.])\d{1,2}\1(?:19|20)\d\d|\d\d/\d\d/\d\d|(?:19|20)\d\d-\d\d-\d\d|\d+月\d+日"
)


def check_undamaged(cell: str, meaning: str) -> None:
    if _SPREADSHEET_ERROR.fullmatch(cell):
        if meaning == "tads":
            raise InputError(
                f"It holds {cell}: Excel took the direction for a formula.",
                "Write Z+ in place of +Z, or use the workbook template.",
            )
        raise InputError(f"It holds the spreadsheet error {cell}.", "Type the value again.")
    if isinstance(cell, DateCell) or _DATE.fullmatch(cell):
        raise InputError(
            f"It holds {quote(cell)}: the spreadsheet took the entry for a date or a time.",
            "Format the column as text and type it again, or use the workbook template.",
        )


def name_and_description(cell: str) -> tuple[str, str]:
    """'o1: milling' as its two halves."""
    text = unquote(unguard(cell))
    halves = re.split(r":(?!\d|//)|：", text, maxsplit=1)
    if isinstance(text, Literal) or len(halves) == 1 or not trim(halves[0]):
        return text, ""
    return trim(halves[0]), trim(halves[1])


def expand_range(item: str, known: Container[str]) -> list[str]:
    """'m1–m3' as its members, and anything else as itself.

    'T10-12' may well be a tool's name, so it is a range only if T10 and T12 are known.
    """
    match = None if isinstance(item, Literal) or item in known else _RANGE.fullmatch(item)
    if not match:
        return [item]
    prefix, low, dash, repeated, high = match.groups()
    if repeated.casefold() not in ("", prefix.casefold()):
        return [item]
    shortened = prefix and not repeated and dash == "-"
    if shortened and not (prefix + low in known and prefix + high in known):
        return [item]
    if not 0 <= int(high) - int(low) < limits.OPERATIONS:
        raise InputError(
            f"The range {quote(item)} runs backwards or is too long.",
            "Write it from low to high, or put it in double quotes if it is one name.",
        )
    width = len(low) if low.startswith("0") else 0
    return [f"{prefix}{number:0{width}}" for number in range(int(low), int(high) + 1)]


def looks_like_range(item: str) -> bool:
    return not isinstance(item, Literal) and bool(_RANGE.fullmatch(item))


def close_up_signs(cell: str) -> str:
    """'+ Z' as '+Z', before a cell is split at its spaces."""
    return cell if '"' in cell or isinstance(cell, ListCell) else _LOOSE_SIGN.sub(r"\1", cell)


def expand_direction(item: str) -> list[str]:
    """Any spelling of a direction with its sign first, and '±x' as both."""
    if isinstance(item, Literal):
        return [item]
    text = plain(item)
    if _RUN_OF_DIRECTIONS.fullmatch(text):
        return re.findall(r"[-+]\w", text)
    if not (match := _DIRECTION.fullmatch(text)):
        return [item]
    sign, axis = match[1] or match[4], match[2] or match[3]
    return [sign + axis] if sign in ("+", "-") else [f"+{axis}", f"-{axis}"]


def sign_last(direction: str) -> str:
    """'+Z' as 'Z+', which no spreadsheet takes for a formula."""
    return direction[::-1] if re.fullmatch(r"[-+][A-Za-z]", direction) else direction


def protect_name(name: str) -> str:
    """``name`` for a list cell: in quotes if a reader could take it for anything else."""
    special = is_nothing(name) or name_key(name) in JOINING_WORDS or looks_like_range(name)
    return quoted(name) if special or would_be_altered(name) or _looks_damaged(name) else name


def protect_direction(name: str) -> str:
    unaltered = expand_direction(name) == [name] and close_up_signs(name) == name
    return protect_name(sign_last(name)) if unaltered else quoted(name)


def protect_row_name(name: str) -> str:
    """``name`` for a cell of its own."""
    altered = name_and_description(name)[0] != name or name[0] == "'"
    return quoted(name) if altered or is_nothing(name) or _looks_damaged(name) else name


def _looks_damaged(text: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(text) or _DATE.fullmatch(text))
