"""A study's statistics in one plain sentence."""

from collections.abc import Sequence

from capp_core.formatting import amount, spoken
from capp_core.study.series import Series, comparisons
from capp_core.study.statistics.significance import Comparison


def verdict(compared: Sequence[Series], measure: str) -> str:
    leader = min(compared, key=lambda series: series.mean)
    name, mean = _name(leader), amount(leader.mean)
    if len(compared) == 1:
        return f"{name} has a mean {measure} of {mean}, with nothing to compare it with."
    if len({cost for series in compared for cost in series.costs}) == 1:
        return f"Every trial ends at {mean}, so there is no difference between the methods here."
    if min(len(series.trials) for series in compared) == 1:
        return (
            f"{name} ends lowest ({mean}), but a single trial cannot show whether a difference "
            "is significant."
        )
    tests = comparisons(compared, all_pairs=True)
    beaten = {
        test.first if test.second == leader.label else test.second
        for test in tests
        if test.better == leader.label
    }
    rivals = [_name(s) for s in compared if s is not leader and s.label not in beaten]
    sentence = f"{name} has the lowest mean {measure} ({mean})"
    if not rivals:
        sentence += (
            f" and is significantly better than {'the rest' if len(beaten) > 1 else 'the other'}"
        )
    else:
        named = spoken(rivals) if len(rivals) <= 2 else f"{len(rivals)} of the others"
        sentence += f", but its lead over {named} is not significant"
    return f"{sentence}{_on_intersection(compared, tests)}."


def _name(series: Series) -> str:
    return f"{series.setting.name} ({series.strategy})"


def _on_intersection(compared: Sequence[Series], tests: list[Comparison]) -> str:
    by_label = {series.label: series for series in compared}
    helps, harms, same = (
        "is significantly better than conventional for",
        "is significantly worse than conventional for",
        "does not differ significantly from conventional for",
    )
    outcomes: dict[str, list[str]] = {helps: [], harms: [], same: []}
    for test in tests:
        first, second = by_label[test.first], by_label[test.second]
        pair = {first.strategy: first.label, second.strategy: second.label}
        if first.setting == second.setting and pair.keys() == {"conventional", "intersection"}:
            outcome = {pair["intersection"]: helps, pair["conventional"]: harms}.get(
                test.better, same
            )
            outcomes[outcome].append(first.setting.name)
    clauses = [f"{outcome} {spoken(names)}" for outcome, names in outcomes.items() if names]
    return f"; intersection {', and '.join(clauses)}" if clauses and len(compared) > 2 else ""
