"""Ranks over many parts: Friedman's test and Nemenyi's critical difference (Demšar, 2006).

A table has a row for each part and a column for each method; lower is better.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

from capp_core.study.statistics.significance import ALPHA

Table = Sequence[Sequence[float]]


def mean_ranks(table: Table) -> list[float]:
    return stats.rankdata(table, axis=1).mean(axis=0).tolist()


def p_value(table: Table) -> float | None:
    """Of Friedman's test, or for two methods of the sign test that it reduces to."""
    values = np.array(table)
    if min(values.shape) < 2:
        return None
    if (values == values[:, :1]).all():
        return 1.0
    if values.shape[1] == 2:
        wins, decided = (values[:, 0] < values[:, 1]).sum(), (values[:, 0] != values[:, 1]).sum()
        return _sign_test(int(wins), int(decided))
    return float(stats.friedmanchisquare(*values.T).pvalue)


def critical_difference(table: Table) -> float | None:
    parts, methods = len(table), len(table[0])
    if min(parts, methods) < 2:
        return None
    if methods == 2:  # Nemenyi's formula ignores ties, and would contradict the sign test
        decided = sum(one != two for one, two in table)
        leads = [
            abs(2 * wins - decided)
            for wins in range(decided + 1)
            if _sign_test(wins, decided) >= ALPHA
        ]
        return (max(leads) + 1) / parts  # leads differ by 2, so none lies on the line
    q = stats.studentized_range.ppf(1 - ALPHA, methods, np.inf) / math.sqrt(2)
    return float(q * math.sqrt(methods * (methods + 1) / (6 * parts)))


def _sign_test(wins: int, decided: int) -> float:
    return float(stats.binomtest(wins, decided).pvalue) if decided else 1.0
