"""Builds a mixed-integer programme from arrays, and solves it for a safe lower bound.

Variables and constraints are added in blocks, and a variable is known by its index. Every variable
is at least 0, and every constraint has the form Σ coefficient · variable ≥ lower limit, unless it
is marked as an equality.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from capp_core.planner.bounds.highs import SolverResult, Tree, solve_with_highs
from capp_core.search.arrays import Array

TOOL_GROUP, SETUP_GROUP, CELL_GROUP = range(3)  # the columns of ``Options.groups``

_SOLVER_TOLERANCE = 1e-7  # HiGHS's default, for primal and dual feasibility
_RELATIVE_TOLERANCES = 10  # how many such tolerances of the value itself are allowed for


class Terms(NamedTuple):
    """Entries of a block of constraints. The three fields are broadcast against each other."""

    rows: Array | int  # counted within the block
    variables: Array
    coefficients: Array | float


class IntegerProgramme:
    """A mixed-integer linear programme that minimises.

    Parameters
    ----------
    unit
        The solver sees costs divided by this. Its tolerances are absolute, so the unit should be
        about the size of the largest cost.
    """

    def __init__(self, unit: float) -> None:
        self.unit = unit
        self._variable_count = 0
        self._row_count = 0
        # Each list holds one array for each block, and they are joined when the solver is called.
        self._cost: list[Array] = []
        self._upper: list[Array] = []
        self._is_integer: list[Array] = []
        self._row_lower: list[Array] = []
        self._row_upper: list[Array] = []
        self._rows: list[Array] = []
        self._columns: list[Array] = []
        self._coefficients: list[Array] = []

    def add_variables(self, cost: Array, *, upper: float, integer: bool) -> Array:
        """Add a variable between 0 and ``upper`` for each cost, and return their indices."""
        self._cost.append(cost / self.unit)
        self._upper.append(np.full(len(cost), upper))
        self._is_integer.append(np.full(len(cost), integer))
        first = self._variable_count
        self._variable_count += len(cost)
        return np.arange(first, self._variable_count)

    def add_constraints(self, lower: Array, *terms: Terms, equal: bool = False) -> None:
        """Add a row for each limit, whose terms must sum to at least that, or to exactly that."""
        self._row_lower.append(lower)
        self._row_upper.append(lower if equal else np.full(len(lower), np.inf))
        for block in terms:
            rows, columns, coefficients = np.broadcast_arrays(
                block.rows + self._row_count, block.variables, block.coefficients
            )
            self._rows.append(rows)
            self._columns.append(columns)
            self._coefficients.append(coefficients)
        self._row_count += len(lower)

    def add_differences(
        self, lower: float, rows: Sequence[tuple[list[int], list[int]]], *, equal: bool = False
    ) -> None:
        """Add the row Σ plus − Σ minus ≥ ``lower`` for each pair (plus, minus) of variables."""
        if rows:
            self.add_constraints(
                np.full(len(rows), lower),
                _sums([plus for plus, _ in rows], 1),
                _sums([minus for _, minus in rows], -1),
                equal=equal,
            )

    def add_facilities(
        self, chosen: Array, task: Array, facility: Array, opening_cost: Array
    ) -> tuple[Array, Array]:
        """Add a binary variable for each facility, which must be open if a chosen option uses it.

        There is one linking constraint for each facility and task: the facility's variable is at
        least the sum of the task's options that use it.

        Parameters
        ----------
        chosen
            [option] The variable that chooses the option.
        task
            [option] Its task.
        facility
            [option] Any number that identifies its facility, such as a tool or a setup.
        opening_cost
            [option] What opening that facility costs.

        Returns
        -------
        example, is_open
            [facility] One of the options that use it, and its variable.
        """
        _, example, facility = np.unique(facility, return_index=True, return_inverse=True)
        is_open = self.add_variables(opening_cost[example], upper=1, integer=True)
        pair = facility * (task.max(initial=0) + 1) + task
        _, option_of_row, row_of_option = np.unique(pair, return_index=True, return_inverse=True)
        rows = np.arange(len(option_of_row))
        self.add_constraints(
            np.zeros(len(rows)),
            Terms(rows, is_open[facility[option_of_row]], 1),
            Terms(row_of_option, chosen, -1),
        )
        return example, is_open

    def solve(
        self,
        seconds: float,
        should_stop: Callable[[], bool],
        *,
        cutoff: float = math.inf,
        integer: bool = True,
    ) -> SolverResult:
        """Solve the programme, and return a bound that is rounded down to the safe side.

        Parameters
        ----------
        seconds
            The solver's time limit.
        should_stop
            Polled while the solver works.
        cutoff
            More expensive solutions are of no interest. If all are, the bound is just above this.
        integer
            If false, solve the linear relaxation.
        """
        request = self._request(cutoff)
        request["is_integer"] &= integer
        return self._run(request, seconds, should_stop)

    def search(
        self,
        tree: Tree | None,
        seconds: float,
        should_stop: Callable[[], bool],
        *,
        target: float,
        cutoff: float,
        decisive: Array | None = None,
    ) -> SolverResult:
        """Go on with a branch and bound, up to a solution below ``target`` or a bound above it.

        ``tree`` comes from the last result, or is None at the start. Since then the programme may
        have gained rows but no variables, and ``cutoff`` may have fallen but not risen. If
        ``decisive`` lists some variables, a solution is returned as soon as those are integers.
        The other parameters are those of `solve`.
        """
        request = self._request(cutoff)
        request["tree"] = tree
        request["target"] = self._just_above(target)
        request["decisive"] = (
            np.flatnonzero(request["is_integer"]) if decisive is None else decisive
        )
        return self._run(request, seconds, should_stop)

    def close_solution_node(self, tree: Tree) -> float:
        """Remove the node of the solution that `search` has just found, and return its bound."""
        bound, _ = tree["nodes"].pop()
        return self._safe_bound(bound)

    def _request(self, cutoff: float) -> dict[str, Any]:
        return {
            "cost": np.concatenate(self._cost),
            "upper": np.concatenate(self._upper).astype(np.float64),
            "is_integer": np.concatenate(self._is_integer),
            "row_lower": np.concatenate(self._row_lower),
            "row_upper": np.concatenate(self._row_upper).astype(np.float64),
            "rows": np.concatenate(self._rows),
            "columns": np.concatenate(self._columns),
            "coefficients": np.concatenate(self._coefficients),
            "cutoff": self._just_above(cutoff),
        }

    def _run(
        self, request: dict[str, Any], seconds: float, should_stop: Callable[[], bool]
    ) -> SolverResult:
        result = solve_with_highs(request, seconds, should_stop)
        if result is None:
            return SolverResult(-math.inf, None, finished=False)
        return result._replace(bound=self._safe_bound(result.bound))

    def _just_above(self, value: float) -> float:
        """Scale a cost for the solver, and add two margins, of which `_safe_bound` takes one."""
        return value / self.unit + 2 * self._error_margin(value / self.unit)

    def _safe_bound(self, scaled_bound: float) -> float:
        if not math.isfinite(scaled_bound):
            return -math.inf
        return (scaled_bound - self._error_margin(scaled_bound)) * self.unit

    def _error_margin(self, value: float) -> float:
        """Return how far off a value may be if the solver errs on every variable and row."""
        tolerances = _RELATIVE_TOLERANCES * abs(value) + self._variable_count + self._row_count
        return _SOLVER_TOLERANCE * tolerances


def _sums(variables_by_row: list[list[int]], sign: int) -> Terms:
    lengths = [len(variables) for variables in variables_by_row]
    flat = [variable for variables in variables_by_row for variable in variables]
    return Terms(np.repeat(np.arange(len(lengths)), lengths), np.array(flat, np.int64), sign)
