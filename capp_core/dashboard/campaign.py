"""The sections of the Campaign page, which ranks the algorithms over several parts."""

from dataclasses import replace

import streamlit as st

from capp_core.cad.step_file import is_step
from capp_core.dashboard.comparing.inputs import ask_methods
from capp_core.dashboard.comparing.running import REFERENCE_STAGE
from capp_core.dashboard.state import settings
from capp_core.dashboard.state.jobs import Job
from capp_core.dashboard.state.session import Session
from capp_core.dashboard.widgets import inputs, persistent, show
from capp_core.dashboard.widgets.panel import Split
from capp_core.dashboard.widgets.part_switcher import part_titles
from capp_core.dashboard.widgets.progress import follow_job
from capp_core.dashboard.widgets.sharing import share_button
from capp_core.dashboard.widgets.shell import go_to, link_failed
from capp_core.errors import InputError
from capp_core.formatting import counted
from capp_core.machining.model_file import CadModel
from capp_core.model.part.condition import Condition
from capp_core.model.part.part import Part
from capp_core.model.plan.result import PlanResult
from capp_core.plots.studies.ranks import plot_ranks
from capp_core.reports.latex import latex_table
from capp_core.storage.campaign_file import SUMMARY_NAME, ranking_bytes, ranking_from_file
from capp_core.storage.saved_runs import new_id
from capp_core.study.campaigns.campaign import Campaign
from capp_core.study.campaigns.ranking import Ranking
from capp_core.study.defaults import TRIALS, YARDSTICK_SECONDS
from capp_core.study.design import Design, trial_count
from capp_core.study.presentation import describe_setting, ranking_rows
from capp_core.study.records import CampaignRecord, record_provenance
from capp_core.study.result import Study
from capp_core.tables.files.source import File
from capp_core.tables.samples import SAMPLES, sample_part
from capp_core.tables.upload import read_uploaded_parts

# The shop's part needs kernels of its own, which would have to be compiled first.
_DEFAULT_PARTS = [name for name in SAMPLES if name != "gearbox_shop"]
_MAX_PARTS = 60  # a larger campaign belongs on the command line, where it can be resumed


class _SessionResults:
    """Where a campaign in the app saves its results: each study becomes one of the visitor's runs.

    ``Campaign`` calls these methods. Unlike a campaign in a folder, this one cannot be resumed.
    """

    def __init__(self, session: Session, job: Job) -> None:
        self._session = session
        self._job = job
        self._partial_ids: dict[str, str] = {}
        self.study_ids: dict[str, str] = {}  # by the name of the part

    def place(self, part: Part) -> str:
        """Return the name by which a message refers to this part's results."""
        return part.name

    def saved(self, part: Part) -> None:
        """Report that there is no earlier study to resume."""

    def prepare(self) -> None:
        """Note that the campaign has passed its checks and is about to start."""
        self._job.stage = REFERENCE_STAGE

    def keep(self, study: Study) -> None:
        """Save a part's study, over what was saved of it before."""
        name = study.part.name
        store = self._session.store
        try:
            earlier_id = self._partial_ids.pop(name, "")
            if earlier_id:
                store.delete(earlier_id)
            run = new_id()
            self.study_ids[name] = store.add_once(run, replace(study, name=f"Campaign: {name}"))
            if not study.complete and self.study_ids[name] == run:
                self._partial_ids[name] = run
        except InputError as error:
            self._job.note = f"The comparison on {name} could not be saved. {error}"

    def keep_ranking(self, ranking: Ranking) -> None:
        """Tell the visitor if the ranking is incomplete. The job itself saves the ranking."""
        if self._job.cancel.is_set():
            finished = counted(len(ranking.means), "finished part")
            self._job.note = f"The campaign was stopped, so the ranking covers only {finished}."


def ask_and_start(session: Session, page: Split) -> None:
    """Draw the inputs of a campaign, and start it if the button is pressed."""
    workspace = session.workspace
    titles = part_titles(session)
    with page.settings, persistent.gathering_errors():
        choices = persistent.choice(
            st.multiselect,
            "Parts",
            "campaign.parts",
            list(titles),
            _DEFAULT_PARTS,
            format_func=titles.get,
            help="Your saved parts, and the samples.",
        )
        parts = [_open_part(session, choice) for choice in choices]
        with st.expander("Upload further parts"):
            uploads = st.file_uploader(
                "Each a STEP model, a workbook, or a table with its PART.costs.csv",
                accept_multiple_files=True,
                max_upload_size=inputs.TABLE_MEGABYTES,
            )
        strategies = ask_methods(workspace)
        show.text("The algorithms have the parameters that are set on Compare.", "small")
        size = inputs.ask_study_size("campaign", TRIALS)
        make_condition = inputs.ask_condition("campaign", parts)
        with st.expander("Open a campaign.json"):
            _offer_to_open_summary(session)
        design = Design(settings.chosen_settings(workspace), strategies, *size)
        condition = make_condition()
    with page.start, show.input_errors():
        if persistent.start_button("Start the campaign"):
            parts += _read_parts([File(file.name, file.getvalue()) for file in uploads]).values()
            _start(session, _with_distinct_names(parts), design, condition)


