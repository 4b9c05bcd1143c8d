"""The Lagrangian bound, at the root and throughout the tree. CAPP_SWEEP lengthens the sweep."""

import itertools

import numpy as np
import pytest

from benchmarks.routes import featured_part
from capp_core import Costs, Operation, Part, Workpiece
from capp_core.planner.bounds.visits import greedy_graph
from capp_core.planner.bounds.visits.depth_first import bound_node
from capp_core.planner.bounds.visits.tree import SequenceTree
from capp_core.search.arrays import MACHINE, resources_of
from tests.support.bounds import (
    ROUNDING,
    guard_parts,
    planner_for,
    small_parts_with_optima,
    visit_model,
)
from tests.support.shop_parts import SWEEP


@pytest.mark.parametrize(("tracked_count", "task_share"), [(0, 1), (2, 1), (8, 1), (8, 0.5)])
def test_no_lagrangian_bound_exceeds_brute_force(tracked_count, task_share, monkeypatch):
    monkeypatch.setattr(greedy_graph, "_MIN_TASKS", 1)
    monkeypatch.setattr(greedy_graph, "_TASK_SHARES", [task_share])
    monkeypatch.setattr(greedy_graph, "MAX_TRACKED_MACHINES", tracked_count)
    for part, optimum in [*guard_parts(), *small_parts_with_optima(25 * SWEEP)]:
        model = visit_model(planner_for(part))
        just_above = optimum * (1 + ROUNDING)
        thresholds = (1.001 * optimum, 1.3 * optimum)
        for from_the_end, threshold in itertools.product((False, True), thresholds):
            tree = SequenceTree(model, from_the_end)
            stack = tree.new_dive()
            assert tree.price(stack, tree.root, threshold) <= just_above, part.name
            unpruned = [event.bound for event in tree.below(stack, threshold) if event]
            assert min([*unpruned, stack.least_pruned_bound]) <= just_above, part.name


def test_each_choice_pays_for_its_cheapest_route():
    """Both routes need a second machine, of which the mandatory task alone knows nothing."""
    operations = [
        Operation("Face", "M", "T", "Z"),
        Operation("Ream", "N", "T", "Z", after="Face", alternative_route="Bore:reamed"),
        Operation("Helix", "O", "T", "Z", after="Face", alternative_route="Bore:milled"),
    ]
    costs = Costs({"M": 1, "N": 5, "O": 7}, {"T": 0}, 100, 10, 50)
    tree = SequenceTree(visit_model(planner_for(Part(Workpiece(operations), costs))), False)
    stack = tree.new_dive()
    tree.price(stack, tree.root, 1000)
    bounds = {event.node: event.bound for event in tree.below(stack, 1000) if event}
    assert min(bounds.values()) == bounds[0, 1] == pytest.approx(50 + 1 + 160 + 5)


def bound_of_sequence(tree, machines, threshold, steps):
    stack = tree.new_dive()
    stack.machines[: len(machines)] = machines
    no_tail = np.zeros(0, np.int16)
    return bound_node(tree._problem, stack, len(machines), no_tail, float(threshold), steps)


def test_a_rule_outside_the_forest_raises_the_bound():
    """Two rules tie each route to other tasks, and the forest can keep only one of them."""
    operations = [
        Operation("Face", "M", "T", "Z"),
        Operation("Ream", "N", "T", "Z", after="Face", alternative_route="Bore:reamed"),
        Operation("Hone", "N", "T", "Z", after="Face", alternative_route="Bore:honed"),
        Operation("Deburr", ("M", "N"), "T", "Z", after=("Ream", "Hone")),
    ]
    costs = Costs({"M": 1, "N": 21}, {"T": 0}, 100, 10, 50)
    tree = SequenceTree(visit_model(planner_for(Part(Workpiece(operations), costs))), False)
    optimum = 50 + 1 + 160 + 21 + 21  # and 20 less if Deburr could be done on M
    assert optimum - 1 < bound_of_sequence(tree, [0, 1], 2 * optimum, 500) <= optimum


@pytest.mark.parametrize("seed", range(4 * SWEEP))
def test_no_multipliers_lift_the_bound_of_a_sequence_above_a_plan_that_has_it(seed):
    planner = planner_for(featured_part(26, seed))
    shared = planner.race(0.3)
    machines = [key for key, _ in itertools.groupby(resources_of(shared.plan, MACHINE))]
    tree = SequenceTree(visit_model(planner), False)
    assert len(tree._problem.relaxed_rules.limit) > 0
    assert bound_of_sequence(tree, machines, 1.01 * shared.cost, 2000) <= shared.cost
