"""The sections of the Tune page."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.jobs import Job
from capp_core.dashboard.common.progress import latest_result
from capp_core.dashboard.common.settings import apply_setting, slots
from capp_core.dashboard.common.shell import Visit, link
from capp_core.formatting import amount
from capp_core.plots.final_costs import plot_final_costs
from capp_core.plots.sweep import plot_sweep
from capp_core.plots.tuning import plot_tuning
from capp_core.search.parameters import Algorithm, parameters_of
from capp_core.study.bench import Bench
from capp_core.study.presentation import describe_setting
from capp_core.study.sweep import MOST_POINTS, VARIATION, grid, run_sweep
from capp_core.study.tuning import CANDIDATES, MOST_CANDIDATES, run_tuning, tuning_trials


def automatic(visit: Visit, slot: str, bench: Bench) -> None:
    st.markdown(
        "Optuna searches all parameters and the variation probabilities. Its winner then "
        "meets the defaults on fresh seeds."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        candidates = kept.number(
            "Candidates", "tune.candidates", CANDIDATES, 2, MOST_CANDIDATES, width=140
        )
        asked = st.button("Start tuning", type="primary")
    total = tuning_trials(candidates, bench.design.trials)
    if found := _outcome(
        visit, "Tuning", asked, slot, bench, total, lambda live: run_tuning(live, candidates)
    ):
        slot, tuning = found
        show.text(tuning.verdict(), "good" if tuning.confirmed else "info")
        _offer(visit, slot, tuning.best)
        left, right = st.columns(2)
        with left:
            show.chart(plot_tuning(tuning), "history")
        with right:
            show.chart(plot_final_costs(tuning.confirmation), "confirmation")


def sweep(visit: Visit, slot: str, bench: Bench, triangle: bool) -> None:
    setting, names = bench.design.algorithms[0], [VARIATION]
    labels = {item.name: item.label for item in parameters_of(setting)}
    st.markdown(
        "All that is not swept stays as it is set on Run, and every point gets the same seeds."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not triangle:
            names = kept.choice(
                st.multiselect,
                "One or two parameters",
                f"tune.names.{setting.key}",
                list(labels),
                list(labels)[:1],
                format_func=labels.get,
                max_selections=2,
                width=440,
            )
        points = kept.number("Values of each", "tune.points", 6, 2, MOST_POINTS, width=140)
        asked = st.button("Start the sweep", type="primary")
    total = len(grid(setting, names, points)) * bench.design.trials
    kind = "Triangle" if triangle else "Sweep"
    if found := _outcome(
        visit, kind, asked, slot, bench, total, lambda live: run_sweep(live, names, points)
    ):
        slot, swept = found
        show.chart(plot_sweep(swept), "sweep")
        show.text(
            f"The lowest mean is {amount(swept.best.mean)}. The lowest of many is partly "
            "luck, so check it with another seed.",
            "info",
        )
        _offer(visit, slot, swept.best.setting)


def _outcome(
    visit: Visit,
    kind: str,
    asked: bool,
    slot: str,
    bench: Bench,
    total: int,
    search: Callable[[Bench], object],
) -> tuple | None:
    def work(job: Job) -> object:
        return bench, slot, search(replace(bench, cancel=job.cancel, on_trial=job.advance))

    if not (result := latest_result(visit, Job(kind, "Tune", work, total), asked)):
        return None
    used, design = result[0], result[0].design
    show.text(
        f"{design.algorithms[0].name} with {design.strategies[0]} on {used.part.name}, by "
        f"{used.measure}: {design.trials} trials of {design.evaluations:,} evaluations for each "
        f"setting, seed {design.seed}.",
        "small",
    )
    return result[1:]


def _offer(visit: Visit, slot: str, best: Algorithm) -> None:
    show.text(f"Best: {describe_setting(best)}.")
    if st.button("Apply on Run", disabled=slot not in slots(visit.workspace)):
        apply_setting(visit.workspace, slot, best)
        show.text("Applied.", "good")
        link("Run", "Go to Run")
