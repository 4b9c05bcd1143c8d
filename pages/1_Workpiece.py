import streamlit as st

from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.shell import link, open_page
from capp_core.dashboard.workpiece import guesses, loading
from capp_core.dashboard.workpiece.editing import editor
from capp_core.errors import InputError
from capp_core.model.summary import summary_lines
from capp_core.plots.fpm import plot_fpm
from capp_core.plots.precedence import plot_precedence
from capp_core.tables.files.export import csv_bytes
from capp_core.tables.write import fpm_rows

visit = open_page("Workpiece")
workspace = visit.workspace
SOURCES = {"Upload": loading.upload, "Paste": loading.paste, "Samples": loading.samples}
with st.container(border=True):
    SOURCES[kept.section("source", list(SOURCES))](workspace)
    loading.show_outcome(workspace)

part = workspace.part
with st.container():  # one slot, so that the editor below keeps its place as messages come and go
    with st.container(horizontal=True, vertical_alignment="center"):
        show.text(part.name, "strong")
        link("Plan", "Plan it")
        link("Run", "Compare algorithms on it")
    size, *_, measures, space = summary_lines(part)
    show.text(f"{size} {measures} {space}", "small")
    guesses.what_was_read(workspace)

view = kept.section("view", ["Operations", "Costs", "Precedence graph", "Precedence matrix"])
if view in workspace.tables:
    with st.container():
        if workspace.problems:
            show.text(str(InputError(workspace.problems)), "error")
        else:
            show.text("Double-click a cell to edit it. Add a row at the bottom.", "small")
    editor(workspace, view)
    with st.container(horizontal=True):
        loading.downloads(part, "Part")
elif view == "Precedence graph":
    show.text(
        "Earlier operations are on the left. Rules that follow from others are left out.", "small"
    )
    show.chart(plot_precedence(part.workpiece), "graph")
else:
    show.text("The FPM: a mark means that the row's operation comes before the column's.", "small")
    show.chart(plot_fpm(part.workpiece), "fpm")
    show.download(
        "Matrix as CSV", lambda: csv_bytes(fpm_rows(part.workpiece)), part.name, "fpm.csv"
    )