def show_latest(session: Session) -> None:
    """Show the campaign that is running, or else the ranking of the latest one."""
    if link_failed() or not follow_job(session, "campaign"):
        return
    latest = session.latest("campaign")
    if latest is None:
        show.empty_state(
            "Which method is best over many parts?",
            "Press Start the campaign. It runs the same comparison on each part, ranks the methods "
            "on each, and tests whether their mean ranks differ.",
        )
        return
    _show_record(session, latest.result)
    share_button(session, *latest)


def _open_part(session: Session, choice: str) -> Part:
    """Return a sample, or a saved part under the name that it has in the list."""
    if choice in SAMPLES:
        return sample_part(choice)
    saved = session.store.open(choice)
    assert isinstance(saved, PlanResult)
    return replace(saved.part, name=saved.name)


def _with_distinct_names(parts: list[Part]) -> list[Part]:
    """Add a number to any repeated name, since a ranking lists them by it."""
    by_name: dict[str, Part] = {}
    for number, part in enumerate(parts, 1):
        name = f"{part.name} ({number})" if part.name in by_name else part.name
        by_name[name] = replace(part, name=name)
    return list(by_name.values())


def _start(session: Session, parts: list[Part], design: Design, condition: Condition) -> None:
    if not 2 <= len(parts) <= _MAX_PARTS:
        raise InputError(
            f"The campaign has {counted(len(parts), 'part')}.", f"Choose 2 to {_MAX_PARTS}."
        )

    def work(job: Job) -> None:
        results = _SessionResults(session, job)
        campaign = Campaign(parts, results, design, None, condition)
        ranking = campaign.run(
            session.workers, YARDSTICK_SECONDS, None, job.count_trial, job.cancel
        )
        name = f"Campaign on {counted(len(ranking.means), 'part')}"
        # A campaign belongs to no one part, so it goes to the workspace that is now in use.
        session.keep(session.workspace, job, CampaignRecord(ranking, results.study_ids, name))

    session.submit(Job("campaign", work, total_trials=len(parts) * trial_count(design)))


def _offer_to_open_summary(session: Session) -> None:
    show.text("For a large folder or a cluster, run: capp campaign FOLDER --out results", "small")
    file = st.file_uploader(
        f"The {SUMMARY_NAME} in its results folder",
        max_upload_size=inputs.TABLE_MEGABYTES,
        key="campaign_summary",
    )
    if file is None or st.session_state.get("opened_summary") == file.file_id:
        return
    with show.input_errors():
        record = CampaignRecord(ranking_from_file(File(file.name, file.getvalue())), name=file.name)
        session.workspace.result_ids["campaign"] = session.store.add_once(new_id(), record)
        st.session_state["opened_summary"] = file.file_id


def _read_parts(files: list[File]) -> dict[str, Part]:
    """Return the parts in these STEP models and tables, by name."""
    drafts = [CadModel(file).part() for file in files if is_step(file)]
    tables = [file for file in files if not is_step(file)]
    return {part.name: part for part in drafts} | read_uploaded_parts(tables)


def _show_record(session: Session, record: CampaignRecord) -> None:
    ranking = record.ranking
    rows = ranking_rows(ranking)
    show.text(ranking.verdict(), "bold")
    show.text(record_provenance(record), "small")
    show.chart(plot_ranks(ranking), "Campaign ranks")
    st.subheader("Mean total on each part", anchor=False)
    show.table(rows)
    with st.container(horizontal=True):
        show.download(
            "Table as LaTeX", lambda: latex_table(rows, ranking.verdict(), 1), "campaign", "tex"
        )
        show.download("Summary as JSON", lambda: ranking_bytes(ranking), "campaign", "json")

    saved = {name: run for name, run in record.study_ids.items() if session.store.holds(run)}
    if saved:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox("The comparison on one part", list(saved), width=280)
            if st.button("Open it"):
                go_to("Compare", saved[name])
    with st.expander("The algorithms' settings"):
        for setting in ranking.design.algorithms:
            show.text(f"{setting.name}: {describe_setting(setting)}.", "small")
