"""How high a threshold the branch and bound can reach in the time that is left.

An open *node* of the tree is either a *branch*, which is a subtree, or a complete sequence.

A threshold becomes a lower bound only when every open node has reached it, and the search of a
branch starts anew at each threshold. So the last threshold should just fit into the time limit.
The forecast takes the work to grow exponentially, with a *stride* of 1% of the upper bound:

    work(threshold + k strides) = work(threshold) · 2.8^k

Branches can differ greatly in work. Those with the lowest bounds are searched first and tend to be
the hardest, so their mean would overestimate the rest. Each branch is therefore forecast from its
own last search, and only the other nodes from their mean.

The 2.8 and the other constants are working values. A poor forecast wastes time, but it cannot make
a bound wrong.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from capp_core.planner.bounds.visits.benders.decomposition import CompleteSequence
from capp_core.planner.bounds.visits.tree import Branch, Machines

# The model of the work
_STRIDE_SHARE = 0.01  # of the upper bound: the usual rise of the threshold
_GROWTH_PER_STRIDE = 2.8
_MAX_FORECAST_STRIDES = 10  # a branch's forecast grows no further, so that it cannot overflow

# Raising the threshold
_QUICK_SECONDS = 0.1  # a pass over the nodes that took less is too short to forecast from
_STRIDES_WHILE_QUICK = 1.5  # such passes are cheap, so larger rises save repeating them
_LAST_RISE_STRIDES = 3.0  # if the time allows fewer strides, they are all taken in one last rise
_MIN_STRIDES = 0.1  # a smaller rise would take nearly as long
_PLANNED_TIME_SHARE = 0.9  # of the time left, which that last rise is planned to take

# Lowering it again, when a pass turns out slower than planned
_MIN_SAMPLE = 12  # nodes that must be timed before the rest of the pass is forecast
_REPLANNED_TIME_SHARE = 0.93  # of the time left; more than above, since the forecast is now better
_TOLERATED_OVERRUN = 1.05  # a forecast this much above the time left is taken as noise
_MIN_SECONDS = 0.01  # a floor on the time left, which avoids a division by 0

Node = Branch | CompleteSequence


class _BranchSearch(NamedTuple):
    """The last search of a branch."""

    threshold: float
    seconds: float


@dataclass
class _Sample:
    """The times of the nodes that were worked on since the threshold last moved."""

    forecast_count: int = 0  # branches that had been searched before, and so had a forecast
    forecast_seconds: float = 0.0  # what they were expected to take
    actual_seconds: float = 0.0  # what they took
    other_count: int = 0
    other_seconds: float = 0.0


class ThresholdSchedule:
    """Times the work on nodes, and says how far to move the threshold.

    Wherever it takes ``seconds_left``, that is the sum over all threads that will search.
    """

    def __init__(self, upper_bound: float) -> None:
        self._stride = _STRIDE_SHARE * upper_bound
        self._sample = _Sample()
        self._last_search: dict[Machines, _BranchSearch] = {}  # by the branch's prefix
        self._sequence_seconds = 0.0  # spent on complete sequences since the threshold last rose

    def record(self, node: Node, threshold: float, seconds: float) -> None:
        """Note that working on a node up to ``threshold`` took ``seconds``."""
        sample = self._sample
        forecast = self._forecast_seconds(node, threshold)
        if forecast:
            sample.forecast_count += 1
            sample.forecast_seconds += forecast
            sample.actual_seconds += seconds
        else:
            sample.other_count += 1
            sample.other_seconds += seconds

        if isinstance(node, Branch):
            self._last_search[node.prefix] = _BranchSearch(threshold, seconds)
        else:
            self._sequence_seconds += seconds

    def fits_a_pass(self, nodes: Iterable[Node], threshold: float, seconds_left: float) -> bool:
        """Tell whether there is time to search the branches again, even to no higher threshold."""
        return sum(self._forecast_seconds(node, threshold) for node in nodes) < seconds_left

    def plan_rise(self, nodes: Iterable[Node], threshold: float, seconds_left: float) -> float:
        """Start a new pass, and return how far to raise a threshold that all nodes have reached."""
        branch_seconds = sum(self._forecast_seconds(node, threshold) for node in nodes)
        pass_seconds = self._sequence_seconds + branch_seconds
        self._sample = _Sample()
        self._sequence_seconds = 0.0

        affordable_growth = _PLANNED_TIME_SHARE * seconds_left / max(pass_seconds, _QUICK_SECONDS)
        if affordable_growth < _GROWTH_PER_STRIDE**_LAST_RISE_STRIDES:
            affordable_strides = math.log(max(affordable_growth, 1), _GROWTH_PER_STRIDE)
            strides = max(_MIN_STRIDES, affordable_strides)
        elif pass_seconds < _QUICK_SECONDS:
            strides = _STRIDES_WHILE_QUICK
        else:
            strides = 1.0
        return strides * self._stride

    def plan_fall(self, pending: Iterable[Node], threshold: float, seconds_left: float) -> float:
        """Return how far to lower the threshold, so that the nodes still below reach it in time."""
        sample = self._sample
        if sample.forecast_count + sample.other_count < _MIN_SAMPLE:
            return 0.0

        correction = 1.0
        if sample.forecast_count:
            correction = sample.actual_seconds / sample.forecast_seconds
        mean_seconds = sample.other_seconds / max(1, sample.other_count)
        forecasts = (correction * self._forecast_seconds(node, threshold) for node in pending)
        seconds_needed = sum(forecast or mean_seconds for forecast in forecasts)

        overrun = seconds_needed / max(_MIN_SECONDS, _REPLANNED_TIME_SHARE * seconds_left)
        if overrun <= _TOLERATED_OVERRUN:
            return 0.0
        self._sample = _Sample()
        return math.log(overrun, _GROWTH_PER_STRIDE) * self._stride

    def _forecast_seconds(self, node: Node, threshold: float) -> float:
        """Extrapolate from a branch's last search. Return 0 for a node that has had none."""
        if isinstance(node, CompleteSequence) or node.prefix not in self._last_search:
            return 0.0
        last = self._last_search[node.prefix]
        strides = min((threshold - last.threshold) / self._stride, _MAX_FORECAST_STRIDES)
        return last.seconds * math.pow(_GROWTH_PER_STRIDE, strides)
