"""Ranks over many parts: Friedman's test and Nemenyi's critical difference (Demšar, 2006)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

from capp_core.study.design import Design, label_of, pairings
from capp_core.study.significance import ALPHA


@dataclass(frozen=True)
class Ranking:
    """``means`` has, for each part, the mean total of each setting and strategy in ``labels``."""

    design: Design
    means: dict[str, tuple[float, ...]]

    @property
    def labels(self) -> list[str]:
        return [label_of(*pairing) for pairing in pairings(self.design)]

    @cached_property
    def mean_ranks(self) -> dict[str, float]:
        """1 is best."""
        ranks = stats.rankdata(list(self.means.values()), axis=1).mean(axis=0)
        return dict(zip(self.labels, ranks.tolist(), strict=True))

    @cached_property
    def p(self) -> float | None:
        """Of Friedman's test, or for two methods of the sign test that it reduces to."""
        table = np.array(list(self.means.values()))
        if min(table.shape) < 2:
            return None
        if (table == table[:, :1]).all():
            return 1.0
        if table.shape[1] == 2:
            wins, decided = (table[:, 0] < table[:, 1]).sum(), (table[:, 0] != table[:, 1]).sum()
            return float(stats.binomtest(int(wins), int(decided)).pvalue)
        return float(stats.friedmanchisquare(*table.T).pvalue)

    @cached_property
    def critical_difference(self) -> float | None:
        """Mean ranks that are further apart than this differ significantly."""
        if self.p is None:
            return None
        methods = len(self.labels)
        q = stats.studentized_range.ppf(1 - ALPHA, methods, np.inf) / math.sqrt(2)
        return float(q * math.sqrt(methods * (methods + 1) / (6 * len(self.means))))

    def verdict(self) -> str:
        leader, rank = min(self.mean_ranks.items(), key=lambda item: item[1])
        if self.p is None:
            return f"{leader} ranks first, but a test needs at least two parts and two methods."
        test = "Friedman test" if len(self.labels) > 2 else "sign test"
        start = f"Over {len(self.means)} parts {leader} has the best mean rank ({rank:.2f})"
        if self.p >= ALPHA:
            return f"{start}, but the differences are not significant ({test}, p = {self.p:.2g})."
        return (
            f"{start}; the methods differ ({test}, p = {self.p:.2g}), and mean ranks more than "
            f"{self.critical_difference:.2f} apart differ significantly."
        )
