"""Measure the planner's certified gaps on the large published parts.

    python -m benchmarks.certificates FOLDER [SECONDS…]

Each part is planned once for each time limit, until it is proven. Three of TSPLIB's sequential
ordering problems, from FOLDER/sop, follow at the default time limit.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from capp_core import plan, read_part

LARGE_CASES = ("case13", "case14", "case15", "case17", "case18", "case20", "case22")
_DEFAULT_SECONDS = (10, 60, 600)
_BEST_KNOWN_SOP = {"ESC47": 1_288, "rbg048a": 351, "ft53_1": 7_531}


def report_gaps(folder: Path, seconds: float, open_cases: list[str]) -> Iterator[str]:
    """Yield a line for each of ``open_cases``, and then the mean gap over all the large parts.

    A part that is proven leaves the list, and from then on counts with a gap of 0.
    """
    gaps = []
    for case in list(open_cases):
        solution = plan(read_part(folder / f"{case}.csv"), time_limit=seconds)
        gaps.append(solution.gap)
        if solution.optimal:
            open_cases.remove(case)
            verdict = f"proven in {solution.seconds:.1f} s"
        else:
            verdict = f"gap {solution.gap:.2%}"
        totals = f"{solution.total:,}, bound {solution.lower_bound:,}"
        yield f"{case} at {seconds:g} s: {totals}, {verdict}"
    yield f"mean gap at {seconds:g} s: {sum(gaps) / len(LARGE_CASES):.2%}"


def report_sequential_ordering(folder: Path) -> Iterator[str]:
    """Yield each problem's total, its excess over the best known, and its lower bound."""
    for name, best_known in _BEST_KNOWN_SOP.items():
        solution = plan(read_part(folder / "sop" / f"{name}.csv"))
        excess = solution.total / best_known - 1
        yield f"{name}: {solution.total:,} ({excess:+.1%}), bound {solution.lower_bound:,}"


def main(folder: str, *time_limits: str) -> None:
    """Print both reports."""
    open_cases = list(LARGE_CASES)
    for seconds in map(float, time_limits or _DEFAULT_SECONDS):
        for line in report_gaps(Path(folder), seconds, open_cases):
            print(line, flush=True)
    print(*report_sequential_ordering(Path(folder)), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
