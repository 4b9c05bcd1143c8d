"""Whether two samples differ by more than chance."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

ALPHA = 0.05
_EFFECT_SIZES = ((0.21, "large"), (0.14, "medium"), (0.06, "small"), (0, "negligible"))


class Comparison(NamedTuple):
    """``effect`` is Vargha and Delaney's A: how often the first is cheaper, ties counting half."""

    first: str
    second: str
    p: float
    p_holm: float
    effect: float
    effect_size: str
    better: str  # empty where the difference is not significant


def compare_samples(samples: Mapping[str, Sequence[float]]) -> list[Comparison]:
    """Two-sided Mann–Whitney tests of every pair, with Holm's correction over all of them."""
    pairs = list(combinations(samples, 2))
    tests = [_test(samples[first], samples[second]) for first, second in pairs]
    found = []
    for (first, second), (p, effect), corrected in zip(
        pairs, tests, holm([p for p, _ in tests]), strict=True
    ):
        size = next(name for least, name in _EFFECT_SIZES if abs(effect - 0.5) >= least)
        better = (first if effect > 0.5 else second) if corrected < ALPHA else ""
        found.append(Comparison(first, second, p, corrected, effect, size, better))
    return found


def _test(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    from scipy.stats import mannwhitneyu  # slow to import, and most commands test nothing

    if len({*first, *second}) == 1:  # no ranks to compare
        return 1.0, 0.5
    result = mannwhitneyu(second, first)
    return float(result.pvalue), float(result.statistic) / (len(first) * len(second))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which SciPy lacks."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(1.0, highest)
    return corrected
