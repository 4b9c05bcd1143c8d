"""The sections of the Share page."""

from urllib.parse import urljoin

import streamlit as st

from capp_core import limits
from capp_core.dashboard.common import show
from capp_core.dashboard.common.runs import describe_label, show_heading, start_study
from capp_core.dashboard.common.shell import Visit, go_to, link
from capp_core.locations import disk_may_not_last
from capp_core.reports.study_report import report_bytes
from capp_core.storage.result_file import study_bytes, study_from_file
from capp_core.storage.saved_runs import Label, new_id
from capp_core.study.result import Study
from capp_core.tables.files.source import File

_PAGE_SIZE = 10


def this_run(visit: Visit, run: str, study: Study) -> None:
    show_heading(study)
    st.code(urljoin(st.context.url or "", f"Compare?run={run}"), language=None, wrap_lines=True)
    reach = " The app listens on this computer only; to others, send a file." if visit.local else ""
    if not visit.local and disk_may_not_last():
        show.text(
            "This host may not keep its disk, so links can stop working. "
            "Download the .capp file to keep your work.",
            "warning",
        )
    show.text(
        f"Whoever has this link can read the run and its part, but not change them.{reach}", "small"
    )
    with st.container(horizontal=True):
        show.download("HTML report", lambda: report_bytes(study), study.name, "html")
        show.download(".capp file", lambda: study_bytes(study), study.name, "capp")
        again = st.button(
            "Run it again", icon=":material/replay:", help="The same part, settings and seed."
        )
        adopt = st.button(
            "Work on its part", icon=":material/table:", help="It replaces your present part."
        )
    if adopt:
        visit.workspace.use(study.part)
        st.rerun()
    if again:
        with show.problems():
            name = f"{study.name} (again)"
            go_to(
                "Compare",
                start_study(visit, study.part, study.measure, study.design, name, repeats=study),
            )


def open_file(visit: Visit) -> None:
    if file := st.file_uploader("A .capp file from any installation"):
        with show.problems():
            run = new_id()
            visit.store.add(run, study_from_file(File(file.name, file.getvalue())))
            go_to("Compare", run)


def saved_runs(visit: Visit) -> None:
    labels = visit.store.labels()
    if not labels:
        show.text("None yet. Every run is saved by itself.", "small")
    if len(labels) > _PAGE_SIZE:
        wanted = st.text_input("Find by name or part", width=300).casefold()
        labels = [label for label in labels if wanted in f"{label.name} {label.about}".casefold()]
        pages = max(1, -(-len(labels) // _PAGE_SIZE))
        page = st.number_input(f"Page, of {pages}", 1, pages, width=140)
        labels = labels[(page - 1) * _PAGE_SIZE : page * _PAGE_SIZE]
    for label in labels:
        with st.container(border=True, gap="xsmall"), show.problems():
            _entry(visit, label)


def _entry(visit: Visit, label: Label) -> None:
    show.text(describe_label(label))
    show.text(label.about, "small")
    with st.container(horizontal=True, vertical_alignment="center"):
        link("Compare", "Open", label.id)
        link("Share", "Share it", label.id)
        with st.popover("Rename"), st.form(f"rename.{label.id}", border=False):
            name = st.text_input("New name", label.name, max_chars=limits.NAME_CHARACTERS)
            renamed = st.form_submit_button("Save the name")
        with st.popover("Delete"):
            deleted = st.button("Delete it for good", key=f"delete.{label.id}")
    if renamed:
        visit.store.rename(label.id, name)
        st.rerun()
    if deleted:
        visit.store.delete(label.id)
        if visit.workspace.run == label.id:
            visit.workspace.run = ""
            st.query_params.pop("run", None)
        st.rerun()
