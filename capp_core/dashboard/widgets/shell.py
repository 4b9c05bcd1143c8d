"""The frame around every page: the menu, the part switcher and the title.

Every page calls ``open_page`` first. Nothing can be left to ``app.py``, because Streamlit does not
run that file when the first request after a restart is a link to another page.
"""

from typing import NamedTuple, NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from capp_core.dashboard.state.example import EXAMPLE_ID
from capp_core.dashboard.state.jobs import Job
from capp_core.dashboard.state.server_state import refuse_late_polls
from capp_core.dashboard.state.session import QUEUE, Session, session_of
from capp_core.dashboard.state.visitor import is_local, store_token_in_browser, visitor_token
from capp_core.dashboard.state.warm_up import COMPILING_NOTICE, kernels_compiled, start_compiling
from capp_core.dashboard.state.workspace import Workspace, workspaces_of
from capp_core.dashboard.widgets import persistent, show
from capp_core.dashboard.widgets.address import follow_address, update_address
from capp_core.dashboard.widgets.part_switcher import draw_part_switcher


class Page(NamedTuple):
    """A page's script, its title, the name of its Material icon, and the page that it is under."""

    path: str
    title: str
    icon: str
    parent: str = ""


class Kind(NamedTuple):
    """What a kind of saved result is called on the screen, and the page that shows it."""

    noun: str
    page: str


class _LinkError(NamedTuple):
    """Why a link did not open, with the workspace and its jobs at that moment."""

    message: str
    workspace: Workspace
    jobs: dict[str, Job]


# By the last part of their addresses, which links depend on. /Run is another address of Compare.
PAGES = {
    "Home": Page("app.py", "Home", "home"),
    "Workpiece": Page("pages/1_Workpiece.py", "My part", "deployed_code"),
    "Plan": Page("pages/2_Plan.py", "Plan", "route"),
    "Compare": Page("pages/5_Compare.py", "Compare algorithms", "monitoring"),
    "Tune": Page("pages/6_Tune.py", "Find better settings", "tune", "Compare"),
    "Campaign": Page("pages/8_Campaign.py", "Rank on many parts", "leaderboard", "Compare"),
    "Method": Page("pages/3_Method.py", "The two strategies", "school", "Compare"),
    "Share": Page("pages/7_Share.py", "Saved work", "folder_open"),
}
KINDS = {
    "study": Kind("comparison", "Compare"),
    "plan": Kind("plan", "Plan"),
    "order": Kind("own order", "Plan"),
    "part": Kind("part", "Workpiece"),
    "tuning": Kind("tuning", "Tune"),
    "sweep": Kind("sweep", "Tune"),
    "campaign": Kind("campaign", "Campaign"),
    "trade-off": Kind("trade-off", "Plan"),
    "draft": Kind("draft", "Workpiece"),  # a kind of job, whose result is a part
}
_PAGE_KEY = "open_page"
_ACTIONS_KEY = "header_actions"
_LINK_ERROR_KEY = "link_error"
_SIDEBAR_PIXELS = 236


