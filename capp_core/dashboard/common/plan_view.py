"""A plan on a page."""

from collections.abc import Collection, Sequence
from functools import partial

import streamlit as st

from capp_core.dashboard.common import show
from capp_core.formatting import amount
from capp_core.model.part import Part
from capp_core.model.plan import Plan, Step, describe
from capp_core.plots.breakdown import plot_breakdown
from capp_core.plots.setups import plot_setups
from capp_core.reports.setup_sheet import SHEET_WRITERS, step_texts

_SHEETS = {".html": "Setup sheet to print", ".xlsx": "Setup sheet xlsx", ".csv": "Setup sheet CSV"}


def show_plan(part: Part, plan: Plan, key: str, notes: Sequence[str] = ()) -> None:
    figures: dict[str, str | int] = {
        f"Total {plan.measure}": amount(plan.total),
        "Setups": plan.setups,
        "Machine changes": plan.machine_changes,
        "Tool changes": plan.tool_changes,
    }
    with st.container(horizontal=True, gap="medium"):
        for label, figure in figures.items():
            st.metric(label, figure, width="content")
    show.chart(plot_setups(plan), f"{key}.setups")
    st.subheader("Setup sheet", anchor=False)
    with st.container(horizontal=True):
        for suffix, label in _SHEETS.items():
            show.download(
                label,
                partial(SHEET_WRITERS[suffix], part, plan, notes),
                f"{part.name}_setups",
                suffix[1:],
            )
    show.table(step_texts(part, plan))
    st.subheader("What the total is made of", anchor=False)
    show.chart(plot_breakdown(plan), f"{key}.breakdown")


def show_brief_plan(part: Part, plan: Plan, key: str, colours_of: Collection[Step]) -> None:
    show.text(describe(plan))
    show.chart(plot_setups(plan, colours_of), key)
    show.table(step_texts(part, plan), ["Setup", "Operation", "Machine", "TAD", "Tool"])
