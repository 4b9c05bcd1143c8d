"""A search over the sequence of visits to machines, level by level.

The open *nodes* are branches of the tree (tree.py) and whole sequences. Together they hold every
plan that could beat the best one, so the least of their bounds is a bound on all. The lowest node
is worked on until it reaches the *level*: a branch by a dive, which may add whole sequences, and a
whole sequence by finishing.py. When all have reached it, the level rises.

Several threads may work at once, and a later race goes on from where the last one stopped.
"""

import heapq
import itertools
import math
import threading
import time
from collections.abc import Callable

from capp_core.planner.race import Race
from capp_core.planner.visits.dive import Dive
from capp_core.planner.visits.finishing import Finisher, Whole
from capp_core.planner.visits.outline import Outline
from capp_core.planner.visits.sequences import greedy_plan
from capp_core.planner.visits.tree import Branch, Visits, least_cut, smaller_tree

_MOST_MACHINES, _MOST_TASKS, _MOST_OPTIONS = 24, 400, 12_000
_MOST_SEQUENCES = 200_000
_STRIDE = 0.01  # of the best total: the usual rise of the level
_SAMPLE = 12  # nodes, from which the time for the rest is foreseen
_GROWTH = 3.6  # of the work, with each stride
_QUICK_SECONDS = 0.1
_LEADS = 8  # sequences in which the search for plans is told to look


def is_within_reach(outline: Outline) -> bool:
    machines, options = outline.can.any(axis=0).sum(), len(outline.instance.options.steps)
    return (
        bool(machines <= _MOST_MACHINES)
        and len(outline.can) <= _MOST_TASKS
        and options <= _MOST_OPTIONS
    )


class VisitSearch:
    def __init__(self, outline: Outline, race: Race, halted: Callable[[], bool]) -> None:
        self._tree, self._level = smaller_tree(outline, race.cost, race.seconds_left, halted)
        self._finisher, self._lock = Finisher(outline), threading.Lock()
        self._open: list[tuple[float, int, Branch | Whole]] = []
        self._taken: dict[int, float] = {}  # the bounds of the nodes that threads are working on
        self._numbers, self._seen = itertools.count(), set[Visits]()
        self._stuck = math.inf  # the least bound of the nodes on which nothing more can be done
        self._work, self._workers = 0.0, 0  # seconds spent at this level, and by how many threads
        self._count = 0  # of the nodes that took that time
        self._add(race, self._level, self._tree.root)
        if outline.is_whole and not halted():
            for visits in self._tree.promising(race.cost, _LEADS):
                race.leads.append(greedy_plan(outline, visits))

    @property
    def bound(self) -> float:
        with self._lock:
            return min(
                self._stuck, *self._taken.values(), self._open[0][0] if self._open else math.inf
            )

    @property
    def spent(self) -> bool:
        return self.bound >= self._stuck or len(self._seen) > _MOST_SEQUENCES

    def run(self, race: Race, halted: Callable[[], bool]) -> None:
        dive = self._tree.new_dive()
        self._workers += 1
        while self._report(race) <= race.ceiling and not self.spent and not halted():
            if not (taken := self._take(race)):
                time.sleep(0.01)  # another thread has the last node below the level
                continue
            (bound, number, node), began = taken, time.monotonic()
            level = min(self._level, _just_enough(race))
            if isinstance(node, Whole):
                bound = max(bound, self._finisher.bound(race, node, level, halted))
                self._add(race, bound, node, node.stuck)
            else:
                self._dive(race, dive, node, bound, level, halted)
            with self._lock:
                self._count += 1
                self._work += time.monotonic() - began
                del self._taken[number]
        self._workers -= 1

    def _report(self, race: Race) -> float:
        bound = self.bound
        race.raise_bound(min(bound, race.cost))
        return bound

    def _take(self, race: Race) -> tuple[float, int, Branch | Whole] | None:
        with self._lock:
            if not self._open or self._open[0][0] > race.ceiling:
                return None
            if self._open[0][0] >= self._level:
                if self._taken:
                    return None
                self._level, self._work, self._count = self._open[0][0] + self._rise(race), 0.0, 0
            elif self._count >= _SAMPLE:
                self._lower_if_late(race)
            bound, number, _ = node = heapq.heappop(self._open)
            self._taken[number] = bound
            return node

    def _rise(self, race: Race) -> float:
        """Only a level that is reached counts, so the last one is fitted to the time left."""
        strides = 1.5 if self._work < _QUICK_SECONDS else 1.0
        room = 0.85 * race.seconds_left * self._workers / max(self._work, _QUICK_SECONDS)
        if room < _GROWTH**2.7:
            strides = max(0.1, math.log(max(room, 1), _GROWTH))
        return strides * _STRIDE * race.cost

    def _lower_if_late(self, race: Race) -> None:
        below = sum(bound < self._level for bound, *_ in self._open)
        late = (
            below * self._work / self._count / max(0.01, 0.93 * race.seconds_left * self._workers)
        )
        if late > 1.05:
            lower = self._level - math.log(late, _GROWTH) * _STRIDE * race.cost
            self._level = max(lower, (self._open[0][0] + self._level) / 2)
            self._work, self._count = 0.0, 0

    def _add(self, race: Race, bound: float, node: Branch | Whole, stuck: bool = False) -> None:
        with self._lock:
            if bound <= race.ceiling and stuck:
                self._stuck = min(self._stuck, bound)
            elif bound <= race.ceiling:
                heapq.heappush(self._open, (bound, next(self._numbers), node))

    def _dive(
        self,
        race: Race,
        dive: Dive,
        branch: Branch,
        bound: float,
        level: float,
        halted: Callable[[], bool],
    ) -> None:
        """The root is cut into branches, once. Any other branch is searched, and stays open."""
        bound, is_root = max(bound, self._tree.price(dive, branch, level)), not branch.visits
        if bound >= level and not is_root:
            self._add(race, bound, branch)
            return
        deepest = self._tree.branching_depth() if is_root else 0
        for found in self._tree.below(dive, _just_enough(race) if is_root else level, deepest):
            own, node = found or (0.0, ())
            if isinstance(node, Branch):
                self._add(race, max(bound, own), node, stuck=not is_root)
            elif node and node not in self._seen:
                self._seen.add(node)
                self._add(race, max(bound, own), Whole(node))
            if not is_root and halted():
                break
        else:
            bound = max(bound, least_cut(dive))
        self._add(race, bound, branch)


def _just_enough(race: Race) -> float:
    """The least bound that rules a node out."""
    ceiling = race.ceiling
    return max(ceiling + 0.01 * (race.cost - ceiling), math.nextafter(ceiling, math.inf))
