"""The planner's front door turns a part into a `Solution`.

A `Planner` presolves the part into an instance, has a `Schedule` search it, and has the best plan
checked and costed again in plain Python. If it is asked again, it continues where it stopped.
"""

import math
import threading
import time
from typing import NamedTuple

from capp_core import limits
from capp_core.errors import InputError, check_range, quote
from capp_core.formatting import tidy
from capp_core.model.part.measure import choose_measure
from capp_core.model.part.part import Part
from capp_core.model.part.workpiece import network_of
from capp_core.model.plan.plan import Plan
from capp_core.model.plan.solution import ProgressPoint, Solution
from capp_core.model.plan.volume_order import larger_volumes_first
from capp_core.planner.instance import to_instance
from capp_core.planner.precision import RELATIVE_TOLERANCE, cost_resolution_of
from capp_core.planner.prover import Prover
from capp_core.planner.route_branching import RouteBranching, schedule_for
from capp_core.planner.schedule import QUICK_PROOF_STEPS, Schedule
from capp_core.planner.setup_surcharge import range_of_totals, setups_at_least, with_setup_surcharge
from capp_core.planner.shared_state import SharedState
from capp_core.planner.warm_up import compile_exact_search, compile_quick_search
from capp_core.search.arrays import Array, options_of
from capp_core.search.costing import cost_of
from capp_core.search.translation import clamped_to_plan, to_arrays

OBJECTIVES = ("cost", "time", "setups")
MIN_SECONDS = 0.01  # the shortest time limit that a search can be given


class _Search(NamedTuple):
    """A finished search is kept, so that a later one with the same surcharge can continue it."""

    shared: SharedState
    schedule: Schedule | RouteBranching


