"""The branch and bound over machine visits as a whole. CAPP_SWEEP lengthens the sweeps."""

import numpy as np
import pytest

from benchmarks.routes import featured_part
from benchmarks.shop import shop_part
from capp_core import Costs, Operation, Part, Workpiece, plan, read_part
from capp_core.planner.bounds.visits import tree
from capp_core.planner.bounds.visits.benders import decomposition
from capp_core.planner.bounds.visits.benders.visit_subproblem import VisitSolution
from capp_core.planner.bounds.visits.threshold_schedule import ThresholdSchedule
from capp_core.planner.prover import Prover
from capp_core.planner.solve import Planner
from tests.support.bounds import (
    ROUNDING,
    branch_and_bound_alone,
    guard_parts,
    just_above,
    like_the_published,
    planner_for,
    poor_start,
    shop_parts_with_optima,
    small_parts_with_optima,
)
from tests.support.parts import close
from tests.support.shop_parts import MIXES, SWEEP


def check_from_just_above(part, optimum):
    """Check the bound and the plan, and tell whether the search found and certified the optimum."""
    planner = planner_for(part)
    shared = just_above(planner, optimum)
    cost_at_start = shared.cost
    branch_and_bound_alone(planner, shared)
    assert shared.raw_bound <= optimum * (1 + ROUNDING), part.name
    if shared.cost < cost_at_start:
        assert planner.checked(shared.plan).total >= optimum * (1 - 1e-9), part.name
    return shared.cost == close(optimum) and shared.bound >= optimum * (1 - 1e-3)


def test_the_search_alone_never_exceeds_brute_force_and_finishes_most_parts():
    finished = 0
    for part, optimum in small_parts_with_optima(10 * SWEEP):
        planner = planner_for(part)
        shared = branch_and_bound_alone(planner, poor_start(planner))
        assert shared.bound <= optimum * (1 + ROUNDING), part.name
        assert shared.cost >= optimum * (1 - ROUNDING), part.name
        finished += shared.met
    assert finished > 10 * SWEEP


@pytest.mark.parametrize("additions", MIXES, ids=" ".join)
def test_an_incumbent_just_above_the_optimum_is_never_proven(additions):
    parts = shop_parts_with_optima(range(2000, 2000 + 12 * SWEEP), additions, size=7)
    solved = [check_from_just_above(part, optimum) for part, optimum in parts]
    assert sum(solved) > 0.7 * len(solved)


def test_splitting_every_branch_loses_no_plan(monkeypatch):
    monkeypatch.setattr(tree, "_TARGET_BRANCHES", 2)
    monkeypatch.setattr(ThresholdSchedule, "is_too_large", lambda *_: True)
    solved = [check_from_just_above(*case) for case in small_parts_with_optima(10 * SWEEP)]
    assert sum(solved) > 0.7 * len(solved)


def test_where_no_subproblem_can_be_solved_the_master_is_solved_in_integers(monkeypatch):
    """Each task needs one of two tools. Half of each of the three tools would do for all."""
    monkeypatch.setattr(decomposition, "solve_visit", lambda *_, **__: VisitSolution(0.0, None))
    operations = [Operation(tools, "M", tuple(tools), "Z") for tools in ("AB", "BC", "AC")]
    costs = Costs({"M": 0}, dict.fromkeys("ABC", 0), 0, 10, 0)
    planner = planner_for(Part(Workpiece(operations), costs))
    shared = poor_start(planner)
    shared.cost = 100
    assert branch_and_bound_alone(planner, shared).raw_bound == pytest.approx(10, abs=0.01)


@pytest.mark.slow
def test_the_guards_are_solved_from_just_above_their_optima():
    for part, optimum in guard_parts():
        assert check_from_just_above(part, optimum)


@pytest.mark.parametrize("make_part", [like_the_published, shop_part, featured_part])
@pytest.mark.parametrize("seed", range(2 * SWEEP))
def test_the_search_alone_agrees_with_the_dynamic_programme(make_part, seed):
    part = make_part(seed=seed, size=22 + seed % 10)
    planner = planner_for(part)
    exact = poor_start(planner)
    exact.offer(planner.race(0.3).plan)
    Prover(exact).run_large(600, with_programme=False)
    assert exact.met
    cost_model = planner.instance.cost_model
    turns_are_relaxed = (cost_model.index_change > 2 * cost_model.setup_change).any()
    assert check_from_just_above(part, exact.cost) or turns_are_relaxed


def test_a_longer_search_goes_on_from_the_last():
    planner = Planner(like_the_published(0, 120), "cost", 0.5, 0)
    first = planner.solve()
    first_progress = planner.progress
    planner.allow(0.01)
    second = planner.solve()

    assert second.total <= first.total
    assert second.lower_bound >= first.lower_bound > 0
    assert second.seconds > first.seconds
    assert len(planner.progress) >= len(first_progress)
    _, totals, bounds = np.array(planner.progress).T
    assert (np.diff(totals) <= 0).all()
    assert (np.diff(bounds) >= 0).all()


@pytest.mark.slow
def test_a_published_part_of_61_operations_is_proven(published):
    solution = plan(read_part(published / "case14.csv"), time_limit=300)
    assert (solution.total, solution.optimal) == (7714, True)
