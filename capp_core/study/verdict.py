"""A study's statistics in a few plain sentences."""

from collections.abc import Sequence

from capp_core.formatting import amount, spoken
from capp_core.study.series import Entry, comparisons
from capp_core.study.statistics.significance import Comparison, could_be_significant, trials_needed


def leaders_of(compared: Sequence[Entry]) -> list[Entry]:
    lowest = min(series.mean for series in compared)
    return [series for series in compared if series.mean == lowest]


def verdict_lines(compared: Sequence[Entry], measure: str) -> list[str]:
    """Who leads, how sure that is, and what the intersection strategy did."""
    leaders = leaders_of(compared)
    names, mean = _named(leaders, 3), amount(leaders[0].mean)
    if len(compared) == 1:
        return [f"{names} has a mean {measure} of {mean}, with nothing to compare it with."]
    if len({cost for series in compared for cost in series.costs}) == 1:
        return [f"Every trial ends at {mean}, so there is no difference between the methods here."]
    lead = f"{names} {'tie for' if leaders[1:] else 'has'} the lowest mean {measure} ({mean})."
    sizes = [len(series.trials) for series in compared]
    if not could_be_significant(sizes):
        few = "A single trial is too few" if max(sizes) == 1 else "There are too few trials"
        need = f"that takes at least {trials_needed(len(sizes))} of each"
        return [lead, f"{few} for any test to pass, so a lead is not significant: {need}."]
    tests = comparisons(compared, all_pairs=True)
    return [lead, *_on_the_lead(compared, leaders, tests), *_on_intersection(compared, tests)]


def _on_the_lead(
    compared: Sequence[Entry], leaders: list[Entry], tests: list[Comparison]
) -> list[str]:
    wins = {
        (test.better, test.first if test.better == test.second else test.second) for test in tests
    }
    others = [series for series in compared if series not in leaders]
    above = [one for one in compared if any((one.label, lead.label) in wins for lead in leaders)]
    beaten = [one for one in others if all((lead.label, one.label) in wins for lead in leaders)]
    level = [one for one in others if one not in above and one not in beaten]
    its, it_is = ("Their", "They are") if leaders[1:] else ("Its", "It is")
    lines = []
    if above:
        lines.append(
            f"But that mean rests on a few trials: {_named(above)} ends lower more often, and "
            "wins the test by ranks."
        )
    if level:
        lines.append(f"{its} lead over {_named(level)} is not significant.")
    elif beaten and not above:
        lines.append(
            f"{it_is} significantly better than {'the rest' if beaten[1:] else 'the other'}."
        )
    return lines


def _named(some: Sequence[Entry], most: int = 2) -> str:
    return (
        spoken([_name(series) for series in some]) if len(some) <= most else f"{len(some)} methods"
    )


def _name(series: Entry) -> str:
    return f"{series.setting.name} ({series.strategy})"


def _on_intersection(compared: Sequence[Entry], tests: list[Comparison]) -> list[str]:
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
    lines = [
        f"Intersection {outcome} {spoken(names)}." for outcome, names in outcomes.items() if names
    ]
    return lines if len(compared) > 2 else []
