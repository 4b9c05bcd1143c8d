"""The sections of the Plan page: the best plan, setups against cost, and the user's own order.

A result stays on the page while the user changes the inputs. It therefore says which question it
answers, and is marked out of date when the inputs no longer ask that question.
"""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from capp_core.dashboard.machining.job_view import prepare_job
from capp_core.dashboard.plan_view import offer_setup_sheet, show_differences, show_plan
from capp_core.dashboard.state.jobs import Job
from capp_core.dashboard.state.session import Opened, Session
from capp_core.dashboard.state.settings import resource_options
from capp_core.dashboard.state.workspace import ResumableSearch
from capp_core.dashboard.trade_off_view import pick_point
from capp_core.dashboard.widgets import inputs, persistent, show
from capp_core.dashboard.widgets.notices import show_assumptions
from capp_core.dashboard.widgets.panel import Split
from capp_core.dashboard.widgets.progress import follow_job
from capp_core.dashboard.widgets.sharing import share_button
from capp_core.dashboard.widgets.shell import link_failed
from capp_core.errors import InputError
from capp_core.formatting import join_with_and
from capp_core.model.part.condition import condition_of
from capp_core.model.part.names import name_key
from capp_core.model.part.part import Part
from capp_core.model.part.restrictions import Pin
from capp_core.model.part.weights import Weights
from capp_core.model.part.workpiece import precedence_of
from capp_core.model.plan.result import (
    OBJECTIVE_NAMES,
    PlanResult,
    describe_question,
)
from capp_core.model.plan.solution import Solution
from capp_core.model.plan.what_if import WhatIf, pins_of
from capp_core.planner.analysis.trade_off import solve_trade_off
from capp_core.planner.analysis.what_if import WhatIfAnalysis
from capp_core.planner.solve import Planner
from capp_core.plots.plans.progress import plot_progress
from capp_core.reports.answer import answer_lines, answer_tone
from capp_core.reports.setup_sheet import SetupSheet
from capp_core.storage.run_labels import part_key
from capp_core.tables.files.export import csv_bytes
from capp_core.tables.files.source import File
from capp_core.tables.order_table import read_order

_PREPARING_STAGE = "Preparing. The first search of its kind is compiled, which takes half a minute."
_POPOVER_PIXELS = 480
_DEFAULT_SECONDS = 10
_MAX_SECONDS = 600  # as long as a shared server lets a job run
_SEED = 0  # the page has no input for it


class _Request(NamedTuple):
    """What the page's inputs ask for. ``part`` has the weights."""

    part: Part
    objective: str
    what_if: WhatIf
    time_limit: int


def find_best_plan(session: Session, page: Split) -> None:
    """Draw the section that shows the best plan. A part that has none yet is planned at once."""
    session.latest("plan")  # a plan that is opened from the store sets the inputs
    request, pressed = _ask_request(session, page, "Plan it")
    with page.results:
        if request and (pressed or _needs_first_plan(session)):
            _start_search(session, "plan", request)
        if link_failed() or not follow_job(session, "plan"):
            return
        latest = session.latest("plan")
        if latest is None:
            show.empty_state("No plan yet", "Press Plan it.")
            return
        _show_summary(session, request, latest.result)
        if request:
            _offer_longer_search(session, latest, request)
        show_plan(SetupSheet(latest.result))
    share_button(session, *latest)


def cost_user_order(session: Session, page: Split) -> None:
    """Draw the section that costs the user's own order and shows it beside the best plan."""
    session.latest("order")  # an order that is opened from the store sets the inputs
    with page.settings:
        order_file = _ask_order(session)
    request, pressed = _ask_request(session, page, "Cost my order")
    with page.results:
        if request and pressed:
            _start_search(session, "order", request, order_file)
        if link_failed() or not follow_job(session, "order"):
            return
        latest = session.latest("order")
        if latest is None:
            show.empty_state(
                "How good is your own order?",
                "Rearrange the list, and press Cost my order. It is checked against every rule, "
                "and shown beside the best plan.",
            )
            return
        result = latest.result
        _show_summary(session, request, result, not _matches_order(order_file, result))
        show_differences(result.part, result.own, result.solution.plan)
        offer_setup_sheet(SetupSheet(result, own=True))
    share_button(session, *latest)


