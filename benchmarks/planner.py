"""The planner beside CP-SAT and beside the folder's reference values."""

import csv
import math
import statistics
from pathlib import Path

from benchmarks.cp_sat import solve_with_cp_sat
from benchmarks.tables import print_table
from capp_core import Part, plan
from capp_core.formatting import amount

_REFERENCE = {
    "best_known": "best known*",
    "relaxation_bound": "relaxation*",
    "ts_vns": "TS-VNS*",
    "esga": "ESGA*",
}


def beside_peers(parts: list[Part], folder: Path, seconds: float, seeds: int) -> None:
    reference = {}
    if (folder / "reference.csv").exists():
        lines = (folder / "reference.csv").read_text().splitlines()
        reference = {row["case"]: row for row in csv.DictReader(lines)}
    ours, theirs = ["best", "mean", "worst", "bound", "s"], ["CP-SAT", "bound", "s"]
    print_table(
        f"The planner over {seeds} seeds, with its weakest bound and longest time, and CP-SAT; "
        f"{seconds:g} s each. A bound in bold is a proof. * From reference.csv, measured "
        "separately.",
        ["part", "operations", *ours, *theirs, *_REFERENCE.values()],
        (_row(part, reference.get(part.name, {}), seconds, seeds) for part in parts),
    )


def _row(part: Part, reference: dict[str, str], seconds: float, seeds: int) -> list[object]:
    solutions = [plan(part, time_limit=seconds, seed=seed) for seed in range(seeds)]
    totals = [solution.total for solution in solutions]
    total, bound, taken = solve_with_cp_sat(part, solutions[0].objective, seconds)
    return [
        part.name,
        len(part.workpiece.operations),
        *(amount(figure(totals)) for figure in (min, statistics.fmean, max)),
        _bound(min(solution.lower_bound for solution in solutions), max(totals)),
        f"{max(solution.seconds for solution in solutions):.2f}",
        "no plan" if math.isinf(total) else amount(total),
        _bound(bound, total),
        f"{taken:.1f}",
        *(_referred(reference, column) for column in _REFERENCE),
    ]


def _bound(bound: float, total: float) -> str:
    return f"**{amount(bound)}**" if bound >= total - 1e-9 else amount(bound)


def _referred(reference: dict[str, str], column: str) -> str:
    value, seconds = reference.get(column), reference.get(f"{column}_cpu_s")
    return (amount(float(value)) if value else "") + (
        f" ({float(seconds):.0f} s)" if seconds else ""
    )
