"""The prover without the heuristics, which solve small parts and would hide its faults."""

import pytest

from capp_core import sample_part
from capp_core.model.part.measure import choose_measure
from capp_core.planner import prover as prover_module
from capp_core.planner import solve
from capp_core.planner.bounds.unordered_relaxation import relaxation_bound
from capp_core.planner.exact.completion_bound import pattern_lower_bound
from capp_core.planner.exact.pattern_database import empty_pattern, grow_pattern
from capp_core.planner.prover import Prover
from capp_core.planner.solve import Planner
from tests.support.parts import brute_force, close, random_part
from tests.support.planning import instance_of, unlimited_search
from tests.support.shop_parts import MIXES, SWEEP, optima, shop_parts
from tests.support.sweeps import seeds


@pytest.mark.parametrize("seed", seeds(120, quick=20))
def test_the_prover_alone_reaches_the_optimum_from_a_poor_plan(seed):
    part = random_part(seed, size=7)
    optimum = min(brute_force(part, "cost").values())
    shared = unlimited_search(instance_of(part))
    prover = Prover(shared)
    prover._search_below_ceiling(max_labels=9, should_stop=shared.over)  # runs out of room
    assert shared.bound <= optimum * (1 + 1e-12)
    prover.run_quick()
    assert (shared.met, shared.cost) == (True, pytest.approx(optimum))


@pytest.mark.parametrize("additions", MIXES, ids=" ".join)
def test_on_a_shops_part_no_bound_exceeds_brute_force_and_the_exact_search_needs_no_help(additions):
    for part in shop_parts(range(1000, 1000 + 10 * SWEEP), additions):
        optimum = min(optima(part).values(), default=None)
        if not optimum:
            continue
        highest_valid_bound = optimum * (1 + 1e-9)
        planner = Planner(part, choose_measure(part), 10, 0)
        instance = planner.instance
        shared = unlimited_search(instance, planner.network)
        prover = Prover(shared)

        context = prover._context
        empty = empty_pattern(context)
        patterns = [empty, *grow_pattern(context, empty, 10**5, lambda: False)]
        for pattern in patterns:
            assert pattern_lower_bound(instance, context, pattern) <= highest_valid_bound, part.name

        largest = patterns[-1]
        cut = (frozenset(), 0) if context.relaxed.whole else (largest.tasks, largest.value)
        bound = relaxation_bound(instance, 5, *cut, network=planner.network)
        assert bound <= highest_valid_bound, part.name

        prover.run_quick()
        assert (shared.met, planner.checked(shared.plan).total) == (True, close(optimum)), part.name


@pytest.mark.parametrize("additions", MIXES, ids=" ".join)
def test_the_exact_search_first_settles_a_small_part_with_no_heuristics(additions, monkeypatch):
    monkeypatch.setattr(solve, "compile_quick_search", None)  # so that a call would fail
    for part in shop_parts(range(1000, 1000 + 6 * SWEEP), additions):
        optimum = min(optima(part).values(), default=None)
        if optimum:
            solution = Planner(part, None, 60, 0, exact_first=True).solve()
            assert (solution.total, solution.optimal) == (close(optimum), True), part.name


def test_the_other_methods_take_over_where_the_exact_search_first_has_no_room(monkeypatch):
    monkeypatch.setattr(prover_module, "_QUICK_LABELS", 10)
    monkeypatch.setattr(prover_module, "_QUICK_ENTRIES", 10)
    solution = Planner(sample_part(), None, 60, 0, exact_first=True).solve()
    assert (solution.total, solution.optimal) == (2092, True)