def trace_trade_off(session: Session, page: Split) -> None:
    """Draw the section that finds the best plan for each number of setups."""
    saved_point = None if "trade-off" in session.workspace.jobs else session.latest("trade-off")
    request, pressed = _ask_request(session, page, "Trace the trade-off", offer_fewest_setups=False)

    def work(job: Job) -> tuple[_Request, list[Solution]]:
        assert request
        part = request.what_if.applied_to(request.part)
        planner = Planner(part, request.objective, request.time_limit, _SEED, job.cancel)
        return request, solve_trade_off(planner)

    with page.results:
        if request and pressed:
            with show.input_errors():
                session.submit(Job("trade-off", work, time_limit=request.time_limit))
        if link_failed() or not follow_job(session, "trade-off"):
            return
        job = session.workspace.jobs.get("trade-off")
        if job:
            answered, points = job.result
            question = PlanResult(answered.part, what_if=answered.what_if)
            point = pick_point(session, job.id, question, points)
        elif saved_point:
            show.text("This is one saved point. Trace the trade-off to see the others.", "small")
            point = saved_point
        else:
            show.empty_state(
                "Every extra setup costs accuracy. What does it save?",
                "Press Trace the trade-off to get the best plan for each number of setups.",
            )
            return
        _show_summary(session, request, point.result)
        show_plan(SetupSheet(point.result))
    share_button(session, *point)


def _ask_request(
    session: Session, page: Split, button_label: str, offer_fewest_setups: bool = True
) -> tuple[_Request | None, bool]:
    """Draw the inputs. Return what they ask, if that is valid, and whether to start."""
    part = session.workspace.part
    objectives = inputs.offered_measures(part)
    if offer_fewest_setups:
        objectives.append("setups")
    request = None
    with page.settings, persistent.gathering_errors():
        objective = persistent.choice(
            st.selectbox,
            "Objective",
            "plan.objective" if offer_fewest_setups else "plan.measure",
            objectives,
            format_func=OBJECTIVE_NAMES.get,
        )
        time_limit = persistent.number(
            "Time limit (s)",
            "plan.seconds",
            _DEFAULT_SECONDS,
            low=1,
            high=_MAX_SECONDS,
            help="The search stops sooner if it has proven a plan optimal.",
        )
        show.text("What if", "label")
        what_if = WhatIf(inputs.ask_resources_left_out("plan", [part]), _ask_pins(part))
        with st.expander("Weights"):
            weights = inputs.ask_weights("plan")
        request = _Request(
            replace(part, weights=Weights(**weights)), objective, what_if, time_limit
        )
    with page.start:
        pressed = persistent.start_button(button_label)
    return (None if persistent.has_input_errors() else request), pressed


def _ask_pins(part: Part) -> tuple[Pin, ...]:
    pins = persistent.choice(
        st.multiselect,
        "Pin",
        "plan.pins",
        [pin for operation in part.workpiece.operations for pin in pins_of(operation)],
        default=[],
        format_func=str,
        placeholder="An operation's resource",
        help="Fix an operation to one machine, tool or TAD.",
    )
    return tuple(pins)


def _ask_order(session: Session) -> File:
    """Return the user's order, typed or uploaded. Only the source that is in view counts."""
    if persistent.section("plan.order_source", ["As a list", "From a file"]) == "From a file":
        file = st.file_uploader(
            "A table, such as an edited setup sheet", max_upload_size=inputs.TABLE_MEGABYTES
        )
        return File(file.name, file.getvalue()) if file else File("Your order", b"")
    typed = persistent.value(
        st.text_area,
        "Your order, one step on each line",
        "plan.order",
        _starting_order(session),
        height=300,
        help="The list starts as the best plan's order. After an operation you may name its "
        "resources, as in `O1, M2, T3, +Z`. Those that you leave out are chosen at least cost.",
    )
    return File("Your order", typed.encode())


def _starting_order(session: Session) -> str:
    """List the operations in the order of the best plan, or if there is none, of the table."""
    best = session.latest("plan")
    if best and session.is_current(best.result.part):
        names = [step.operation for step in best.result.solution.plan.steps]
    else:
        names = [task[0].name for task in precedence_of(session.workspace.part.workpiece).tasks]
    return csv_bytes([[name] for name in names]).decode("utf-8-sig").replace("\r\n", "\n")


def _needs_first_plan(session: Session) -> bool:
    """Tell whether this version of the part has no plan, and no search for one has been tried."""
    latest = session.latest("plan")
    if link_failed() or (latest and session.is_current(latest.result.part)):
        return False
    return session.workspace.values.get("plan.tried") != part_key(session.workspace.part)


