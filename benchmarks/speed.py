"""How fast the algorithms, the command and the reader are. Each time is the best of a few."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.plain_loop import seconds_for_one_plan
from benchmarks.tables import print_table
from capp_core import Part, compare, generate_part, read_part, write_part
from capp_core.search.registry import STRATEGIES
from capp_core.study.design import Design, trial_count

_SIZES = (20, 100, 1000)
# A child's peak memory starts from its parent's, so a small process goes in between.
_MEASURED = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def evaluations() -> None:
    seconds: dict[str, list[float]] = {}
    for size in _SIZES:
        part = generate_part(size)
        seconds.setdefault("plain Python, costing only", []).append(seconds_for_one_plan(part))
        for strategy in STRATEGIES:
            budget = 4_000 if strategy == "optimal" else 40_000
            study = compare(
                part,
                strategies=[strategy],
                trials=5,
                evaluations=budget,
                workers=1,
                yardstick_seconds=0,
            )
            for series in study.series:
                seconds.setdefault(series.label, []).append(
                    min(t.seconds for t in series.trials) / budget
                )
    plain = next(iter(seconds.values()))
    print_table(
        "Thousands of evaluations a second on one core, and the ratio to the plain loop",
        ["", *(f"{size:,} operations" for size in _SIZES), "cost at 1,000 over 100"],
        [
            [
                name,
                *(f"{0.001 / t:,.0f} ({p / t:.1f}×)" for t, p in zip(times, plain, strict=True)),
                f"{times[2] / times[1]:.1f}",
            ]
            for name, times in seconds.items()
        ],
    )


def command(part: Part) -> None:
    design = Design()
    plain = seconds_for_one_plan(part) * trial_count(design) * design.evaluations
    inside = [_best(partial(compare, part, workers=n, yardstick_seconds=0)) for n in (1, 2)]
    with tempfile.TemporaryDirectory() as folder:
        paths = {size: Path(folder) / f"{size}.csv" for size in (100, 200, 500, 2000)}
        for size, file in paths.items():
            write_part(generate_part(size), file)
        write_part(part, path := Path(folder) / "part.csv")
        whole = [_process("compare", path, f"--workers={n}", repeats=7)[0] for n in (1, 2)]
        cold = _process("compare", path, NUMBA_CACHE_DIR=folder)[0]
        reading = [_best(partial(read_part, paths[size])) for size in (200, 2000)]
        study_memory, plan_memory = (
            _process("compare", paths[100])[1],
            _process("plan", paths[500])[1],
        )
    print_table(
        f"The default study of {part.name}, and other whole commands",
        ["", "measured"],
        [
            ["plain loop for as many evaluations", f"{plain:.1f} s"],
            [
                "`capp compare` as a process, two cores",
                f"{whole[1]:.2f} s ({plain / whole[1]:.1f}× the loop)",
            ],
            [
                "its trials alone, two cores",
                f"{inside[1]:.2f} s ({plain / inside[1]:.1f}× the loop)",
            ],
            [
                "two cores over one: trials; whole process",
                f"{inside[0] / inside[1]:.2f}; {whole[0] / whole[1]:.2f}",
            ],
            ["`capp compare` with nothing compiled yet", f"{cold:.0f} s"],
            ["`capp --help`", f"{_process('--help', repeats=5)[0]:.2f} s"],
            [
                "reading 2,000 operations over 200",
                f"{reading[1] / reading[0]:.1f} ({reading[1]:.2f} s)",
            ],
            ["peak memory: study of 100 operations", f"{study_memory:.0f} MB"],
            ["peak memory: plan of 500 operations", f"{plan_memory:.0f} MB"],
        ],
    )


def _best(work: Callable[[], object]) -> float:
    timings = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def _process(*arguments: object, repeats: int = 1, **environment: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    line = [
        sys.executable,
        "-c",
        _MEASURED,
        sys.executable,
        "-m",
        "capp_core",
        *map(str, arguments),
    ]
    runs = (subprocess.check_output(line, env=os.environ | environment) for _ in range(repeats))
    seconds, memory = min(tuple(map(float, run.split())) for run in runs)
    return seconds, memory / (2**20 if sys.platform == "darwin" else 2**10)