class Planner:
    """A planner searches for the best plan of one part under one objective.

    Parameters
    ----------
    part
        The part to plan.
    objective
        One of `OBJECTIVES`, or None for the part's default measure.
    time_limit
        Seconds from now. Compiling the kernels does not count.
    seed
        The seed of the heuristics' random numbers.
    cancel
        Setting this event ends the search with the plan and bound that it has so far.
    measure
        Whether totals are "cost" or "time", if ``objective`` does not say.
    exact_first
        Whether a small part goes to the exact search before the other methods. A first start may
        then not need to compile those. Of several optimal plans, another may be returned.

    Raises
    ------
    InputError
        If an argument is out of range, or the part lacks the costs or times to measure.
    """

    def __init__(
        self,
        part: Part,
        objective: str | None,
        time_limit: float,
        seed: int,
        cancel: threading.Event | None = None,
        measure: str | None = None,
        *,
        exact_first: bool = False,
    ) -> None:
        if objective not in (None, *OBJECTIVES):
            raise InputError(
                f"There is no objective {quote(objective)}.", "Choose cost, time or setups."
            )
        self.part = part
        self.time_limit = _checked_time_limit(time_limit)
        self.seed = check_range("The seed", seed, 0, limits.SEED, whole=True)
        self.measure = choose_measure(part, measure if objective in (None, "setups") else objective)
        self.objective = objective or self.measure
        self.cancel = cancel or threading.Event()

        started = time.monotonic()
        self._arrays = to_arrays(part, self.measure)
        self.network = network_of(part.workpiece)
        self._is_large = len(self.network.units) > QUICK_PROOF_STEPS
        self._exact_first = exact_first and not self._is_large
        compile_seconds = self._compile(self._arrays.shop is not None)
        self.instance = to_instance(self._arrays, self.network)
        # A shop's part may have turned out to need the kernels for a plain one.
        compile_seconds += self._compile(self.instance.constraints is not None)
        self._started = started + compile_seconds

        self._resolution = cost_resolution_of(self.instance.cost_model)
        self._search_by_surcharge: dict[float, _Search] = {}
        self._seconds_at_last_solution = 0.0
        self._seconds_before_this_limit = 0.0

    @property
    def progress(self) -> list[ProgressPoint]:
        """The bounds of the search for the lowest total, from its first feasible plan."""
        search = self._search_by_surcharge.get(0)
        if search is None:
            return []
        forbidden_price = self.instance.cost_model.never
        return [moment for moment in search.shared.progress if moment.total < forbidden_price]

    @property
    def seconds_left(self) -> float:
        """The time until the present limit, and negative after it."""
        return self._started + self.time_limit - time.monotonic()

    @property
    def seconds(self) -> float:
        """The time spent so far, including that under earlier limits."""
        return self._seconds_before_this_limit + time.monotonic() - self._started

    def allow(self, seconds: float, cancel: threading.Event | None = None) -> None:
        """Start a new time limit, under which the next search continues the last."""
        self.time_limit = _checked_time_limit(seconds)
        self._started = time.monotonic()
        self._seconds_before_this_limit = self._seconds_at_last_solution
        self.cancel = cancel or threading.Event()

    def solve(self) -> Solution:
        """Search under the planner's objective until there is a proof or the time is up."""
        if self.objective == "setups":
            return self.minimise_setups(self.seconds_left)
        return self.minimise_total(self.seconds_left)

    def minimise_total(self, seconds: float) -> Solution:
        """Search for the plan with the lowest total."""
        shared = self.race(seconds)
        return self.make_solution(self.incumbent_of(shared), self.measure, shared.bound, shared.met)

    def minimise_setups(self, seconds: float) -> Solution:
        """Search for the plan with the fewest setups, and among those for the lowest total.

        A surcharge on each setup puts setups first (see `setup_surcharge.py`). It may be so large
        that floating point loses the differences in cost. The first search then settles only the
        number of setups. Further searches settle the total, each with a smaller surcharge that is
        just enough to keep the number of setups from rising.
        """
        ends_at = self.seconds + seconds
        lowest_total, highest_total = range_of_totals(self.instance, self.network)
        surcharge = float(math.ceil(highest_total - lowest_total) + 1)
        task_count = len(self.instance.least_use)
        one_search_suffices = self._is_precise_at(highest_total + surcharge * task_count)

        shared = self.race(seconds if one_search_suffices else seconds / 2, surcharge)
        plan = self.incumbent_of(shared)
        setup_bound = plan.setups
        if not shared.met:
            setup_bound = min(setup_bound, setups_at_least(shared.bound, highest_total, surcharge))

        while not one_search_suffices and not self._has_proof(shared):
            possible_saving = plan.total - lowest_total + self._resolution
            smaller_surcharge = 10.0 ** math.ceil(math.log10(possible_saving))
            if smaller_surcharge >= surcharge:
                break
            surcharge = smaller_surcharge
            seconds_left = max(MIN_SECONDS, ends_at - self.seconds)
            shared = self.race(seconds_left, surcharge, shared.plan)
            plan = self.incumbent_of(shared)

        bound = max(lowest_total, shared.bound - surcharge * (plan.setups - 1))
        proven = self._has_proof(shared) and setup_bound == plan.setups
        return self.make_solution(plan, "setups", bound, proven, setup_bound)

    def race(self, seconds: float, surcharge: float = 0, start: Array | None = None) -> SharedState:
        """Run one search, which continues any earlier one with the same surcharge.

        Parameters
        ----------
        seconds
            The time limit of this search.
        surcharge
            What each change of setup costs on top of its price.
        start
            The steps of a plan to start from, unless there is an earlier search to continue.

        Returns
        -------
        SharedState
            The state in which the search ended. Its cost and bound include the surcharges.
        """
        instance = with_setup_surcharge(self.instance, surcharge)
        shared = SharedState(instance, time.monotonic() + seconds, self.cancel, self.network)
        if start is not None:
            shared.offer(start)
        previous = self._search_by_surcharge.get(surcharge)
        if previous is None:
            schedule = schedule_for(self.part, shared, self.seed)
        else:
            schedule = previous.schedule
            shared.resume_from(previous.shared)
        self._search_by_surcharge[surcharge] = _Search(shared, schedule)
        if not self._is_settled_by_exact_search(shared):
            schedule.run(shared)
        self._started += shared.paused_seconds
        shared.record_progress()
        return shared

    def incumbent_of(self, shared: SharedState) -> Plan:
        """Return a search's best plan, or raise `InputError` if that makes a forbidden move."""
        forbidden_price = shared.instance.cost_model.never
        if shared.cost < forbidden_price:
            return self.checked(shared.plan)
        if shared.bound >= forbidden_price / 2:  # every plan without such a move costs less
            raise InputError(
                "Every plan needs a move between machines that is never allowed.",
                "Allow more moves, or give operations more machines.",
            )
        raise InputError(
            "The time limit ended before any plan was found.",
            "Raise the time limit, or allow more moves between machines.",
        )

    def checked(self, steps: Array) -> Plan:
        """Turn steps of the instance into a checked `Plan`, with larger volumes first."""
        original_steps = self.instance.origin[options_of(steps)]
        cost = cost_of(self.instance.cost_model, steps)
        plan = clamped_to_plan(self.part, self.measure, self._arrays, original_steps, cost)
        return larger_volumes_first(self.part, plan)

    def make_solution(
        self, plan: Plan, objective: str, bound: float, proven: bool, fewest_setups: int = 1
    ) -> Solution:
        """Combine a plan and its bound. A proof that rounding could have spoilt is withheld."""
        if proven and not self._is_precise_at(plan.total):
            proven = False
            bound = plan.total * (1 - 10 * RELATIVE_TOLERANCE)
        self._seconds_at_last_solution = self.seconds
        return Solution(
            plan=plan,
            objective=objective,
            lower_bound=plan.total if proven else min(tidy(bound), plan.total),
            optimal=proven,
            fewest_setups=fewest_setups,
            seconds=self._seconds_at_last_solution,
        )

    def _is_settled_by_exact_search(self, shared: SharedState) -> bool:
        """Run the exact search if it is to come first, and tell whether it closed the gap.

        If it did not, the heuristics are compiled, and later searches start with them.
        """
        if not self._exact_first:
            return False
        Prover(shared).run_without_heuristics()
        if shared.met:
            return True
        self._exact_first = False
        shared.discount(self._compile(self.instance.constraints is not None))
        return False

    def _compile(self, for_shop: bool) -> float:
        """Compile what the next search starts with, and return the seconds that it took."""
        if self._exact_first:
            return compile_exact_search(for_shop)
        return compile_quick_search(for_shop, self._is_large)

    def _has_proof(self, shared: SharedState) -> bool:
        return shared.met and self._is_precise_at(shared.cost)

    def _is_precise_at(self, total: float) -> bool:
        """Tell whether rounding in totals of this size is too small to hide a real difference."""
        return 2 * RELATIVE_TOLERANCE * total < self._resolution


def _checked_time_limit(seconds: float) -> float:
    return check_range("The time limit", seconds, MIN_SECONDS, limits.PLANNER_SECONDS)
