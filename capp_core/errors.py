"""The one error that bad input raises, and the problems it lists."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

_MOST_SHOWN = 200


@dataclass(frozen=True)
class Problem:
    """What is wrong, how to cure it, and where it is as far as that is known."""

    message: str
    cure: str = ""
    source: str = ""
    row: int | None = None
    column: str = ""
    operation: str = ""

    def __str__(self) -> str:
        row = f"row {self.row}" if self.row else ""
        if self.operation:
            row = f"{row} ({self.operation})" if row else self.operation
        column = f"column {quote(self.column)}" if self.column else ""
        place = ", ".join(filter(None, (self.source, row, column)))
        return f"{place}{': ' if place else ''}{self.message} {self.cure}".strip()


class InputError(ValueError):
    """A file, part, plan or parameter that cannot be used. ``problems`` lists every reason."""

    def __init__(self, problems: str | Iterable[Problem], cure: str = "", source: str = "") -> None:
        if isinstance(problems, str):
            problems = [Problem(problems, cure, source)]
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"… and {len(self.problems) - _MOST_SHOWN:,} more problems.")
        return "\n".join(lines)


def raise_if_any(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise InputError(found)


def quote(text: object, most: int = 60) -> str:
    """The user's text in quotes, cut short if it would swamp the message."""
    shown = str(text)
    return f"'{shown if len(shown) <= most else shown[: most - 1] + '…'}'"


def suggest(name: str, known: Iterable[str]) -> str:
    """'Did you mean …? ' for the nearest known name, or nothing."""
    by_key = {other.casefold(): other for other in known}
    nearest = get_close_matches(name.casefold()[:100], by_key, n=1, cutoff=0.5)
    return f"Did you mean {by_key[nearest[0]]}? " if nearest else ""


def plain_number(value: Any) -> Any:
    """NumPy's numbers as Python's, which JSON can hold. Anything else stays as it is."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) else float(value)


def check_range(name: str, value: object, low: float, high: float, whole: bool = False) -> Any:
    """``value`` as a plain number, if it is one from ``low`` to ``high``."""
    number, kinds = plain_number(value), (int,) if whole else (int, float)
    if isinstance(number, bool) or not isinstance(number, kinds) or not low <= number <= high:
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} is {quote(value)}.", f"Give {kind} from {low:,} to {high:,}.")
    return number
