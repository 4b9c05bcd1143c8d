"""Starting a study, and finding the one that a page should show."""

from dataclasses import replace

import streamlit as st

from capp_core.dashboard.common import show
from capp_core.dashboard.common.jobs import Job
from capp_core.dashboard.common.progress import result_of
from capp_core.dashboard.common.shell import QUEUE, Visit, link
from capp_core.errors import InputError
from capp_core.model.part import Part
from capp_core.storage.saved_runs import Label
from capp_core.study import presentation
from capp_core.study.bench import Cancelled
from capp_core.study.compare import YARDSTICK_SECONDS, find_yardstick, run_study
from capp_core.study.design import Design, check_fits, trial_count
from capp_core.study.result import Study


def start_study(
    visit: Visit,
    part: Part,
    measure: str,
    design: Design,
    name: str = "",
    yardstick_seconds: float = YARDSTICK_SECONDS,
    repeats: Study | None = None,
) -> str:
    """Queue a study, and return the id under which it will be saved."""
    check_fits(design, part)

    def work(job: Job) -> Study | None:
        job.stage = "Finding the optimum to measure against"
        yardstick = (
            repeats.yardstick
            if repeats
            else find_yardstick(part, measure, yardstick_seconds, job.cancel)
        )
        job.stage = "Starting the trials"
        study = run_study(
            part, measure, design, yardstick, visit.workers, cancel=job.cancel, on_trial=job.advance
        )
        if not study.series:
            raise Cancelled
        if repeats and study.complete:
            trials = {(s.label, t) for s in study.series for t in s.trials}
            same = all((s.label, t) in trials for s in repeats.series for t in s.trials)
            job.note = "Run again: " + (
                "every trial gave the same plan and total."
                if same
                else "the numbers differ from the original's."
            )
        study = replace(study, name=name.strip() or part.name)
        try:
            visit.store.add(job.id, study)
        except InputError as error:
            job.note = (
                "This run could not be saved, so download it from Share. "
                f"{error.problems[0].message}"
            )
            return study
        return None  # the store has it, and a run that is deleted there must be gone

    visit.workspace.run = visit.submit(Job("Study", "Compare", work, trial_count(design))).id
    return visit.workspace.run


def open_run(visit: Visit) -> tuple[str, Study | None]:
    """The run in the address, or else the visitor's latest. Without one, the page says why."""
    run = st.query_params.get("run") or visit.workspace.run
    run = run or next((label.id for label in visit.store.labels()), "")
    if not run:
        show.text("There is no run yet. Start one first, or open a .capp file on Share.", "info")
        link("Run", "Go to Run")
        return "", None
    st.query_params["run"] = run
    job = QUEUE.find(run)
    study = result_of(visit, job) if job and job.page == "Compare" else None
    if study is None and (job is None or (job.finished.is_set() and not job.error)):
        with show.problems():
            study = visit.store.open(run)
    if study:
        visit.workspace.run = run
    return run, study


def show_heading(study: Study, always_named: bool = False) -> None:
    if always_named or study.name != study.part.name:
        show.text(study.name, "strong")
    show.text(f"{presentation.provenance(study)} {presentation.yardstick_line(study)}", "small")
    show.assumed(study.part)


def describe_label(label: Label) -> str:
    return f"{label.name} · {label.created[:19].replace('T', ' ')} UTC · {label.id[:4]}"
