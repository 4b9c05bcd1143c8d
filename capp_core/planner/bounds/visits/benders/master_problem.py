"""The Benders master problem: an integer programme for all plans with one sequence of visits.

A *visit* is a stretch of steps on one machine. An *option* is a task with a machine, a tool and a
tool access direction (TAD), and its *use* is the cost of that step by itself. A *run* is a stretch
of steps with one setup, or with one tool.

Each machined task takes one option in one visit of its window (windows.py), which opens that
option's tool, setup, *cell* and *face* in the visit. A cell is a setup together with a tool, and a
face is a setup together with a TAD. The order within a visit is not modelled. With s, t and r as
the costs of a setup change, a tool change and a turn of the table on the visit's machine:

    minimise    use + Σ over visits of  s·setup runs + t·tool runs + r·turns + shortfall
    subject to  each choice takes a route (route_variables.py), and each visit does some task
                no task is in an earlier visit than one that must precede it (rule_groups.py)
                tied tasks are in the same visit and the same setup
                setup runs = open setups + repeats,  open setups ≥ 1
                tool runs ≥ 1,  tool runs ≥ open tools
                turns + setup runs ≥ open faces
                tool runs + setup runs − 1 ≥ open cells

The last holds because a cell is entered only where a run of one tool or of one setup starts. The
first cell starts both, and is thus counted twice. *Repeats* are setups that the visit must make a
second time; see ``add_setup_orders``. The *shortfall* is what all this still misses of the visit's
cost. Only the Benders cuts raise it above 0; see ``add_cut``.

The subproblems need to know only which visit does each task. So each *placement*, which is a task
in a visit, has a binary variable, and the options may stay fractional. Branching on options would
make a tree many times larger, since a task that loses one option takes the next in its visit.

Unless it is marked as an equality, a constraint is written as Σ terms ≥ lower, with
``Terms(row, variable, coefficient)``. A row ``(plus, minus)`` of ``add_differences`` stands for
Σ plus − Σ minus ≥ lower.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, permutations

import numpy as np

from capp_core.planner.bounds.integer_programme import (
    CELL_GROUP,
    SETUP_GROUP,
    TOOL_GROUP,
    IntegerProgramme,
    Terms,
)
from capp_core.planner.bounds.visits.benders.route_variables import add_routes
from capp_core.planner.bounds.visits.relations import Relations
from capp_core.planner.bounds.visits.visit_model import VisitModel, can_turn, faces_of
from capp_core.planner.bounds.visits.windows import visit_windows
from capp_core.search.arrays import MACHINE, Array, resources_of, tasks_of

# Limits for each visit, which keep the programme small. Leaving rows out only weakens the bound.
_MAX_SETUPS_FOR_TRIANGLES = 10  # the cycles of three grow with the cube of the setups
_MAX_ORDER_ROWS = 6_000

_SetupPair = tuple[int, int]  # (earlier, later)


class MasterProblem(IntegerProgramme):
    """The programme for one sequence. A *candidate* is an option in a visit that could do it.

    Attributes
    ----------
    machines
        The machine of each visit.
    constant
        Every plan with this sequence costs at least the programme's optimum plus this.
    is_fixed
        [task] Whether it is mandatory, and its window is a single visit.
    decisive
        The variables of the placements and the routes, which are all that the subproblems read.
    """

    def __init__(self, model: VisitModel, relations: Relations, machines: Sequence[int]) -> None:
        instance = model.instance
        cost_model = instance.cost_model
        self._model = model
        self._instance = instance
        self._relations = relations
        self.machines = machines
        self._tool_change = cost_model.tool_change[list(machines)]  # [visit]
        self._setup_change = cost_model.setup_change[list(machines)]  # [visit]
        self._turn_cost = (cost_model.index_change * can_turn(instance))[list(machines)]  # [visit]

        earliest, latest = visit_windows(model, machines)
        is_mandatory = model.is_mandatory
        self.is_fixed = is_mandatory & (earliest == latest)
        # These four are indexed by candidate.
        self._option, self._visit = _candidates(instance.options.steps, machines, earliest, latest)
        self._task = tasks_of(instance.options.steps)[self._option]
        self._use = cost_model.use[self._option]

        # The first visit pays a first setup in place of the two changes that the programme charges.
        start = cost_model.first_setup[machines[0]] - self._setup_change[0] - self._tool_change[0]
        # A move's cost leaves out the setup and the tool, which count among the next visit's runs.
        moves = sum(cost_model.machine_move[pair] for pair in pairwise(machines))
        certain_use = instance.least_use * is_mandatory
        self.constant = float(certain_use.sum() + start + moves)

        extra_use = self._use - certain_use[self._task]
        largest_change = max(self._tool_change.max(), self._setup_change.max())
        # The solver sees all costs divided by this unit, so that its tolerances suit any currency.
        super().__init__(unit=extra_use.max(initial=largest_change) or 1.0)

        self._chosen = self.add_variables(extra_use, upper=1, integer=False)
        self._is_machined, routes_taken = add_routes(self, model)
        self._add_placements()
        self.decisive = np.array([*self._is_placed, *routes_taken], np.int64)
        self._add_changes()
        self._add_precedence()
        self._add_ties()

    def add_setup_orders(self) -> None:
        """Charge a repeated setup to each visit whose setups cannot be put in one order.

        A precedence rule between tasks in two setups of a visit puts those setups in order. If
        such orders form a cycle, some setup must be made twice. Cycles of two and three are used.
        """
        for visit in range(len(self.machines)):
            forced = self._forced_setup_orders(visit)
            pairs = list(dict.fromkeys(pair for pair, _ in forced))
            variables = self.add_variables(np.zeros(len(pairs)), upper=1, integer=True)
            is_ordered = dict(zip(pairs, variables, strict=True))
            # is_ordered ≥ (the earlier task is in the one setup) + (the later is in the other) − 1
            self.add_differences(-1, [([is_ordered[pair]], chosen) for pair, chosen in forced])

            setups = sorted({setup for pair in pairs for setup in pair})
            lengths = (2, 3) if len(setups) <= _MAX_SETUPS_FOR_TRIANGLES else (2,)
            for length in lengths:
                # repeats ≥ Σ is_ordered over the cycle − (length − 1)
                rows = [
                    ([self._repeats[visit]], [is_ordered[pair] for pair in cycle])
                    for cycle in _cycles(setups, length)
                    if all(pair in is_ordered for pair in cycle)
                ]
                self.add_differences(1 - length, rows)

    def add_cut(self, visit: int, tasks: Array, cost: float) -> None:
        """Add the Benders cut for a visit that costs ``cost`` if it does all of ``tasks``.

        Each of the tasks that the visit lacks lowers the cut by what it could add to the visit.
        One that is in an earlier or a later visit can be put at the start or the end, and so adds
        at most one tool change, and one setup change or turn. The cut lapses altogether for the
        lack of a task that cannot be put there: one with a same_setup label, or one that is not
        machined and lies between two others. docs/planner.md has the proof.

        Costs are as in visit_subproblem.py.
        """
        on_arrival = self._setup_change[visit] + self._tool_change[visit]
        setup_or_turn = max(self._setup_change[visit], self._turn_cost[visit])
        one_change = setup_or_turn + self._tool_change[visit]
        before = self._instance.rules.before[np.ix_(tasks, tasks)]
        is_inner = before.any(axis=0) & before.any(axis=1)
        # These two are indexed by task, and are 0 for those that are not in the cut.
        if_elsewhere = np.zeros(self._model.task_count)
        if_unmachined = np.zeros(self._model.task_count)
        is_labelled = self._relations.is_labelled[tasks]
        if_elsewhere[tasks] = np.where(is_labelled, cost, min(cost, one_change))
        if_unmachined[tasks] = np.where(is_inner, cost, if_elsewhere[tasks])

        # paid ≥ cost − Σ if_elsewhere · (machined − here) − Σ if_unmachined · (1 − machined)
        here = (self._placed_visit == visit) & np.isin(self._placed_task, tasks)
        variables, coefficients = self._visit_cost_terms(visit)
        self.add_constraints(
            np.array([(cost + on_arrival - if_unmachined.sum()) / self.unit]),
            Terms(0, variables, coefficients / self.unit),
            Terms(0, self._is_placed[here], -if_elsewhere[self._placed_task[here]] / self.unit),
            Terms(0, self._is_machined[tasks], (if_elsewhere - if_unmachined)[tasks] / self.unit),
        )

    def can_do_all(self, visit: int, tasks: Array) -> bool:
        """Tell whether each of the tasks has a candidate in the visit."""
        return bool(np.isin(tasks, self._placed_task[self._placed_visit == visit]).all())

    def tasks_in(self, visit: int, values: Array) -> Array:
        """Return the sorted tasks that the solution ``values`` assigns to the visit."""
        return self._placed_task[(self._placed_visit == visit) & (values[self._is_placed] > 0.5)]

    def cost_paid(self, visit: int, values: Array) -> float:
        """Return what the solution ``values`` pays for the visit, as visit_subproblem.py counts."""
        variables, coefficients = self._visit_cost_terms(visit)
        with_arrival = values[variables] @ coefficients
        return float(with_arrival - self._setup_change[visit] - self._tool_change[visit])

    def _add_placements(self) -> None:
        """Put each machined task in one visit, with one option there, and leave no visit empty."""
        visit_count = len(self.machines)
        numbers, placement = np.unique(self._task * visit_count + self._visit, return_inverse=True)
        # These three are indexed by placement.
        self._placed_task, self._placed_visit = np.divmod(numbers, visit_count)
        self._is_placed = self.add_variables(np.zeros(len(numbers)), upper=1, integer=True)

        self.add_constraints(
            np.zeros(len(numbers)),
            Terms(placement, self._chosen, 1),
            Terms(np.arange(len(numbers)), self._is_placed, -1),
            equal=True,
        )
        self.add_constraints(
            np.zeros(self._model.task_count),
            Terms(self._placed_task, self._is_placed, 1),
            Terms(np.arange(self._model.task_count), self._is_machined, -1),
            equal=True,
        )
        self.add_constraints(np.ones(visit_count), Terms(self._placed_visit, self._is_placed, 1))

    def _add_changes(self) -> None:
        """Add each visit's tools, setups and cells, and the changes that these force."""
        visits = np.arange(len(self.machines))
        zeros = np.zeros(len(visits))
        ones = np.ones(len(visits))
        groups = self._instance.options.groups
        tool_visit, tool_is_open = self._add_visit_facilities(groups[:, TOOL_GROUP], zeros)
        self._setup_visit, self._setup_is_open = self._add_visit_facilities(
            groups[:, SETUP_GROUP], self._setup_change
        )
        cell_visit, cell_is_open = self._add_visit_facilities(groups[:, CELL_GROUP], zeros)

        task_count = len(self.is_fixed)
        self._tool_runs = self.add_variables(self._tool_change, upper=task_count, integer=True)
        self._repeats = self.add_variables(self._setup_change, upper=task_count, integer=True)
        self._turns = self.add_variables(self._turn_cost, upper=task_count, integer=True)
        self._shortfall = self.add_variables(ones * self.unit, upper=np.inf, integer=False)

        open_setups = Terms(self._setup_visit, self._setup_is_open, 1)
        tool_runs = Terms(visits, self._tool_runs, 1)
        repeats = Terms(visits, self._repeats, 1)
        minus_open_tools = Terms(tool_visit, tool_is_open, -1)
        minus_open_cells = Terms(cell_visit, cell_is_open, -1)
        self.add_constraints(ones, open_setups)
        self.add_constraints(ones, tool_runs)
        self.add_constraints(zeros, tool_runs, minus_open_tools)
        self.add_constraints(ones, tool_runs, open_setups, repeats, minus_open_cells)
        if self._turn_cost.any():
            face_visit, face_is_open = self._add_visit_facilities(faces_of(self._instance), zeros)
            turns = Terms(visits, self._turns, 1)
            minus_open_faces = Terms(face_visit, face_is_open, -1)
            self.add_constraints(zeros, turns, open_setups, repeats, minus_open_faces)

    def _add_visit_facilities(self, group: Array, cost_by_visit: Array) -> tuple[Array, Array]:
        """Add a facility for each group of options in each visit. Return its visit and variable."""
        facility = group[self._option] * len(self.machines) + self._visit
        example, is_open = self.add_facilities(
            self._chosen, self._task, facility, cost_by_visit[self._visit]
        )
        return self._visit[example], is_open

    def _add_precedence(self) -> None:
        """Add each rule group's constraint, at each boundary at which it could be broken."""
        placements: list[list[tuple[int, int]]] = [[] for _ in self.is_fixed]  # (visit, variable)
        for task, visit, variable in zip(
            self._placed_task.tolist(),
            self._placed_visit.tolist(),
            self._is_placed.tolist(),
            strict=True,
        ):
            placements[task].append((visit, variable))

        rows_by_limit: dict[int, list[tuple[list[int], list[int]]]] = {}
        for group in self._relations.rule_groups:
            visits_of_earlier = [visit for task in group.earlier for visit, _ in placements[task]]
            visits_of_later = {visit for task in group.later for visit, _ in placements[task]}
            for boundary in sorted(visits_of_later):
                if boundary >= max(visits_of_earlier, default=0):
                    break
                variables: dict[int, list[int]] = {-1: [], 0: [], 1: []}  # by their coefficient
                for task, if_before, if_after in group.terms:
                    for visit, variable in placements[task]:
                        variables[if_after if visit > boundary else if_before].append(variable)
                rows_by_limit.setdefault(group.limit, []).append((variables[-1], variables[1]))
        for limit, rows in rows_by_limit.items():
            self.add_differences(-limit, rows)

    def _add_ties(self) -> None:
        """Require that a task is in no setup of a visit in which one that is tied to it is not."""
        if not self._relations.ties:
            return
        setups = self._instance.options.groups[self._option, SETUP_GROUP]
        places = setups * len(self.machines) + self._visit
        variables: list[dict[int, list[int]]] = [{} for _ in self.is_fixed]  # [task] by place
        for task, place, variable in zip(
            self._task.tolist(), places.tolist(), self._chosen.tolist(), strict=True
        ):
            variables[task].setdefault(place, []).append(variable)

        implications = []
        exclusions = []
        for task, other in self._relations.ties:
            for place, is_here in variables[task].items():
                other_is_here = variables[other].get(place, [])
                if self._model.order.implies[task, other]:
                    implications.append((other_is_here, is_here))
                elif not self._model.order.implies[other, task]:
                    exclusions.append((other_is_here, [*is_here, self._is_machined[other]]))
        self.add_differences(0, implications)
        self.add_differences(-1, exclusions)

    def _forced_setup_orders(self, visit: int) -> list[tuple[_SetupPair, list[int]]]:
        """List how rules can order two setups: the pair, and both tasks' variables in those."""
        setup_of = self._instance.options.groups[self._option, SETUP_GROUP].tolist()
        variables: dict[int, dict[int, list[int]]] = {}  # by task, and then by setup
        for candidate in np.flatnonzero(self._visit == visit):
            by_setup = variables.setdefault(self._task[candidate], {})
            by_setup.setdefault(setup_of[candidate], []).append(self._chosen[candidate])

        tasks = list(variables)
        rules = np.argwhere(self._relations.ordered[np.ix_(tasks, tasks)])
        orders = []
        for earlier_index, later_index in rules[:_MAX_ORDER_ROWS]:
            earlier = variables[tasks[earlier_index]]
            later = variables[tasks[later_index]]
            for first in earlier:
                for second in later.keys() - {first}:
                    orders.append(((first, second), earlier[first] + later[second]))
        return orders[:_MAX_ORDER_ROWS]

    def _visit_cost_terms(self, visit: int) -> tuple[Array, Array]:
        """Return the variables and coefficients of a visit's cost.

        That is its changes, with the two on arrival, and its use above the least on its machine.
        """
        in_visit = self._visit == visit
        tasks = self._task[in_visit]
        use = self._use[in_visit]
        least_use = np.full(len(self.is_fixed), np.inf)
        np.minimum.at(least_use, tasks, use)

        setups = np.append(self._setup_is_open[self._setup_visit == visit], self._repeats[visit])
        variables = (
            self._chosen[in_visit],
            setups,
            [self._tool_runs[visit], self._turns[visit], self._shortfall[visit]],
        )
        coefficients = (
            use - least_use[tasks],
            np.full(len(setups), self._setup_change[visit]),
            [self._tool_change[visit], self._turn_cost[visit], self.unit],
        )
        return np.concatenate(variables), np.concatenate(coefficients)


def _candidates(
    steps: Array, machines: Sequence[int], earliest: Array, latest: Array
) -> tuple[Array, Array]:
    """Return the option and the visit of each pair that the machine and the window allow."""
    visits = np.arange(len(machines))
    task = tasks_of(steps)[:, None]
    on_machine = resources_of(steps, MACHINE)[:, None] == machines
    in_window = (earliest[task] <= visits) & (visits <= latest[task])
    option, visit = np.nonzero(on_machine & in_window)
    return option, visit


def _cycles(setups: list[int], length: int) -> Iterator[list[_SetupPair]]:
    """Yield each directed cycle through ``length`` of the setups once, as its arcs."""
    for first, *others in combinations(setups, length):
        for rest in permutations(others):
            yield list(pairwise((first, *rest, first)))