def _start_search(
    session: Session,
    kind: str,
    request: _Request,
    order_file: File | None = None,
    resumed: WhatIfAnalysis | None = None,
) -> None:
    """Start a search for the best "plan", or for it and the cost of the user's "order"."""
    workspace = session.workspace

    def work(job: Job) -> None:
        job.stage = _PREPARING_STAGE
        inquiry = resumed or _new_inquiry(request, order_file)
        job.planner = inquiry.planner
        job.stage = ""
        result = inquiry.answer(request.time_limit, job.cancel)
        job.planner = None
        job.stage = "Checking the plan"
        prepare_job(result)
        result_id = session.keep(workspace, job, result)
        workspace.remember_solutions(result)
        if kind == "plan" and not job.superseded:
            proven = result.solution and result.solution.optimal
            workspace.resumable_search = None if proven else ResumableSearch(result_id, inquiry)

    if kind == "plan":
        workspace.values["plan.tried"] = part_key(workspace.part)
        workspace.resumable_search = None  # so that no two jobs can share one search
    with show.input_errors():
        session.submit(Job(kind, work, time_limit=request.time_limit))


def _new_inquiry(request: _Request, order_file: File | None) -> WhatIfAnalysis:
    part = request.part
    order = read_order(order_file, part.workpiece) if order_file else None
    measure = inputs.offered_measures(part)[0]  # what breaks ties if the objective is "setups"
    explain = order_file is None  # whether to price the same_setup labels and other batch sizes
    return WhatIfAnalysis(part, request.objective, request.what_if, _SEED, order, measure, explain)


def _matches_order(order_file: File, result: PlanResult) -> bool:
    """Tell whether the order in the input is still the one that ``result`` costed."""
    try:
        entered_steps = read_order(order_file, result.part.workpiece)
    except InputError:
        return False
    costed_steps = result.own.steps if result.own else ()
    if len(entered_steps) != len(costed_steps):
        return False
    for entered_step, costed_step in zip(entered_steps, costed_steps, strict=True):
        for entered, costed in zip(entered_step, costed_step, strict=True):
            if entered and name_key(entered) != name_key(costed):  # a blank matches any resource
                return False
    return True


def _show_summary(
    session: Session, request: _Request | None, result: PlanResult, order_changed: bool = False
) -> None:
    """Say which question the result answers, and how good it is or that it is out of date."""
    solution = result.solution
    assert solution
    changed = []
    if not session.is_current(result.part):
        changed.append("the part")
    elif request and not _asks_the_same(request, result):
        changed.append("the question")
    if order_changed:
        changed.append("your order")

    lines = answer_lines(result)
    if result.own and not changed:
        show.text(lines.pop(0), "strong")
        show.text(" ".join([f"{describe_question(result)}.", *lines]), "small")
    else:
        show.text(describe_question(result), "strong")
    if changed:
        show.text(f"Out of date: you have changed {join_with_and(changed)} since.", "warning")
    elif not result.own:
        lines[0] += f" The search took {solution.seconds:.2f}\N{NO-BREAK SPACE}s."
        show.text(" ".join(lines), answer_tone(result))
    show_assumptions(session, result.part.weighted(), solution.plan.measure)


def _asks_the_same(request: _Request, result: PlanResult) -> bool:
    assert result.solution
    left_out = (*condition_of(result.part).without, *result.what_if.without)
    return (
        request.objective == result.solution.objective
        and request.part.weights == result.part.weights
        and set(request.what_if.without) == set(resource_options(result.part, left_out))
        and set(request.what_if.pins) == set(result.what_if.pins)
    )


def _offer_longer_search(session: Session, latest: Opened, request: _Request) -> None:
    search = session.workspace.resumable_search
    if search is None or search.result_id != latest.id:
        return
    planner = search.inquiry.planner
    with st.container(horizontal=True):
        pressed = st.button(
            "Search longer",
            help=f"The search goes on from where it stopped, for another {request.time_limit} s.",
            icon=":material/more_time:",
        )
        if planner.progress:
            with st.popover("How the search went"), st.container(width=_POPOVER_PIXELS):
                show.chart(plot_progress(planner.progress, planner.measure), "progress")
    if pressed:
        _start_search(session, "plan", request, resumed=search.inquiry)
        st.rerun()
