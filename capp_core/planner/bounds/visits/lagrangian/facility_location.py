"""The cost of machine visits, stated as a two-level uncapacitated facility location problem.

The tasks are the customers. The facilities are what a visit pays for once, however many tasks use
it. Let a visit have b runs of one setup, a runs of one tool, and c different *cells*, where a cell
is a setup together with a tool. A cell is entered only where a run starts, and the visit's start
counts in both a and b, so a + b − 1 ≥ c. If a setup change costs s, a tool change t, and s ≥ t:

    s·b + t·a  ≥  (s − t)·b + t·c + t

So a visit pays at least s − t for each setup that it opens, t for each cell, and t for itself. On a
machine with t > s, tools and setups swap roles. Those of the two kinds whose change is the more
expensive are the machine's *major* facilities, and its cells are the facilities of the lower level.

Turns of the table count in the same way. A *face* is a setup together with a TAD, and is entered
only where a setup starts or the table turns. So a visit with u turns has at most b + u faces. Where
setups are major and a turn costs r ≤ s − t, a setup thus opens for s − t − r and a face for r. A
more expensive turn counts as s − t.

An *allocation* is a task at one major facility. It has one *link* to that facility, followed by one
to each cell there in which the task can be done, and then one to each such face. A link stands for
the constraint "the task uses this facility only if it is open", and subgradient.py gives each link
a Lagrange multiplier.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.lagrangian.forest import Forest, build_forest
from capp_core.planner.bounds.visits.lagrangian.relaxed_rules import RelaxedRules, rules_outside
from capp_core.planner.bounds.visits.visit_model import Propagation, VisitModel, can_turn, faces_of
from capp_core.planner.instance import Instance
from capp_core.search.arrays import (
    MACHINE,
    RESOURCES_GROUP,
    SETUP_GROUP,
    TOOL_GROUP,
    Array,
    resources_of,
    starts_of,
    tasks_of,
)

_RULE_STEP_SHARE = 0.5  # of the largest opening cost; anything from 0.3 to 1 does about as well


class _Allocation(NamedTuple):
    """The lower facilities that a task can use at one major facility."""

    use_by_cell: dict[int, float]
    faces: set[int]


_Allocations = dict[tuple[int, int], _Allocation]  # of one machine, by task and major facility


class FacilityLocation(NamedTuple):
    """The problem as flat arrays. A ``_start`` array has one more entry, which ends the last.

    Allocations are sorted by machine. A machine's facilities are numbered from 0, the major ones
    first, and then the cells and the faces.
    """

    allocation_start: Array  # [machine] its first allocation
    allocation_task: Array  # [allocation]
    link_start: Array  # [allocation] its first link, which is the one to the major facility
    face_start: Array  # [allocation] its first link to a face, or the end of its links
    link_facility: Array  # [link] numbered within the machine
    link_use: Array  # [link] the task's use in that cell; 0 for other facilities
    major_count: Array  # [machine] 0 if it can do no task
    facility_count: Array  # [machine]
    major_cost: Array  # [machine] of opening a major facility: |s − t|, less a face's cost
    cell_cost: Array  # [machine] of opening a cell, and of the visit itself: min(s, t)
    opening_cost: Array  # [machine, facility]
    has_faces: bool
    move_cost: Array  # [from, to]
    start_cost: Array  # [machine] what a plan that starts there pays beyond facilities and moves
    arrival_cost: Array  # [machine] the cheapest move to it
    busiest_machines: Array  # those that can do the most tasks first
    forest: Forest
    relaxed_rules: RelaxedRules
    rule_step_scale: float  # scales the steps of a rule's multiplier, as opening costs do a link's
    forwards: Propagation
    backwards: Propagation
    is_mandatory: Array  # [task]
    can_do: Array  # [task, machine]


def build_facility_location(model: VisitModel) -> FacilityLocation:
    """State the facility location problem of a part."""
    instance = model.instance
    cost_model = instance.cost_model
    cell_cost = np.minimum(cost_model.setup_change, cost_model.tool_change)
    face_cost = np.minimum(cost_model.index_change, cost_model.setup_change - cell_cost)
    face_cost *= can_turn(instance)
    major_cost = np.abs(cost_model.setup_change - cost_model.tool_change) - face_cost
    by_machine = _allocations_by_machine(instance, face_cost > 0)

    allocation_task, link_counts, face_counts, link_facility, link_use = [], [], [], [], []
    major_count, costs_by_machine = [], []
    for machine, allocations in enumerate(by_machine):
        majors = list(dict.fromkeys(major for _, major in allocations))
        cells = {cell for entry in allocations.values() for cell in entry.use_by_cell}
        faces = {face for entry in allocations.values() for face in entry.faces}
        number = {facility: index for index, facility in enumerate([*majors, *cells, *faces])}
        major_count.append(len(majors))
        costs = [major_cost[machine], cell_cost[machine], face_cost[machine]]
        costs_by_machine.append(np.repeat(costs, [len(majors), len(cells), len(faces)]))
        for (task, major), (use_by_cell, its_faces) in allocations.items():
            allocation_task.append(task)
            link_counts.append(1 + len(use_by_cell) + len(its_faces))
            face_counts.append(len(its_faces))
            link_facility += [number[facility] for facility in (major, *use_by_cell, *its_faces)]
            link_use += [0.0, *use_by_cell.values(), *[0.0] * len(its_faces)]

    facility_count = [len(costs) for costs in costs_by_machine]
    opening_cost = np.zeros((len(by_machine), max(facility_count)))
    for row, machine_costs in zip(opening_cost, costs_by_machine, strict=True):
        row[: len(machine_costs)] = machine_costs

    is_usable = np.array(major_count) > 0
    is_possible_move = is_usable[:, None] & ~np.eye(len(by_machine), dtype=bool)
    possible_moves = np.where(is_possible_move, cost_model.machine_move, cost_model.never)
    # The first visit pays a first setup in place of the two changes that its facilities charge.
    start_cost = cost_model.first_setup - cost_model.setup_change - cost_model.tool_change
    link_start = starts_of(link_counts)
    forest = build_forest(model)
    return FacilityLocation(
        allocation_start=starts_of([len(allocations) for allocations in by_machine]),
        allocation_task=np.array(allocation_task),
        link_start=link_start,
        face_start=link_start[1:] - face_counts,
        link_facility=np.array(link_facility),
        link_use=np.array(link_use),
        major_count=np.array(major_count),
        facility_count=np.array(facility_count),
        major_cost=major_cost,
        cell_cost=cell_cost,
        opening_cost=opening_cost,
        has_faces=any(face_counts),
        move_cost=cost_model.machine_move,
        start_cost=start_cost,
        arrival_cost=possible_moves.min(axis=0),
        busiest_machines=model.busiest_machines,
        forest=forest,
        relaxed_rules=rules_outside(forest, model),
        rule_step_scale=_RULE_STEP_SHARE * float(opening_cost.max()),
        forwards=model.forwards,
        backwards=model.backwards,
        is_mandatory=model.is_mandatory,
        can_do=model.can_do,
    )


def max_multipliers_per_visit(problem: FacilityLocation) -> int:
    """Return the most multipliers of a visit, which has one for each link and rule group."""
    most_links = np.diff(problem.link_start[problem.allocation_start]).max()
    return int(most_links) + len(problem.relaxed_rules.limit)


def _allocations_by_machine(instance: Instance, counts_faces: Array) -> list[_Allocations]:
    """Group the options. No two facilities have the same number, whatever their kinds."""
    cost_model = instance.cost_model
    steps = instance.options.steps
    groups = instance.options.groups
    machines = resources_of(steps, MACHINE)
    tools_are_major = cost_model.tool_change > cost_model.setup_change
    majors = np.where(tools_are_major[machines], groups[:, TOOL_GROUP], groups[:, SETUP_GROUP])
    faces = groups.max() + 1 + faces_of(instance)

    by_machine: list[_Allocations] = [{} for _ in cost_model.machine_move]
    for machine, task, major, cell, face, use in zip(
        machines.tolist(),
        tasks_of(steps).tolist(),
        majors.tolist(),
        groups[:, RESOURCES_GROUP].tolist(),
        faces.tolist(),
        cost_model.use.tolist(),
        strict=True,
    ):
        allocation = by_machine[machine].setdefault((task, major), _Allocation({}, set()))
        allocation.use_by_cell[cell] = min(use, allocation.use_by_cell.get(cell, use))
        if counts_faces[machine]:
            allocation.faces.add(face)
    return by_machine
