"""Mean results over a grid of one or two parameters, or of the variation probabilities."""

import itertools
import statistics
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from capp_core.errors import InputError, check_range
from capp_core.search.parameters import Algorithm, Parameter, Variation, parameters_of
from capp_core.search.registry import known_name
from capp_core.study.bench import Bench, Cancelled

VARIATION = "variation"
MOST_POINTS = 15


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
