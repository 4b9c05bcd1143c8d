"""Numbers and lists as people read them."""

import re
from collections.abc import Iterable, Sequence


def tidy(value: float) -> float:
    """``value`` without floating-point dust, and as an int if it is whole."""
    rounded = float(f"{value:.13g}")
    return int(rounded) if rounded.is_integer() else rounded


def amount(value: float) -> str:
    """2530.0 as '2,530' and 816.25 as '816.25'."""
    if value == float("inf"):
        return "never"
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    return f"{share:.2%}" if share == 0 or abs(share) >= 0.0001 else "under 0.01%"


def are_figures(cells: Iterable[object]) -> bool:
    """Whether a column is set to the right."""
    return all(re.fullmatch(r"[-–\d,.%e]*", str(cell)) for cell in cells)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 12, between: str = ", ") -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return between.join(names[:most]) + more


def spoken(names: Sequence[str]) -> str:
    """'GA, MPSO and SA'."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def file_stem(text: str) -> str:
    return re.sub(r"[^\w-]+", "_", text).strip("_")[:80] or "part"
