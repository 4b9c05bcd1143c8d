"""The sections of the Compare page."""

import streamlit as st

from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.plan_view import show_brief_plan, show_plan
from capp_core.dashboard.common.runs import describe_label, show_heading
from capp_core.dashboard.common.shell import Visit
from capp_core.plots.convergence import BAND_NOTE, plot_convergence
from capp_core.plots.ecdf import TARGET_GAPS, plot_ecdf, telling_gap
from capp_core.plots.final_costs import plot_final_costs
from capp_core.reports.latex import latex_table
from capp_core.study import presentation
from capp_core.study.result import Study, summary, trial_rows
from capp_core.tables.files.export import records_csv

_BRIEF_COLUMNS = ("Algorithm", "Strategy", "Best", "Mean", "Std", "Gap", "Hits")


def overview(study: Study) -> None:
    rows = presentation.result_rows(study)
    show.table(rows)
    show.text(presentation.legend(study), "small")
    with st.container(horizontal=True):
        show.download("Table as CSV", lambda: records_csv(summary(study)), study.name, "csv")
        show.download(
            "Table as LaTeX",
            lambda: latex_table(rows, presentation.provenance(study)),
            study.name,
            "tex",
        )
        show.download(
            "Every trial as CSV",
            lambda: records_csv(trial_rows(study)),
            f"{study.name}_trials",
            "csv",
        )
    st.subheader("Convergence", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        against = kept.choice(
            st.radio,
            "Against",
            "compare.against",
            ["evaluations", "time"],
            horizontal=True,
            format_func=str.capitalize,
        )
        log = kept.value(st.toggle, "Logarithmic axis", "compare.log", True)
    show.text(BAND_NOTE, "small")
    for by in ("strategy", "algorithm"):
        show.chart(
            plot_convergence(study, by, against, log=log, columns=1 if show.narrow() else 3), by
        )


def distributions(study: Study) -> None:
    st.subheader("Where the trials end", anchor=False)
    show.chart(plot_final_costs(study), "final")
    st.subheader("How soon they reach a target", anchor=False)
    gap = kept.choice(
        st.selectbox,
        "Target",
        "compare.gap",
        TARGET_GAPS,
        telling_gap(study),
        width=300,
        format_func=lambda gap: (
            f"Within {100 * gap:g}% of the best known" if gap else "The best known total"
        ),
    )
    show.chart(plot_ecdf(study, gap), "ecdf")


def statistics(study: Study) -> None:
    show.text(presentation.SIGNIFICANCE_LEGEND, "small")
    for title, all_pairs in presentation.SIGNIFICANCE_TABLES.items():
        st.subheader(title, anchor=False)
        rows = presentation.significance_rows(study, all_pairs)
        if len(rows) > 1:
            show.table(rows)
        else:
            show.text("This run has no such pair.")


def best_plans(study: Study) -> None:
    plans = {
        series.label: series.best_plan
        for series in sorted(study.series, key=lambda s: min(s.costs))
    }
    if study.yardstick:
        plans["The planner" + (" (proven optimal)" if study.yardstick.optimal else "")] = (
            study.yardstick.plan
        )
    labels = list(plans)
    left, right = st.columns(2)
    with left:
        first = kept.choice(st.selectbox, "Best plan of", "compare.first", labels)
    with right:
        second = kept.choice(st.selectbox, "Beside", "compare.second", ["Nothing", *labels])
    if second not in plans:
        show_plan(study.part, plans[first], "best")
        return
    steps = plans[first].steps + plans[second].steps
    for column, label, key in ((left, first, "first"), (right, second, "second")):
        with column:
            show_brief_plan(study.part, plans[label], key, steps)


def two_runs(visit: Visit, run: str, study: Study) -> None:
    others = {label.id: describe_label(label) for label in visit.store.labels() if label.id != run}
    if not others:
        show.text("You have no other saved run yet. Start another on Run.", "info")
        return
    with show.problems():
        other = visit.store.open(
            kept.choice(
                st.selectbox, "Beside", "compare.other", list(others), format_func=others.get
            )
        )
        if (other.part, other.measure) != (study.part, study.measure):
            show.text(
                "These runs differ in part or objective: compare gaps, not totals.", "warning"
            )
        studies = {"left": study, "right": other}
        for column, one in zip(st.columns(2), studies.values(), strict=True):
            with column:
                show_heading(one, always_named=True)
                show.text(one.verdict())
        for column, (key, one) in zip(st.columns(2), studies.items(), strict=True):
            with column:
                show.table(presentation.result_rows(one), _BRIEF_COLUMNS)
                show.chart(plot_final_costs(one), key)
                settings(one)


def settings(study: Study) -> None:
    for setting in study.design.algorithms:
        show.text(f"{setting.name}: {presentation.describe_setting(setting)}.")
    show.text(presentation.made_with(study), "small")
