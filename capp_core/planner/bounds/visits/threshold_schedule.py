"""How high a threshold the branch and bound can reach in the time that is left.

A *branch* is a subtree, and a *pass* searches every branch whose bound is below the threshold. The
threshold becomes a lower bound only when the pass ends, and each pass searches its branches anew.
So the early passes rise by a *stride* of 1% of the upper bound, and the last should just fit into
the time limit.

Branches differ greatly in work, so each is forecast from its own last search:

    work(threshold + k strides) = work(threshold) · growth^k

The growth is estimated from the searches so far. The forecast is renewed during a pass, and the
threshold follows it. A pass that misses even one branch proves nothing new, so the forecast errs on
the safe side: it is scaled up if the latest searches overran theirs, and it leaves a reserve. A
branch that would take long is split, so that no single search can overrun by much.

The constants are working values. A poor forecast wastes time, but it cannot make a bound wrong.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.tree import Branch, Machines

_STRIDE_SHARE = 0.01  # of the upper bound
_MAX_STRIDES = 10  # a forecast looks no further, so that it cannot overflow

# The growth of the work with each stride
_USUAL_GROWTH = 3.0
_USUAL_GROWTH_SECONDS = 0.1  # the estimate starts as if it had been seen in so much work
_MIN_GROWTH = 1.5
_MIN_MEAN_STRIDES = 0.5  # over a smaller rise, noise in the times would pass for steep growth

# Starting a pass
_QUICK_SECONDS = 0.1  # a pass that took less is too short to forecast from
_STRIDES_WHILE_QUICK = 1.5  # such passes are cheap, so larger rises save repeating them
_LAST_PASS_STRIDES = 3.0  # if the time allows fewer strides, they are all taken in one last pass
_MIN_STRIDES = 0.05  # a smaller rise is not worth a pass

# Renewing the forecast
_PLANNED_TIME_SHARE = 0.9  # of the time left
_FORECAST_INTERVAL = 0.03  # of the time left, since a forecast reads every branch
_RESERVE_SHARE = 0.05  # of the time that was left at the start of the pass
_RECENCY = 0.9  # how much a search counts towards the overrun, against the one after it
_BISECTIONS = 12
_CLOCK_RESOLUTION = 1e-4  # seconds

# Splitting a branch
_MAX_BRANCH_SHARE = 0.02  # of the time left
_MIN_SPLIT_SECONDS = 0.08


class OpenBranch(NamedTuple):
    """A branch with its lower bound."""

    bound: float
    branch: Branch


class _Search(NamedTuple):
    """The last search of a branch."""

    threshold: float
    seconds: float


class ThresholdSchedule:
    """Times the work on the nodes, and moves the threshold.

    Wherever it takes ``seconds_left``, that is the sum over all threads that will search.
    """

    def __init__(self, upper_bound: float, threshold: float) -> None:
        self.threshold = threshold
        self._stride = _STRIDE_SHARE * upper_bound
        self._highest_threshold = threshold  # of this pass
        self._last_search: dict[Machines, _Search] = {}  # by the branch's prefix
        self._seconds_since_forecast = 0.0
        self._branch_share = 1.0  # of the last pass's time; complete sequences took the rest
        self._reserve_seconds = 0.0
        self._recent_seconds = 0.0  # of the latest searches
        self._recent_forecast = 0.0  # and what they were expected to take
        self._branch_seconds = 0.0  # in this pass
        self._sequence_seconds = 0.0

        # The growth is estimated from sums over the branches that were searched again: their time
        # before and after, and the strides between the two, weighted by the time before.
        self._seconds_before = _USUAL_GROWTH_SECONDS
        self._seconds_after = _USUAL_GROWTH_SECONDS * _USUAL_GROWTH
        self._weighted_strides = _USUAL_GROWTH_SECONDS

    def record_search(self, branch: Branch, threshold: float, seconds: float) -> None:
        """Note that searching a branch up to ``threshold`` took ``seconds``."""
        self._seconds_since_forecast += seconds
        self._branch_seconds += seconds
        last = self._last_search.get(branch.prefix)
        if last is not None:
            self._recent_seconds = _RECENCY * self._recent_seconds + seconds
            forecast = self._forecast(last, threshold)
            self._recent_forecast = _RECENCY * self._recent_forecast + forecast
            self._seconds_before += last.seconds
            self._seconds_after += seconds
            self._weighted_strides += last.seconds * (threshold - last.threshold) / self._stride
        self._last_search[branch.prefix] = _Search(threshold, seconds)

    def record_sequence(self, seconds: float) -> None:
        """Note the time of a step on a complete sequence."""
        self._sequence_seconds += seconds

    def record_split(self, branch: Branch, children: Sequence[OpenBranch]) -> None:
        """Share the time of a branch's last search among its children, most to the lowest."""
        last = self._last_search.pop(branch.prefix, None)
        if last is None or not children:
            return
        bounds = np.array([child.bound for child in children])
        weights = self._growth ** ((bounds.min() - bounds) / self._stride)
        for child, share in zip(children, (weights / weights.sum()).tolist(), strict=True):
            self._last_search[child.branch.prefix] = last._replace(seconds=share * last.seconds)

    def is_too_large(self, branch: Branch, seconds_left: float) -> bool:
        """Tell whether a branch should be split, rather than searched as a whole."""
        last = self._last_search.get(branch.prefix)
        if last is None:
            return False
        max_seconds = max(_MIN_SPLIT_SECONDS, _MAX_BRANCH_SHARE * seconds_left)
        return self._forecast(last, self.threshold) > max_seconds

    def start_pass(self, branches: Sequence[OpenBranch], seconds_left: float) -> bool:
        """Raise a threshold that all nodes have reached. Return False if time is too short."""
        pass_seconds = self._branch_seconds + self._sequence_seconds
        is_quick = pass_seconds < _QUICK_SECONDS
        self._branch_share = 1.0 if is_quick else self._branch_seconds / pass_seconds
        lowest = min(bound for bound, _ in branches)
        if self._affordable_strides(branches, lowest, seconds_left) < _MIN_STRIDES:
            return False

        strides = self._affordable_strides(branches, lowest, self._branch_share * seconds_left)
        if strides < _LAST_PASS_STRIDES:
            highest_strides = _LAST_PASS_STRIDES
        else:
            strides = _STRIDES_WHILE_QUICK if is_quick else 1.0
            highest_strides = strides
        self.threshold = lowest + max(strides, _MIN_STRIDES) * self._stride
        self._highest_threshold = lowest + highest_strides * self._stride
        self._reserve_seconds = _RESERVE_SHARE * seconds_left
        self._branch_seconds = 0.0
        self._sequence_seconds = 0.0
        return True

    def adjust(self, branches: Iterable[OpenBranch], seconds_left: float) -> None:
        """During a pass, move the threshold to what the time allows, if a forecast is due."""
        if self._seconds_since_forecast < _FORECAST_INTERVAL * seconds_left:
            return
        self._seconds_since_forecast = 0.0
        branches = list(branches)
        lowest = min(bound for bound, _ in branches)
        overrun = max(1, self._recent_seconds / max(self._recent_forecast, _CLOCK_RESOLUTION))
        seconds = self._branch_share * (seconds_left - self._reserve_seconds) / overrun
        strides = self._affordable_strides(branches, lowest, seconds)
        affordable = min(lowest + strides * self._stride, self._highest_threshold)
        least_useful = min(lowest + _MIN_STRIDES * self._stride, self.threshold)
        self.threshold = max(affordable, least_useful)

    @property
    def _growth(self) -> float:
        """The factor by which one stride has multiplied the work of the branches so far."""
        mean_strides = max(self._weighted_strides / self._seconds_before, _MIN_MEAN_STRIDES)
        growth = math.pow(self._seconds_after / self._seconds_before, 1 / mean_strides)
        return max(growth, _MIN_GROWTH)

    def _forecast(self, last: _Search, threshold: float) -> float:
        strides = min((threshold - last.threshold) / self._stride, _MAX_STRIDES)
        return last.seconds * math.pow(self._growth, strides)

    def _affordable_strides(
        self, branches: Sequence[OpenBranch], lowest: float, seconds: float
    ) -> float:
        """Return how far above ``lowest`` the branches can be raised in ``seconds``."""
        searches = [self._last_search.get(branch.prefix) for _, branch in branches]
        timed = [search for search in searches if search is not None]
        if not timed:
            return _MAX_STRIDES
        mean_search = _Search(*np.mean(timed, axis=0))
        thresholds, last_seconds = np.array([search or mean_search for search in searches]).T
        strides_to_bound = (np.array([bound for bound, _ in branches]) - lowest) / self._stride
        strides_to_lowest = np.minimum((lowest - thresholds) / self._stride, _MAX_STRIDES)
        growth = self._growth

        fits = 0.0
        too_far = float(_MAX_STRIDES)
        for _ in range(_BISECTIONS):
            strides = (fits + too_far) / 2
            forecasts = last_seconds * growth ** (strides_to_lowest + strides)
            if forecasts[strides_to_bound < strides].sum() < _PLANNED_TIME_SHARE * seconds:
                fits = strides
            else:
                too_far = strides
        return fits
