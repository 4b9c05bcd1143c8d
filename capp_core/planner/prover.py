"""The prover raises the lower bound with three methods that build on each other.

1. The pattern database (`exact/pattern_database.py`) respects the order of the tasks, but usually
   ignores the tools.
2. The integer programme (`bounds/unordered_relaxation.py`) counts the tools, but ignores the
   order. It takes the pattern's value as a cut.
3. The dynamic programme (`exact/dynamic_programme.py`) is exact, and the pattern database prunes
   it. It either finishes or leaves a lower bound.

They run first on small budgets, and then on all the time and memory that there is. The pattern is
kept from run to run, and grows further in each.
"""

import time
from collections.abc import Callable

from capp_core import memory
from capp_core.planner.bounds.unordered_relaxation import relaxation_bound
from capp_core.planner.exact import dynamic_programme
from capp_core.planner.exact.bit_sets import MAX_MEMBERS
from capp_core.planner.exact.chains import Chains, cut_into_chains, pack_chains
from capp_core.planner.exact.completion_bound import make_completion_bound, pattern_lower_bound
from capp_core.planner.exact.pattern_database import PatternContext, empty_pattern, grow_pattern
from capp_core.planner.exact.start_sets import start_sets_of
from capp_core.planner.exact.state_relaxation import relax_states
from capp_core.planner.shared_state import SharedState
from capp_core.search.arrays import Array

# Budgets are counted in entries of the pattern's table and in labels of the dynamic programme.
# The quick run has fixed budgets, so that its result does not depend on the clock.
_QUICK_MAX_TASKS = 64
_QUICK_ENTRIES = 400_000
_QUICK_LABELS = 800_000
_CEILING_RISE = 1.04  # from search to search, where there is no good incumbent
_FRONTIER_ENTRIES = 4_000_000

# Later runs are limited by the time left and by memory.
_ENTRIES_PER_SECOND = 6_000_000
_MAX_ENTRIES = 56_000_000
_MAX_LABELS = 20_000_000
_LARGEST_SEARCH_BYTES = 10 * _MAX_ENTRIES + 18 * _MAX_LABELS  # with the copies made while growing
_MIN_MEMORY_SHARE = 0.01  # of the largest search, however little memory is free
_SMALL_RUN_DIVISOR = 12  # a small run gets this fraction of a large run's entries

# The shares of its time that each kind of run gives to each method.
_SMALL_PATTERN_SHARE = 0.03
_SMALL_SEARCH_SHARE = 0.05
_SMALL_INTEGER_PROGRAMME_SHARE = 0.4
_LARGE_PATTERN_SHARE = 0.6
_LARGE_INTEGER_PROGRAMME_SHARE = 0.6
_FRONTIER_PATTERN_SHARE = 0.2
_FRONTIER_SEARCH_SHARE = 0.6

_FAR_BEHIND = 0.95  # times the best bound

_MAX_INTEGER_PROGRAMME_OPTIONS = 12_000  # beyond this, HiGHS overruns a time limit of seconds
_MIN_INTEGER_PROGRAMME_SECONDS = 0.01
_MAX_INTEGER_PROGRAMME_SECONDS = 15
_SOLVER_MARGIN_SECONDS = 0.3  # for HiGHS to hand back its bound before the deadline


