"""A logic-based Benders decomposition of all plans with one complete sequence of machine visits.

Once each task has its visit, the visits can be ordered independently. So the *master problem*, an
integer programme, assigns tasks to visits and underestimates each visit's cost. A *subproblem* for
each visit finds the exact cost by dynamic programming, and a *cut* tells the master what it missed.

    solve the master's linear relaxation, which is quick and may already discard the sequence
    search the master by branch and bound, and at each solution that gives every task one visit:
        solve the subproblem of each visit; together they give a plan
        for each visit that costs more than the master paid for it:
            drop the tasks without which it costs as much, and add a cut on the rest
        if there was no such visit, close the node

The master keeps its tree when cuts are added, which is known as branch and check. It is searched
one step at a time, so a sequence gets only as much work as it takes to reach a target. A cut
depends only on a machine and some tasks, so all sequences share it.

For the method, see J. N. Hooker, "Logic-based Benders Decomposition for Large-scale Optimization",
arXiv:1910.11944.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.highs import Tree
from capp_core.planner.bounds.visits.benders.master_problem import MasterProblem
from capp_core.planner.bounds.visits.benders.visit_subproblem import (
    MAX_LABELS,
    VisitSolution,
    solve_visit,
)
from capp_core.planner.bounds.visits.relations import relations_of
from capp_core.planner.bounds.visits.visit_model import VisitModel
from capp_core.planner.shared_state import SharedState
from capp_core.search.arrays import Array, setups_of, tasks_of
from capp_core.search.costing import cost_of

_STEP_SECONDS = 2.0  # at most, so that one hard sequence does not hold up the others
_STEP_SECONDS_GROWTH = 4  # after a step that was too short for even one linear programme
_MIN_STEP_SECONDS = 0.01
_RESERVED_SECONDS = 0.05  # before the planner's deadline, for the solver's answer to arrive

_MIN_VIOLATION = 1e-4  # in the master's units; a smaller shortfall may be the solver's tolerance
_TEST_LABELS = MAX_LABELS // 5  # a task stays in a cut if it takes more to show that it can go
_ROUNDING = 1e-9  # relative; a smaller saving is none


@dataclass
class CompleteSequence:
    """A leaf of the branch-and-bound tree, and how far its decomposition has got."""

    machines: tuple[int, ...]  # of each visit
    relaxation_is_solved: bool = False
    tree: Tree | None = None  # of the master's branch and bound
    least_closed_bound: float = math.inf  # of the nodes whose solution needed no cut
    has_hard_visits: bool = False  # whether a subproblem was too large to settle a solution
    step_seconds: float = _STEP_SECONDS
    is_stuck: bool = False  # whether further steps cannot raise its bound


class _Cut(NamedTuple):
    """A visit to ``machine`` that does all of ``tasks`` costs at least ``cost``."""

    machine: int
    tasks: Array
    cost: float


class _Check(NamedTuple):
    """What the subproblems say about a solution of the master."""

    found_cut: bool
    is_exact: bool  # whether each visit's best order was found


class BendersDecomposition:
    """The cuts and the solved subproblems of one part, which all of its sequences share."""

    def __init__(self, model: VisitModel) -> None:
        self._model = model
        self._relations = relations_of(model)
        self._cuts: list[_Cut] = []
        self._solved_visits: dict[tuple[int, bytes], VisitSolution] = {}  # by machine and tasks

    def step(
        self,
        shared: SharedState,
        sequence: CompleteSequence,
        target: float,
        should_stop: Callable[[], bool],
    ) -> float:
        """Search the master up to its next solution, check that, and return the master's bound.

        Parameters
        ----------
        shared
            Holds the time limit, and is offered the plan that the subproblems give.
        sequence
            The sequence, whose progress is updated.
        target
            The bound need not go beyond this in this step.
        should_stop
            Polled while the master and the subproblems are solved.

        Returns
        -------
        float
            A lower bound on every plan with this sequence, or -inf if the solver gave none.
        """
        master = MasterProblem(self._model, self._relations, sequence.machines)
        seconds = min(sequence.step_seconds, shared.seconds_left - _RESERVED_SECONDS)
        seconds = max(_MIN_STEP_SECONDS, seconds)
        cutoff = shared.discarding_bound - master.constant
        started = time.monotonic()
        if sequence.relaxation_is_solved:
            master.add_setup_orders()
            self._add_known_cuts(master)
            result = master.search(
                sequence.tree,
                seconds,
                should_stop,
                target=target - master.constant,
                cutoff=cutoff,
                # Where the subproblems cannot raise the bound, the other variables still can.
                decisive=None if sequence.has_hard_visits else master.decisive,
            )
            sequence.tree = result.tree or sequence.tree
        else:
            result = master.solve(seconds, should_stop, cutoff=cutoff, integer=False)
            sequence.relaxation_is_solved = result.finished

        if not result.finished and not should_stop() and seconds == sequence.step_seconds:
            # A solver that gives up long before its limit does not work, and more time is no help.
            sequence.is_stuck = time.monotonic() - started < seconds / 2
            if result.bound == -math.inf:
                sequence.step_seconds *= _STEP_SECONDS_GROWTH

        bound = result.bound + master.constant
        if result.tree is not None and result.values is not None:
            check = self._solve_subproblems(shared, master, result.values, should_stop)
            if not check.found_cut and not should_stop():
                if check.is_exact or sequence.has_hard_visits:
                    closed_bound = master.close_solution_node(result.tree) + master.constant
                    sequence.least_closed_bound = min(sequence.least_closed_bound, closed_bound)
                sequence.has_hard_visits |= not check.is_exact
        sequence.is_stuck |= bound >= sequence.least_closed_bound
        return min(bound, sequence.least_closed_bound)

    def _add_known_cuts(self, master: MasterProblem) -> None:
        for cut in list(self._cuts):  # a copy, since another thread may add to them
            for visit, machine in enumerate(master.machines):
                if machine == cut.machine and master.can_do_all(visit, cut.tasks):
                    master.add_cut(visit, cut.tasks, cut.cost)

    def _solve_subproblems(
        self,
        shared: SharedState,
        master: MasterProblem,
        values: Array,
        should_stop: Callable[[], bool],
    ) -> _Check:
        """Cost each visit of a master solution, make the cuts, and offer the plan."""
        found_cut = False
        steps_by_visit = []
        for visit, machine in enumerate(master.machines):
            tasks = master.tasks_in(visit, values)
            # The cutoff keeps the cost finite where the labels or a cycle allow no order at all.
            solution = self._solve_visit(machine, tasks, should_stop, shared.upper_bound)
            if solution.steps is not None:
                steps_by_visit.append(solution.steps)
            if solution.cost > master.cost_paid(visit, values) + _MIN_VIOLATION * master.unit:
                cut = _Cut(machine, tasks, solution.cost)
                # A task that is fixed to the visit is there in every solution of this sequence.
                keep = master.is_fixed[tasks] | self._plainly_needed(cut, solution.steps)
                self._cuts.append(self._strengthen(cut, tasks[~keep], should_stop))
                found_cut = True

        is_exact = len(steps_by_visit) == len(master.machines)
        if is_exact:
            plan = np.concatenate(steps_by_visit)
            if _is_feasible(self._model, plan):
                shared.offer(plan)
        return _Check(found_cut, is_exact)

    def _plainly_needed(self, cut: _Cut, steps: Array | None) -> Array:
        """Tell for each of a cut's tasks whether its best order gets cheaper by leaving it out."""
        is_needed = np.zeros(len(cut.tasks), np.bool_)
        if steps is None or len(steps) == 1:
            return is_needed
        instance = self._model.instance
        cost = cost_of(instance.cost_model, steps)
        for index, task in enumerate(cut.tasks):
            first, end = instance.machine_start[task, cut.machine : cut.machine + 2]
            least_use = instance.cost_model.use[first:end].min()
            without = cost_of(instance.cost_model, steps[tasks_of(steps) != task])
            is_needed[index] = without + least_use < cost * (1 - _ROUNDING)
        return is_needed

    def _strengthen(self, cut: _Cut, candidates: Array, should_stop: Callable[[], bool]) -> _Cut:
        """Drop each candidate without which the visit costs as much, so the cut binds more often.

        Each test solves a subproblem. So after a success, twice as many are dropped at once.
        """
        tasks = cut.tasks
        count = 1
        while len(candidates):
            fewer = np.setdiff1d(tasks, candidates[:count])
            cost = self._solve_visit(cut.machine, fewer, should_stop, cut.cost, _TEST_LABELS).cost
            if cost >= cut.cost * (1 - _ROUNDING):
                cut = cut._replace(cost=min(cost, cut.cost))
                tasks = fewer
                candidates = candidates[count:]
                count *= 2
            elif min(count, len(candidates)) == 1:
                candidates = candidates[1:]
            else:
                count = 1
        return cut._replace(tasks=tasks)

    def _solve_visit(
        self,
        machine: int,
        tasks: Array,
        should_stop: Callable[[], bool],
        cutoff: float,
        max_labels: int = MAX_LABELS,
    ) -> VisitSolution:
        """Solve a subproblem, and remember its solution if that is exact."""
        key = (machine, tasks.tobytes())
        if key in self._solved_visits:
            return self._solved_visits[key]
        solution = solve_visit(
            self._model.instance, machine, tasks, should_stop, cutoff, max_labels=max_labels
        )
        if solution.steps is not None:
            self._solved_visits[key] = solution
        return solution


def _is_feasible(model: VisitModel, plan: Array) -> bool:
    """Check the rules and the labels, which the master may state only in part where routes loop."""
    tasks = tasks_of(plan)
    if len(plan) == 0 or np.tril(model.instance.rules.before[np.ix_(tasks, tasks)]).any():
        return False
    setups = setups_of(plan)
    setup_number = np.cumsum(setups != np.roll(setups, 1))
    groups = model.network.holds.values() if model.network else ()
    return all(len(set(setup_number[np.isin(tasks, members)])) <= 1 for members in groups)
