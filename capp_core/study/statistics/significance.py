"""Whether samples of final totals differ by more than chance.

Each pair of samples gets a two-sided Mann–Whitney test, which compares ranks and so assumes nothing
about the shape of the distribution. Holm's correction then allows for the number of pairs. The size
of a difference is Vargha and Delaney's A, which for draws x and y from the two samples is

    A = P(x < y) + ½ P(x = y).
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

ALPHA = 0.05  # the significance level

# The exact test is used up to these sizes, of the smaller sample and of both together. Its work
# grows quickly beyond them, where the normal approximation is good.
_MAX_EXACT_SMALLER = 20
_MAX_EXACT_TOGETHER = 120

# The customary words for A, each with the least distance from 0.5 that earns it.
_EFFECT_SIZES = ((0.21, "large"), (0.14, "medium"), (0.06, "small"), (0, "negligible"))


class Comparison(NamedTuple):
    """The outcome of testing one sample against another."""

    first: str  # the samples' names
    second: str
    p: float
    p_holm: float  # p after Holm's correction
    effect: float  # Vargha and Delaney's A: how often the first is lower, with ties counting half
    effect_size: str  # the effect in a word
    better: str  # the name of the lower sample, or empty if the difference is not significant


def compare_samples(samples: Mapping[str, Sequence[float]]) -> list[Comparison]:
    """Test every pair of named samples, with Holm's correction over all the pairs."""
    pairs = list(combinations(samples, 2))
    tests = [
        _mann_whitney(tuple(samples[first]), tuple(samples[second])) for first, second in pairs
    ]
    corrected = holm([p for p, _ in tests])
    results = []
    for (first, second), (p, effect), p_holm in zip(pairs, tests, corrected, strict=True):
        lower = first if effect > 0.5 else second
        results.append(
            Comparison(
                first=first,
                second=second,
                p=p,
                p_holm=p_holm,
                effect=effect,
                effect_size=_effect_size(effect),
                better=lower if p_holm < ALPHA else "",
            )
        )
    return results


def _effect_size(effect: float) -> str:
    # Without rounding, an effect on a threshold and its mirror image could get different words.
    distance = round(abs(effect - 0.5), 12)
    return next(word for threshold, word in _EFFECT_SIZES if distance >= threshold)


@lru_cache(maxsize=256)  # a page asks for the same tests several times, and again on each click
def _mann_whitney(first: tuple[float, ...], second: tuple[float, ...]) -> tuple[float, float]:
    """Return the two-sided p-value, and Vargha and Delaney's A."""
    from scipy.stats import mannwhitneyu, rankdata  # slow to import; most commands test nothing

    if len({*first, *second}) == 1:  # all values are equal, so there are no ranks to compare
        return 1.0, 0.5
    # With the samples in this order, the statistic counts the pairs in which the first is lower.
    result = mannwhitneyu(second, first, method="asymptotic")
    effect = float(result.statistic) / (len(first) * len(second))
    smaller, larger = sorted((first, second), key=len)
    if len(smaller) > _MAX_EXACT_SMALLER or len(first) + len(second) > _MAX_EXACT_TOGETHER:
        return float(result.pvalue), effect
    # Tied values share a rank that may end in a half, so doubling makes all ranks integers.
    doubled_ranks = [int(2 * rank) for rank in rankdata([*smaller, *larger])]
    return _exact_p(doubled_ranks, len(smaller)), effect


def _exact_p(ranks: list[int], size: int) -> float:
    """Return the p-value of the permutation test for the sum of the first ``size`` ranks.

    SciPy's exact test assumes that there are no ties. Its permutation test allows them, but lists
    every subset, which is too slow beyond 10 against 10. Counting the subsets by their sum, in a
    dynamic programme, gives the same p-value.
    """
    subsets = np.zeros((size + 1, sum(ranks) + 1))  # [number of ranks chosen, their sum]
    subsets[0, 0] = 1
    for rank in ranks:
        subsets[1:, rank:] += subsets[:-1, :-rank].copy()
    counts = subsets[size]
    observed = sum(ranks[:size])
    smaller_tail = min(counts[: observed + 1].sum(), counts[observed:].sum())
    return min(1.0, float(2 * smaller_tail / counts.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """Apply Holm's step-down correction, which SciPy lacks.

    Of m p-values, the smallest is multiplied by m, the next by m − 1, and so on. None may end below
    one that was smaller, or above 1.
    """
    corrected = [1.0] * len(p_values)
    ascending = sorted(range(len(p_values)), key=lambda index: p_values[index])
    highest = 0.0
    for rank, index in enumerate(ascending):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(1.0, highest)
    return corrected


def could_be_significant(sizes: Sequence[int]) -> bool:
    """Return whether any two samples of these sizes could pass the corrected test.

    The smallest possible p-value is that of two samples which do not overlap at all.
    """
    pairs = list(combinations(sizes, 2))
    return any(len(pairs) * 2 / math.comb(first + second, first) < ALPHA for first, second in pairs)


def trials_needed(samples: int) -> int:
    """Return the least size at which one of this many equal samples could win a test."""
    return next(size for size in count(2) if could_be_significant([size] * samples))
