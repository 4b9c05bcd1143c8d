"""A study as rows of text: the same words in the terminal, the app, the report and LaTeX."""

from collections.abc import Callable
from typing import Any

from capp_core.formatting import amount, counted
from capp_core.search.parameters import Algorithm, parameters_of
from capp_core.study.design import trial_count
from capp_core.study.result import Study, summary
from capp_core.study.series import comparisons


def _one_decimal(value: float) -> str:
    return f"{value:,.1f}" if value >= 100 else amount(value)


_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "name": ("Algorithm", str),
    "strategy": ("Strategy", str),
    "best": ("Best", amount),
    "worst": ("Worst", amount),
    "mean": ("Mean", _one_decimal),
    "std": ("Std", lambda value: f"{value:,.1f}" if value >= 1 else amount(value)),
    "median": ("Median", amount),
    "initial_mean": ("Initial", lambda value: f"{value:,.0f}" if value >= 100 else amount(value)),
    "gap": ("Gap", lambda share: "–" if share is None else f"{share:.2%}"),
    "hit_rate": ("Hits", "{:.0%}".format),
    "seconds": ("ms", lambda seconds: f"{1000 * seconds:,.1f}"),
    "setups": ("Setups", str),
    "machine_changes": ("MC", str),
    "tool_changes": ("TC", str),
}


def clock_name(study: Study) -> str:
    """Windows counts a thread's processor time in steps longer than a trial."""
    return "elapsed" if study.versions.get("system") == "Windows" else "processor"


def legend(study: Study) -> str:
    return (
        "Initial: the mean of the starting plans. Gap: how far the mean is above the best known "
        f"total. Hits: the trials that reach that total. ms: {clock_name(study)} time for a trial. "
        "Setups, MC and TC: the best plan's setups, machine changes and tool changes."
    )


def result_rows(study: Study) -> list[list[str]]:
    """A header, and a row for each series."""
    columns = _COLUMNS if study.complete else _COLUMNS | {"trials": ("Trials", str)}
    body = [[show(row[key]) for key, (_, show) in columns.items()] for row in summary(study)]
    return [[title for title, _ in columns.values()], *body]


def significance_rows(study: Study, all_pairs: bool) -> list[list[str]]:
    return [["First", "Second", "p", "p (Holm)", "Effect A", "Better"]] + [
        [
            test.first,
            test.second,
            f"{test.p:.2g}",
            f"{test.p_holm:.2g}",
            f"{test.effect:.2f} ({test.effect_size})",
            test.better or "not significant",
        ]
        for test in comparisons(study.series, all_pairs)
    ]


SIGNIFICANCE_TABLES = {"Strategy against strategy": False, "All pairs": True}
SIGNIFICANCE_LEGEND = (
    "Two-sided Mann–Whitney tests on the final totals, exact up to 20 trials, at the 5% level "
    "after Holm's correction over all pairs. Effect A (Vargha–Delaney) is how often a trial of the "
    "first beats one of the second; 0.5 is no difference."
)


def provenance(study: Study) -> str:
    design, done = study.design, sum(len(series.trials) for series in study.series)
    text = (
        f"{study.part.name} ({counted(len(study.part.workpiece.operations), 'operation')}), by "
        f"{study.measure}: {counted(design.trials, 'trial')} of "
        f"{counted(design.evaluations, 'evaluation')} each, seed {design.seed}."
    )
    return (
        text if study.complete else f"{text} Stopped after {done} of {trial_count(design)} trials."
    )


def yardstick_line(study: Study) -> str:
    known = amount(study.best_known)
    if study.yardstick is None:
        return f"The planner was not run; the best total of any trial is {known}."
    if study.yardstick.optimal:
        return f"The proven optimum is {known}."
    return (
        f"The best known total is {known}; no plan is below {amount(study.yardstick.lower_bound)}."
    )


def made_with(study: Study) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in study.versions.items())
    return f"Run on {study.created[:10]} with {versions}."


def describe_setting(setting: Algorithm) -> str:
    values = [
        f"{item.label.lower()} {getattr(setting, item.name):g}" for item in parameters_of(setting)
    ]
    shares = setting.variation
    return (
        f"{setting.key.upper()} with {', '.join(values)}; variation of machine "
        f"{shares.machine:.3g}, tool {shares.tool:.3g} and TAD {shares.tad:.3g}"
    )
