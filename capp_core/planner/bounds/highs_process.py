"""The program that runs HiGHS for highs.py. It imports nothing of ours, and so starts quickly.

Requests come pickled on standard input. Each is a dict that describes this programme:

    minimise    cost · x
    subject to  row_lower ≤ A x ≤ row_upper,  0 ≤ x ≤ upper,  x[i] integer where is_integer[i]

The keys ``rows``, ``columns`` and ``coefficients`` list the entries of A, and entries in one place
are added up. Solutions that cost more than ``cutoff`` are not searched for, and ``seconds`` is the
time limit. The answer goes back pickled on standard output, as a tuple with the fields of
``highs.SolverResult``. After an error the program says why on standard error, and ends.

A request with the keys ``tree``, ``target`` and ``decisive`` is solved by our own branch and bound,
for which HiGHS solves only the linear relaxations. See `_TreeSearch`.
"""

import math
import os
import pickle
import sys
import threading
import time
import traceback
from typing import Any, BinaryIO

# These are imported before any thread reads standard input. On Windows, loading an extension module
# can wait for such a read, which would never end.
import highspy
import numpy as np

_STDOUT, _STDERR = 1, 2
_Status = highspy.HighsModelStatus

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "mip_rel_gap": 0.0,
}
_DEVEX = 1  # a pricing rule whose weights, unlike the default's, cost nothing after a new bound
_INTEGER_TOLERANCE = 1e-6

# Until a variable has been branched on, its gain is guessed from its cost and its number of rows.
_GUESSED_COST = 0.05  # added to its cost, in the programme's units
_GUESS_FACTOR = 0.1
_GUESSED_DECISIVE_GAIN = 0.07  # in place of that guess, since such variables may cost nothing
_GUESS_WEIGHT = 0.5  # as a number of observations
_MIN_GAIN = 1e-4  # so that a gain of 0 in one direction does not hide that in the other

_Answer = tuple[float, Any, bool, Any]
_Decision = tuple[int, float, float]  # a variable, with its new lower and upper limit


