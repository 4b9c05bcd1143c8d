"""Mean results over a grid of one or two parameters, or of the variation probabilities."""

import itertools
import statistics
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from capp_core.errors import InputError, check_range
from capp_core.model.part import Part
from capp_core.search.parameters import Algorithm, Parameter, Variation, parameters_of
from capp_core.search.registry import known_name
from capp_core.study.compare import run_study
from capp_core.study.design import Design, check_fits

VARIATION = "variation"
MOST_POINTS = 15


class Cancelled(Exception):
    pass


@dataclass(frozen=True)
class Bench:
    """How a setting is scored: by its mean total on the same seeds as every other."""

    part: Part
    measure: str
    design: Design  # of one setting and one strategy
    workers: int | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    on_trial: Callable[[], object] = lambda: None

    def __post_init__(self) -> None:
        check_fits(self.design, self.part)

    def costs(self, setting: Algorithm) -> list[float]:
        design = replace(self.design, algorithms=(setting,))
        study = run_study(
            self.part,
            self.measure,
            design,
            None,
            self.workers,
            cancel=self.cancel,
            on_trial=self.on_trial,
        )
        if not study.complete:
            raise Cancelled
        return study.series[0].costs


class Point(NamedTuple):
    setting: Algorithm
    mean: float
    std: float


class Sweep(NamedTuple):
    names: tuple[str, ...]
    measure: str
    points: list[Point]

    @property
    def best(self) -> Point:
        return min(self.points, key=lambda point: point.mean)


def grid(setting: Algorithm, names: Sequence[str], points: int) -> list[Algorithm]:
    check_range("points", points, 2, MOST_POINTS, whole=True)
    if list(names) == [VARIATION]:
        parts = points - 1
        shares = ((m, t, parts - m - t) for m in range(points) for t in range(points - m))
        return [
            replace(setting, variation=Variation(*(n / parts for n in three))) for three in shares
        ]
    declared = {item.name: item for item in parameters_of(setting)}
    if not 0 < len(set(names)) == len(names) <= 2 or VARIATION in names:
        cure = f"Choose one or two of {', '.join(declared)}; or {VARIATION} alone."
        raise InputError("These parameters cannot be swept together.", cure)
    axes = [_values(declared[known_name(name, declared, "parameter")], points) for name in names]
    return [
        replace(setting, **dict(zip(names, values, strict=True)))
        for values in itertools.product(*axes)
    ]


def _values(declared: Parameter, points: int) -> list[Any]:
    spread = (np.geomspace if declared.logarithmic else np.linspace)(*declared.tuned, points)
    return sorted({round(value) if declared.whole else float(f"{value:.3g}") for value in spread})


def run_sweep(bench: Bench, names: Sequence[str], points: int) -> Sweep:
    """A cancel keeps the points that are finished."""
    found = []
    try:
        for setting in grid(bench.design.algorithms[0], names, points):
            costs = bench.costs(setting)
            spread = statistics.stdev(costs) if len(costs) > 1 else 0
            found.append(Point(setting, statistics.fmean(costs), spread))
    except Cancelled:
        if not found:
            raise
    return Sweep(tuple(names), bench.measure, found)
