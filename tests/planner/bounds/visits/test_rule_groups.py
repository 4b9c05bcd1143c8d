"""The linear constraints of the precedence rules, against every way to route and place tasks."""

import itertools

import pytest

from benchmarks.shop import shop_part
from capp_core import Costs, Operation, Part, Workpiece
from capp_core.planner.bounds.visits.relations import relations_of
from tests.support.bounds import planner_for, visit_model
from tests.support.shop_parts import SWEEP


def selections_of(model, tasks):
    """Yield the subsets of ``tasks`` that some routes machine."""
    conditions = model.network.conditions
    choices = sorted({choice for task in tasks for choice in conditions[task]})
    routes = [range(len(model.network.choices[choice].routes)) for choice in choices]
    for selection in itertools.product(*routes):
        taken = dict(zip(choices, selection, strict=True))
        yield [task for task in tasks if conditions[task].items() <= taken.items()]


@pytest.mark.parametrize("seed", range(3 * SWEEP))
def test_a_group_allows_just_the_sides_of_a_boundary_that_its_rules_allow(seed):
    model = visit_model(planner_for(shop_part(80, seed)))
    relations = relations_of(model)
    covered = set()
    for group in relations.rule_groups:
        pairs = set(itertools.product(group.earlier, group.later))
        assert all(model.order.no_later[pair] for pair in pairs)
        covered |= pairs
        for machined in selections_of(model, group.earlier + group.later):
            for sides in itertools.product((0, 1), repeat=len(machined)):
                side = dict(zip(machined, sides, strict=True))
                terms = [term for term in group.terms if term.task in side]
                total = sum(term.if_after if side[term.task] else term.if_before for term in terms)
                is_broken = any(side.get(task, 0) > side.get(other, 1) for task, other in pairs)
                assert (total > group.limit) == is_broken
    assert covered >= set(map(tuple, relations.direct_rules))


def test_the_rules_from_both_routes_of_a_choice_form_one_group():
    operations = [
        Operation("Ream", "M", "T", "Z", alternative_route="Bore:reamed"),
        Operation("Hone", "M", "T", "Z", alternative_route="Bore:honed"),
        Operation("Deburr", "M", "T", "Z", after=("Ream", "Hone")),
    ]
    part = Part(Workpiece(operations), Costs({"M": 1}, {"T": 0}, 100, 10, 50))
    (group,) = relations_of(visit_model(planner_for(part))).rule_groups
    assert (sorted(group.earlier), group.later) == ([0, 1], [2])