def open_page(name: str, introduction: str = "") -> Session:
    """Set a page up, follow the link in its address, draw its frame, and return the session.

    ``name`` is a key of ``PAGES``. ``introduction`` is a line to go under the title.
    """
    # A browser without its cookie is recognised only on the second run, which must follow the link.
    entry = (name, visitor_token())
    just_entered = st.session_state.get(_PAGE_KEY) != entry
    if just_entered:
        refuse_late_polls()
    title = PAGES[name].title
    st.set_page_config(
        f"{title} · CAPP Workbench", "⚙️", layout="wide", initial_sidebar_state=_SIDEBAR_PIXELS
    )
    st.html(show.STYLE)
    start_compiling()
    persistent.begin_run()
    session = session_of(visitor_token(), is_local())
    _follow_link(session, name, just_entered)
    st.session_state[_PAGE_KEY] = entry
    session.store_preferences()

    with st.sidebar:
        _draw_sidebar(session, name)
    with st.container(key="capp-header", horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            st.title("CAPP Workbench" if name == "Home" else title, anchor=False)
            if introduction:
                show.text(introduction, "small")
        st.session_state[_ACTIONS_KEY] = st.container(
            horizontal=True, width="content", gap="xsmall"
        )
    with show.slot("banner"):
        if link_failed():
            show.text(st.session_state[_LINK_ERROR_KEY].message, "error")
        if session.workspaces.guest:
            _show_guest_banner(session)
    return session


def close_page(session: Session, name: str) -> None:
    """Clear the address if the page has shown no result, since it may name an earlier one."""
    if not link_failed():
        update_address(session, name)


def header_actions() -> DeltaGenerator:
    """Return the place beside the page's title, for its main buttons."""
    return st.session_state[_ACTIONS_KEY]


def link_failed() -> bool:
    """Tell whether the visitor has just followed a link that does not open.

    That holds until they change an input, start a job or turn to another part.
    """
    error = st.session_state.get(_LINK_ERROR_KEY)
    workspace = workspaces_of(visitor_token()).active
    return error is not None and error.workspace is workspace and error.jobs == workspace.jobs


def page_link(page: str, label: str = "", result_id: str = "") -> None:
    """Draw a link to a page, or to a saved result on that page."""
    path, title, icon, _ = PAGES[page]
    query = {"run": result_id} if result_id else None
    st.page_link(path, label=label or title, icon=f":material/{icon}:", query_params=query)


def go_to(page: str, result_id: str = "") -> NoReturn:
    """End this run of the script, and open a page. Call this only in answer to a click."""
    refuse_late_polls()  # the next page's open_page comes too late for polls that are under way
    st.session_state.pop(_PAGE_KEY, None)
    st.switch_page(PAGES[page].path, query_params={"run": result_id} if result_id else None)


def _follow_link(session: Session, page: str, just_entered: bool) -> None:
    error = follow_address(session, page, just_entered)
    if error:
        workspace = session.workspace
        st.session_state[_LINK_ERROR_KEY] = _LinkError(error, workspace, dict(workspace.jobs))
    elif error is not None or persistent.changed_key():
        st.session_state.pop(_LINK_ERROR_KEY, None)


def _show_guest_banner(session: Session) -> None:
    def leave_guest_workspace() -> None:
        session.workspaces.guest = None

    workspace = session.workspace
    source = "the example" if workspace.source_link == EXAMPLE_ID else "saved work"
    with st.container(horizontal=True, vertical_alignment="center"):
        show.text(f"You are looking at {source} on {workspace.part.name}.", "info")
        st.button(
            "Make it my part",
            on_click=session.take_over_guest_workspace,
            help="Go on with this part and these settings. Your part stays in the list of parts.",
        )
        st.button("Back to my part", on_click=leave_guest_workspace)


def _draw_sidebar(session: Session, current: str) -> None:
    """Draw the menu, and link to the visitor's unfinished jobs.

    This is not polled: a late poll of a fragment that every page has would blank the new page.
    """
    st.html('<div class="capp-brand">CAPP Workbench</div>')
    draw_part_switcher(session)
    with st.container(gap="xxsmall"):
        for name, page in PAGES.items():
            if not page.parent:
                page_link(name)
            children = [child for child in PAGES if PAGES[child].parent == name]
            if children and current in (name, *children):
                with st.container(key="capp-submenu", gap="xxsmall"):
                    for child in children:
                        st.page_link(PAGES[child].path, label=PAGES[child].title)
    with st.container(gap="xsmall"):
        for job in QUEUE.unfinished(session.token):
            kind = KINDS[job.kind]
            if kind.page != current and job in session.workspace.jobs.values():
                page_link(kind.page, f"Follow the {kind.noun}")
        if not kernels_compiled.is_set():
            show.text(COMPILING_NOTICE, "small")
    store_token_in_browser()
