"""Whether two samples differ by more than chance."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

ALPHA = 0.05
_EXACT_SMALLER, _EXACT_TOGETHER = 20, 120  # sizes up to which every split is counted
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
        size = next(name for least, name in _EFFECT_SIZES if round(abs(effect - 0.5), 12) >= least)
        better = (first if effect > 0.5 else second) if corrected < ALPHA else ""
        found.append(Comparison(first, second, p, corrected, effect, size, better))
    return found


def _test(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    from scipy.stats import mannwhitneyu, rankdata  # slow to import; most commands test nothing

    if len({*first, *second}) == 1:  # no ranks to compare
        return 1.0, 0.5
    result = mannwhitneyu(second, first, method="asymptotic")
    p, (smaller, larger) = float(result.pvalue), sorted((first, second), key=len)
    if len(smaller) <= _EXACT_SMALLER and len(first) + len(second) <= _EXACT_TOGETHER:
        p = _exact_p([int(2 * rank) for rank in rankdata([*smaller, *larger])], len(smaller))
    return p, float(result.statistic) / (len(first) * len(second))


def _exact_p(ranks: list[int], size: int) -> float:
    """The permutation test of the first ``size`` ranks' sum, which ties do not upset.

    SciPy's exact test assumes no ties, and its permutation test lists every split, which is too
    slow beyond 10 against 10. Counting splits by their sum gives the same p.
    """
    splits = np.zeros((size + 1, sum(ranks) + 1))  # [how many are chosen, their sum]
    splits[0, 0] = 1
    for rank in ranks:
        splits[1:, rank:] += splits[:-1, :-rank].copy()
    seen, counts = sum(ranks[:size]), splits[size]
    return min(1.0, float(2 * min(counts[: seen + 1].sum(), counts[seen:].sum()) / counts.sum()))


def could_be_significant(sizes: Sequence[int]) -> bool:
    """Whether any pair of samples of these sizes could pass, if it did not overlap at all."""
    pairs = list(combinations(sizes, 2))
    return any(len(pairs) * 2 / math.comb(one + two, one) < ALPHA for one, two in pairs)


def trials_needed(samples: int) -> int:
    return next(size for size in count(2) if could_be_significant([size] * samples))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which SciPy lacks."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(1.0, highest)
    return corrected
