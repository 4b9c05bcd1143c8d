"""The part's other views: its rules as pictures, and how to hand it over."""

import streamlit as st

from capp_core.dashboard.common import show
from capp_core.dashboard.common.sharing import hand_over
from capp_core.dashboard.common.visit import Visit
from capp_core.dashboard.workpiece.loading import downloads
from capp_core.model.question import PlanResult
from capp_core.plots.fpm import plot_fpm
from capp_core.plots.precedence import plot_precedence
from capp_core.tables.files.export import csv_bytes
from capp_core.tables.write import fpm_rows


def graph(visit: Visit) -> None:
    part = visit.workspace.part
    show.text(
        "Earlier operations are on the left. Rules that follow from others are left out.", "small"
    )
    show.chart(plot_precedence(part.workpiece), f"{part.name} precedence", "graph", 20)


def matrix(visit: Visit) -> None:
    part = visit.workspace.part
    show.text("The FPM: a mark means that the row's operation comes before the column's.", "small")
    show.chart(plot_fpm(part.workpiece), f"{part.name} matrix", "fpm")
    show.download(
        "Matrix as CSV", lambda: csv_bytes(fpm_rows(part.workpiece)), part.name, "fpm.csv"
    )


def keep_and_share(visit: Visit) -> None:
    workspace = visit.workspace
    with st.container(horizontal=True):
        downloads(workspace.part, "Part")
    hand_over(visit, workspace.part_id, PlanResult(workspace.part))
    if not visit.store.holds(workspace.part_id):
        st.button("Save it and get a link", on_click=visit.keep_part)