class Prover:
    """A prover raises the lower bound of one search, and offers it any better plan that it finds.

    Creating one already raises the bound to that of the empty pattern.

    Attributes
    ----------
    bound
        The highest bound that its own methods have reached.
    """

    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self.bound = 0.0
        instance = shared.instance
        starts = start_sets_of(instance, shared.network)
        chains = cut_into_chains(instance.rules, starts.kinds)
        self._context = PatternContext(
            relax_states(instance), instance.rules.before, chains, starts
        )
        self._pattern = empty_pattern(self._context)
        self._last_cut_value = -1.0  # the pattern's value when the integer programme last ran

        # These stay None if the dynamic programme cannot represent the instance.
        self._packed_chains: Chains | None = None
        group_count = len(instance.constraints.hold_start) - 1 if instance.constraints else 0
        if starts.is_complete and group_count <= MAX_MEMBERS:
            self._packed_chains = pack_chains(chains, instance.rules.before)
        self._raise_bound(pattern_lower_bound(instance, self._context, self._pattern))

    @property
    def is_far_behind(self) -> bool:
        """Whether another method's bound is so much higher that the exact search has no chance."""
        return self.bound < _FAR_BEHIND * self._shared.raw_bound

    def run_quick(self) -> None:
        """Do a small, fixed amount of work, which settles most parts of up to 30 operations."""
        if len(self._shared.plan) <= _QUICK_MAX_TASKS and self._packed_chains is not None:
            self._grow_pattern(_QUICK_ENTRIES, self._shared.over)
            self._search_below_ceiling(_QUICK_LABELS, self._shared.over)

    def run_without_heuristics(self) -> None:
        """Try to settle a small part on the quick run's budgets, from a poor incumbent.

        A high ceiling would prune too little, so it rises from the lower bound until a plan fits.
        """
        shared = self._shared
        if self._packed_chains is None:
            return
        self._grow_pattern(_QUICK_ENTRIES, shared.over)
        while not shared.over():
            ceiling = _CEILING_RISE * self.bound
            if not 0 < ceiling < shared.ceiling:
                self._search_below_ceiling(_QUICK_LABELS, shared.over)
                return
            outcome = self._search(ceiling, _QUICK_LABELS, shared.over)
            for plan in outcome.plans:
                shared.offer(plan)
            if not outcome.complete:
                return
            self._raise_bound(min(outcome.bound, shared.upper_bound))

    def run_small(self, with_programme: bool) -> None:
        """Run the methods on a fraction of the memory. The integer programme is optional."""
        shared = self._shared
        seconds = shared.seconds_left
        budget = _affordable_entries(seconds) // _SMALL_RUN_DIVISOR
        self._grow_pattern(budget, _stop_after(_SMALL_PATTERN_SHARE * seconds, shared.over))
        if with_programme:
            self._solve_integer_programme(_SMALL_INTEGER_PROGRAMME_SHARE * seconds)
        if not self.is_far_behind:
            should_stop = _stop_after(_SMALL_SEARCH_SHARE * seconds, shared.over)
            self._search_below_ceiling(budget, should_stop)

    def run_large(self, seconds: float, with_programme: bool) -> None:
        """Run the methods for ``seconds`` on all the memory. The integer programme is optional."""
        shared = self._shared
        budget = _affordable_entries(seconds)
        should_stop = _stop_after(seconds, shared.over)
        if should_stop():
            return
        self._grow_pattern(budget, _stop_after(_LARGE_PATTERN_SHARE * seconds, shared.over))
        has_stronger_cut = self._pattern.value > self._last_cut_value
        if with_programme and has_stronger_cut:
            self._solve_integer_programme(_LARGE_INTEGER_PROGRAMME_SHARE * shared.seconds_left)
        self._search_below_ceiling(min(_affordable_labels(), budget), should_stop)

    def best_plans_by_setups(self, ceiling: float, max_setups: int) -> list[Array]:
        """Return plans that include every point of the trade-off between setups and cost.

        Only plans that cost at most ``ceiling`` and have at most ``max_setups`` setups count. The
        list is empty if the dynamic programme cannot finish.
        """
        if self._packed_chains is None:
            return []
        # A closed gap does not end this search, which also wants plans that are not the cheapest.
        shared = self._shared
        pattern_seconds = _FRONTIER_PATTERN_SHARE * shared.seconds_left
        self._grow_pattern(_FRONTIER_ENTRIES, _stop_after(pattern_seconds, shared.is_interrupted))
        search_seconds = _FRONTIER_SEARCH_SHARE * shared.seconds_left
        should_stop = _stop_after(search_seconds, shared.is_interrupted)
        return self._search(ceiling, _affordable_labels(), should_stop, max_setups).plans

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._shared.raise_bound(bound)

    def _grow_pattern(self, max_entries: int, should_stop: Callable[[], bool]) -> None:
        for larger_pattern in grow_pattern(self._context, self._pattern, max_entries, should_stop):
            self._pattern = larger_pattern
        bound = pattern_lower_bound(self._shared.instance, self._context, self._pattern)
        self._raise_bound(bound)

    def _solve_integer_programme(self, seconds: float) -> None:
        shared = self._shared
        self._last_cut_value = self._pattern.value
        if shared.over() or len(shared.instance.options.steps) > _MAX_INTEGER_PROGRAMME_OPTIONS:
            return
        seconds = min(
            seconds, shared.seconds_left - _SOLVER_MARGIN_SECONDS, _MAX_INTEGER_PROGRAMME_SECONDS
        )
        seconds = max(_MIN_INTEGER_PROGRAMME_SECONDS, seconds)
        cut_tasks = self._pattern.tasks
        cut_value = self._pattern.value
        if self._context.relaxed.whole:
            # The cut is on machine and setup changes, but this value includes tool changes too.
            cut_tasks = frozenset()
            cut_value = 0.0
        bound = relaxation_bound(
            shared.instance, seconds, cut_tasks, cut_value, shared.over, shared.network
        )
        self._raise_bound(bound)

    def _search_below_ceiling(self, max_labels: int, should_stop: Callable[[], bool]) -> None:
        """Look for a plan that beats the incumbent, and report the plan or bound that results."""
        shared = self._shared
        if self._packed_chains is None or shared.over():
            return
        # Read the ceiling first. The other thread may improve the incumbent between the two reads,
        # and finding nothing below the new ceiling would not prove the old cost to be a bound.
        ceiling = shared.ceiling
        incumbent_cost = shared.upper_bound
        outcome = self._search(ceiling, max_labels, should_stop)
        for plan in outcome.plans:
            shared.offer(plan)
        incumbent_is_optimal = outcome.complete and not outcome.plans
        if incumbent_is_optimal:
            self._raise_bound(incumbent_cost)
        else:
            self._raise_bound(min(outcome.bound, incumbent_cost))

    def _search(
        self, ceiling: float, max_labels: int, should_stop: Callable[[], bool], max_setups: int = 0
    ) -> dynamic_programme.Outcome:
        assert self._packed_chains is not None
        instance = self._shared.instance
        return dynamic_programme.search(
            instance,
            self._packed_chains,
            self._context.starts,
            make_completion_bound(instance, self._context, self._pattern),
            ceiling,
            max_labels,
            should_stop,
            max_setups=max_setups,
        )


def _stop_after(seconds: float, has_ended: Callable[[], bool]) -> Callable[[], bool]:
    """Return a test that is true once ``seconds`` have passed, or ``has_ended`` is."""
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline or has_ended()


def _memory_share() -> float:
    """Return the share of the largest search that fits in the free memory."""
    return min(1.0, max(_MIN_MEMORY_SHARE, memory.room_for_a_job() / _LARGEST_SEARCH_BYTES))


def _affordable_entries(seconds: float) -> int:
    return int(min(_memory_share() * _MAX_ENTRIES, _ENTRIES_PER_SECOND * max(seconds, 0)))


def _affordable_labels() -> int:
    return int(_memory_share() * _MAX_LABELS)
