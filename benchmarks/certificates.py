"""Gaps on the large published parts: python -m benchmarks.certificates FOLDER [SECONDS…]"""

import statistics
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from capp_core import plan, read_part

LARGE = ("case13", "case14", "case15", "case17", "case18", "case20", "case22")
_BEST_KNOWN = {"ESC47": 1_288, "rbg048a": 351, "ft53_1": 7_531}


def gaps(folder: Path, seconds: float, cases: Sequence[str] = LARGE) -> Iterator[str]:
    found = []
    for case in cases:
        found.append(one := plan(read_part(folder / f"{case}.csv"), time_limit=seconds))
        verdict = f"proven in {one.seconds:.1f} s" if one.optimal else f"gap {one.gap:.2%}"
        yield f"{case} at {seconds:g} s: {one.total:,}, bound {one.lower_bound:,}, {verdict}"
    yield f"mean gap at {seconds:g} s: {statistics.fmean(one.gap for one in found):.2%}"


def sequential_ordering(folder: Path) -> Iterator[str]:
    for name, best in _BEST_KNOWN.items():
        found = plan(read_part(folder / "sop" / f"{name}.csv"))
        above = found.total / best - 1
        yield f"{name}: {found.total:,} ({above:+.1%}), bound {found.lower_bound:,}"


def main(folder: str, *limits: str) -> None:
    for seconds in map(float, limits or (10, 60, 600)):
        for line in gaps(Path(folder), seconds):
            print(line, flush=True)
    print(*sequential_ordering(Path(folder)), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
