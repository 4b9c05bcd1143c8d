"""Whether two series differ by more than chance."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from scipy.stats import mannwhitneyu

from capp_core.study.result import Series, Study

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


def comparisons(study: Study, all_pairs: bool = False) -> list[Comparison]:
    """Two-sided Mann–Whitney tests: all, or only those between the strategies of one setting.

    The correction is always over all pairs, so that a pair has one outcome wherever it is shown.
    """
    pairs = list(combinations(study.series, 2))
    tests = [_test(*pair) for pair in pairs]
    found = []
    for (first, second), (p, effect), corrected in zip(
        pairs, tests, holm([p for p, _ in tests]), strict=True
    ):
        size = next(name for least, name in _EFFECT_SIZES if abs(effect - 0.5) >= least)
        better = (first if effect > 0.5 else second).label if corrected < ALPHA else ""
        if all_pairs or first.setting == second.setting:
            found.append(Comparison(first.label, second.label, p, corrected, effect, size, better))
    return found


def _test(first: Series, second: Series) -> tuple[float, float]:
    if len({*first.costs, *second.costs}) == 1:  # no ranks to compare
        return 1.0, 0.5
    result = mannwhitneyu(second.costs, first.costs)
    return float(result.pvalue), float(result.statistic) / (len(first.trials) * len(second.trials))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which SciPy lacks."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(1.0, highest)
    return corrected
