"""The master problem and its cuts, against real plans. CAPP_SWEEP lengthens the sweep."""

import itertools

import numpy as np
import pytest

from capp_core import Costs, Operation, Part, Workpiece
from capp_core.planner.bounds.integer_programme import Terms
from capp_core.planner.bounds.visits.benders.master_problem import MasterProblem
from capp_core.planner.bounds.visits.benders.visit_subproblem import solve_visit
from capp_core.planner.bounds.visits.relations import relations_of
from capp_core.planner.prover import Prover
from capp_core.search.arrays import MACHINE, options_of, resources_of, tasks_of
from capp_core.search.costing import cost_of
from tests.support.bounds import (
    like_the_published,
    never_stop,
    planner_for,
    shop_parts_with_optima,
    visit_model,
)
from tests.support.planning import unlimited_search
from tests.support.shop_parts import MIXES, SWEEP

CUTS_PER_VISIT = 6
ABOVE_ANY_VISIT = 10_000


def plan_with_best_visits(planner, rng):
    """Return a plan that is optimal once each task has a random price on each machine.

    Its visits are then as cheap as they can be, so a cut that is too strong has nothing to spare.
    """
    instance = planner.instance
    steps = instance.options.steps
    use = instance.cost_model.use
    prices = rng.choice([0, 2 * use.max() + 200], instance.machine_start.shape)
    use = use + prices[tasks_of(steps), resources_of(steps, MACHINE)]
    least_use = np.minimum.reduceat(use, instance.options.task_start[:-1])
    cost_model = instance.cost_model._replace(use=use)
    shared = unlimited_search(
        instance._replace(cost_model=cost_model, least_use=least_use), planner.network
    )
    Prover(shared).run_quick()
    return shared.plan


def master_fixed_to(model, plan):
    """Return the master problem of a plan's sequence, in which only that plan is feasible."""
    machines = resources_of(plan, MACHINE)
    visits = np.cumsum(np.diff(machines, prepend=machines[0]) != 0)
    sequence = [machine for machine, _ in itertools.groupby(machines.tolist())]
    master = MasterProblem(model, relations_of(model), sequence)
    master.add_setup_orders()
    visit_of_option = np.full(len(model.instance.options.steps), -1)
    visit_of_option[options_of(plan)] = visits
    in_plan = visit_of_option[master._option] == master._visit
    assert in_plan.sum() == len(plan), "a window leaves out a step of the plan"
    master.add_constraints(np.array([len(plan)]), Terms(0, master._chosen, 2 * in_plan - 1))
    return master, visits


def check_cuts_against_a_plan(part, rng):
    planner = planner_for(part)
    model = visit_model(planner)
    plan = plan_with_best_visits(planner, rng)
    master, visits = master_fixed_to(model, plan)
    for visit, machine in enumerate(master.machines):
        is_here = np.isin(np.arange(model.task_count), tasks_of(plan)[visits == visit])
        for _ in range(CUTS_PER_VISIT):
            in_cut = rng.random(model.task_count) < np.where(is_here, 0.9, rng.random())
            tasks = np.flatnonzero(in_cut & model.can_do[:, machine])
            solution = solve_visit(model.instance, machine, tasks, never_stop, ABOVE_ANY_VISIT)
            master.add_cut(visit, tasks, solution.cost)

    cost = cost_of(planner.instance.cost_model, plan)
    result = master.solve(60, never_stop, cutoff=2 * cost + 1 - master.constant)
    assert result.finished
    assert result.bound + master.constant <= cost, part.name


@pytest.mark.parametrize(
    "additions", [["routes"], ["labels"], ["clampings"], MIXES[-3]], ids=" ".join
)
def test_no_row_and_no_cut_overcharges_a_plan_of_a_shops_part(additions):
    rng = np.random.default_rng(0)
    for part, _ in shop_parts_with_optima(range(20 * SWEEP), additions, size=7):
        check_cuts_against_a_plan(part, rng)


def test_no_row_and_no_cut_overcharges_a_plan_of_a_plain_part():
    rng = np.random.default_rng(0)
    for seed in range(8 * SWEEP):
        check_cuts_against_a_plan(like_the_published(seed, 12), rng)


def bound_with_a_cut_on_every_task(operations):
    """Return the bound on a single visit, under a cut on all tasks, whatever their routes."""
    costs = Costs({"M": 0}, {"T": 0, "U": 0}, 0, 10, 100, first_setup=0)
    model = visit_model(planner_for(Part(Workpiece(operations), costs)))
    tasks = np.arange(model.task_count)
    master = MasterProblem(model, relations_of(model), [0])
    master.add_cut(0, tasks, solve_visit(model.instance, 0, tasks, never_stop, 1000).cost)
    return master.solve(60, never_stop).bound + master.constant


def test_a_task_that_is_not_machined_may_have_cost_more_than_one_change():
    operations = [
        Operation("A", "M", "T", "X"),
        Operation("Between", "M", "U", "Y", after="A", alternative_route="C:long"),
        Operation("Beside", "M", "T", "X", alternative_route="C:short"),
        Operation("B", "M", "T", "X", after="Between"),
    ]
    assert bound_with_a_cut_on_every_task(operations) == pytest.approx(0, abs=0.01)


def test_a_label_can_make_one_task_cost_more_than_one_change():
    """On the long route the group must be in the setup Y, which splits the chain in two."""
    operations = [
        Operation("A", "M", "T", "X"),
        Operation("Free", "M", "T", ("X", "Y"), after="A", same_setup="S"),
        Operation("B", "M", "T", "X", after="Free"),
        Operation("Only Y", "M", "T", "Y", same_setup="S", alternative_route="C:long"),
        Operation("Beside", "M", "T", "X", alternative_route="C:short"),
    ]
    assert bound_with_a_cut_on_every_task(operations) == pytest.approx(0, abs=0.01)


def test_a_detour_that_is_cheaper_than_a_turn_does_not_make_fewer_tasks_cost_more():
    operations = [
        Operation("A", "M", "T", "X"),
        Operation("Detour", "M", "T", "Z"),
        Operation("B", "M", "T", "Y"),
    ]
    costs = Costs({"M": 0}, {"T": 0}, 0, 0, 10, clampings={"M": ["X Y"]}, index_change=100)
    instance = visit_model(planner_for(Part(Workpiece(operations), costs))).instance
    for tasks in ([0, 2], [0, 1, 2]):
        assert solve_visit(instance, 0, np.array(tasks), never_stop).cost == 20


def test_a_cut_makes_the_master_pay_for_a_tool_that_is_needed_twice():
    operations = [
        Operation("A", "M", "T", "X"),
        Operation("Between", "M", "U", "X", after="A"),
        Operation("B", "M", "T", "X", after="Between"),
    ]
    assert bound_with_a_cut_on_every_task(operations) == pytest.approx(20, abs=0.01)
