"""The set-up that every page begins with, so that each can be the first one opened."""

from dataclasses import dataclass

import streamlit as st

from capp_core.dashboard.common import show
from capp_core.dashboard.common.jobs import Job, JobQueue
from capp_core.dashboard.common.server_state import server_is_stopping
from capp_core.dashboard.common.visitor import ask_the_browser, is_local, visitor_token
from capp_core.dashboard.common.warm_up import COMPILING, compiled, start_compiling
from capp_core.dashboard.common.workspace import Workspace, workspace_of
from capp_core.formatting import counted
from capp_core.memory import job_slots
from capp_core.storage.saved_runs import Store
from capp_core.study.trials import worker_count

PAGES = {
    "Home": ("app.py", "home"),
    "Workpiece": ("pages/1_Workpiece.py", "table"),
    "Plan": ("pages/2_Plan.py", "route"),
    "Method": ("pages/3_Method.py", "school"),
    "Run": ("pages/4_Run.py", "play_arrow"),
    "Compare": ("pages/5_Compare.py", "monitoring"),
    "Tune": ("pages/6_Tune.py", "tune"),
    "Share": ("pages/7_Share.py", "share"),
    "Campaign": ("pages/8_Campaign.py", "leaderboard"),
}


QUEUE = JobQueue(server_is_stopping)


@dataclass(frozen=True)
class Visit:
    token: str
    local: bool
    workspace: Workspace
    store: Store

    @property
    def workers(self) -> int:
        cores = worker_count(None)
        return cores if self.local else max(1, cores // job_slots())

    def submit(self, job: Job) -> Job:
        job.owner, job.hosted = self.token, not self.local
        self.workspace.jobs[job.title] = QUEUE.submit(job)
        return job


def open_page(title: str, purpose: str = "") -> Visit:
    st.set_page_config(f"{title} · CAPP Workbench", "⚙️", layout="wide", initial_sidebar_state=220)
    st.html(show.STYLE)
    start_compiling()
    with st.sidebar:
        ask_the_browser()
    token, local = visitor_token(), is_local()
    visit = Visit(token, local, workspace_of(token), Store(token, sees_all=local))
    with st.sidebar:
        for page in PAGES:
            link(page)
        st.divider()
        _status(visit)
    st.title("CAPP Workbench" if title == "Home" else title, anchor=False)
    if purpose:
        st.markdown(purpose)
    return visit


def _status(visit: Visit) -> None:
    """Not polled: a fragment that keeps firing through a page switch can blank the new page."""
    part = visit.workspace.part
    show.text(f"Part: {part.name}\n{counted(len(part.workpiece.operations), 'operation')}", "small")
    for job in QUEUE.unfinished(visit.token):
        link(job.page, f"Follow the {job.title.lower()}", job.id if job.page == "Compare" else "")
    if not compiled.is_set():
        show.text(COMPILING, "small")


def link(page: str, label: str = "", run: str = "") -> None:
    path, icon = PAGES[page]
    query = {"run": run} if run else None
    st.page_link(path, label=label or page, icon=f":material/{icon}:", query_params=query)


def go_to(page: str, run: str) -> None:
    st.switch_page(PAGES[page][0], query_params={"run": run})


def show_part_warnings(visit: Visit) -> None:
    if visit.workspace.problems:
        unfinished = "Your edits have problems, so the last valid version of the part is in use."
        show.text(unfinished, "warning")
    show.assumed(visit.workspace.part)