def _load(request: dict[str, Any]) -> highspy.Highs:
    """Return a solver that holds the programme."""
    solver = highspy.Highs()
    limits = {"time_limit": float(request["seconds"]), "objective_bound": float(request["cutoff"])}
    for name, value in (_OPTIONS | limits).items():
        solver.setOptionValue(name, value)

    row_count = len(request["row_lower"])
    column_count = len(request["cost"])
    places = request["rows"].astype(np.int64) * column_count + request["columns"]
    places, entry = np.unique(places, return_inverse=True)
    status = solver.passModel(
        column_count,
        row_count,
        len(places),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        request["cost"],
        np.zeros(column_count),
        request["upper"],
        request["row_lower"],
        request["row_upper"],
        np.searchsorted(places, np.arange(row_count) * column_count).astype(np.int32),
        (places % column_count).astype(np.int32),
        np.bincount(entry, request["coefficients"]),
        request["is_integer"].astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS rejected the programme.")
    return solver


def _solve(request: dict[str, Any]) -> _Answer:
    """Have HiGHS solve the programme."""
    solver = _load(request)
    solver.run()
    status = solver.getModelStatus()
    info = solver.getInfo()
    cutoff = request["cutoff"]

    if status in (_Status.kInfeasible, _Status.kObjectiveBound):
        return cutoff, None, True, None
    if status not in (_Status.kOptimal, _Status.kTimeLimit):
        return -math.inf, None, False, None  # numerical trouble proves nothing

    finished = status == _Status.kOptimal
    if request["is_integer"].any():
        bound = info.mip_dual_bound
    else:  # of a linear programme, only the optimum is a bound
        bound = info.objective_function_value if finished else -math.inf
    values = None
    is_feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if is_feasible and info.objective_function_value <= cutoff:
        values = np.array(solver.getSolution().col_value)
    return min(bound, cutoff), values, finished, None  # nothing above the cutoff was searched


class _TreeSearch:
    """A depth-first branch and bound that can be continued, even after rows have been added.

    HiGHS's own would start again for each Benders cut and each rise of the threshold, and spends
    most of its time at the root. This one re-solves each node from the last basis, chooses its
    variable by pseudo-costs, and fixes variables by their reduced costs.

    It stops at the first solution below ``target`` in which the ``decisive`` variables are
    integers. That node stays open, as the last. Otherwise it stops once every open node has reached
    ``target``. What it has found out goes back as the ``tree`` for the next request: a dict with
    the open ``nodes``, each as its bound and its decisions, the variables' ``limits`` at the root,
    and the ``gains`` and ``counts`` of the pseudo-costs. At first it is None.
    """

    def __init__(self, request: dict[str, Any]) -> None:
        self._deadline = time.monotonic() + request["seconds"]
        self._request = request
        self._is_integer = request["is_integer"]
        self._solver = _load(request | {"is_integer": np.zeros_like(self._is_integer)})
        self._solver.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self._loaded_limits = np.array([np.zeros(len(request["cost"])), request["upper"]])
        self._tree = request["tree"] or self._new_tree()

    def _new_tree(self) -> dict[str, Any]:
        cost = self._request["cost"]
        row_counts = np.bincount(self._request["columns"], minlength=len(cost))
        guess = _GUESS_FACTOR * (cost + _GUESSED_COST) * np.sqrt(row_counts)
        guess[self._request["decisive"]] = _GUESSED_DECISIVE_GAIN
        return {
            "nodes": [(-math.inf, ())],
            "limits": self._loaded_limits,
            "gains": np.array([guess, guess]) * _GUESS_WEIGHT,  # [down or up, variable]
            "counts": np.full((2, len(cost)), _GUESS_WEIGHT),
        }

    def run(self) -> _Answer:
        """Search until the target, an integer solution or the time limit."""
        target = self._request["target"]
        cutoff = self._request["cutoff"]
        reached = [node for node in self._tree["nodes"] if target <= node[0] < cutoff]
        # An entry also has the limits that it inherits, and how it was branched to, if known.
        stack: list[Any] = [
            (*node, self._tree["limits"], None) for node in self._tree["nodes"] if node[0] < target
        ]
        solution = None
        while stack and solution is None and time.monotonic() < self._deadline:
            parent_bound, decisions, inherited, branching = stack[-1]
            limits = inherited.copy()
            for variable, lower, upper in decisions:
                limits[0, variable] = max(limits[0, variable], lower)
                limits[1, variable] = min(limits[1, variable], upper)
            value = self._solve_node(limits)
            if value is None:
                break
            stack.pop()
            if branching:
                direction, variable, distance = branching
                self._tree["gains"][direction, variable] += max(0, value - parent_bound) / distance
                self._tree["counts"][direction, variable] += 1

            bound = max(value, parent_bound)
            if bound < min(target, cutoff):
                children = self._branch(value, bound, decisions, limits)
                if not children:
                    solution = np.array(self._solver.getSolution().col_value)
                stack += children or [(bound, decisions, limits, None)]
            elif bound < cutoff:
                reached.append((bound, decisions))

        self._tree["nodes"] = reached + [entry[:2] for entry in stack]
        bound = min((node[0] for node in self._tree["nodes"]), default=cutoff)
        return min(bound, cutoff), solution, not stack or solution is not None, self._tree

    def _solve_node(self, limits: Any) -> float | None:
        """Return the relaxation's optimum, at most the cutoff, or None if the solver gave up."""
        changed = np.flatnonzero((limits != self._loaded_limits).any(axis=0)).astype(np.int32)
        self._solver.changeColsBounds(len(changed), changed, limits[0, changed], limits[1, changed])
        self._loaded_limits = limits
        for _ in range(2):
            self._solver.run()
            status = self._solver.getModelStatus()
            if status == _Status.kOptimal:
                return min(self._solver.getObjectiveValue(), self._request["cutoff"])
            if status in (_Status.kInfeasible, _Status.kObjectiveBound):
                return self._request["cutoff"]
            self._solver.clearSolver()  # the trouble may lie in the last basis
        return None

    def _branch(
        self, value: float, bound: float, decisions: tuple[_Decision, ...], limits: Any
    ) -> list[Any]:
        """Return the solved node's children, or none if its decisive variables are integers."""
        solution = self._solver.getSolution()
        values = np.array(solution.col_value)
        floors = np.floor(values + _INTEGER_TOLERANCE)
        is_fractional = self._is_integer & (values - floors > _INTEGER_TOLERANCE)
        if not is_fractional[self._request["decisive"]].any():
            return []
        fractional = np.flatnonzero(is_fractional)

        # A variable stays at its limit if one unit away from there would exceed the cutoff.
        reduced_costs = np.array(solution.col_dual) * self._is_integer
        slack = self._request["cutoff"] - value
        lower, upper = limits
        new_lower = np.where((reduced_costs < -slack) & (values >= upper), upper, lower)
        new_upper = np.where((reduced_costs > slack) & (values <= lower), lower, upper)
        inherited = np.array([new_lower, new_upper])
        if not decisions:
            self._tree["limits"] = inherited

        fractions = (values - floors)[fractional]
        distances = np.array([fractions, 1 - fractions])
        pseudo_costs = self._tree["gains"][:, fractional] / self._tree["counts"][:, fractional]
        best = np.maximum(pseudo_costs * distances, _MIN_GAIN).prod(axis=0).argmax()
        variable = int(fractional[best])
        floor = float(floors[variable])
        down_and_up = [(variable, 0.0, floor), (variable, floor + 1, math.inf)]
        return [
            (bound, (*decisions, decision), inherited, (side, variable, distances[side, best]))
            for side, decision in enumerate(down_and_up)
        ]


def _answer(request: dict[str, Any], output: BinaryIO) -> None:
    try:
        answer = _TreeSearch(request).run() if "tree" in request else _solve(request)
        pickle.dump(answer, output)
        output.flush()
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
        os._exit(1)  # the parent sees the pipe close, and goes on without this bound


def _serve() -> None:
    # HiGHS can print from C, so the answers get a descriptor of their own.
    output = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(_STDERR, _STDOUT)
    try:
        while True:  # this thread keeps reading, and so notices at once when the parent is gone
            request = pickle.load(sys.stdin.buffer)
            threading.Thread(target=_answer, args=(request, output)).start()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
