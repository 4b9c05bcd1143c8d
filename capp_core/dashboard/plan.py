"""The sections of the Plan page."""

import streamlit as st

from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.inputs import measures
from capp_core.dashboard.common.jobs import Job
from capp_core.dashboard.common.plan_view import show_plan
from capp_core.dashboard.common.progress import latest_result
from capp_core.dashboard.common.shell import Visit
from capp_core.formatting import amount, counted
from capp_core.model.names import natural_order
from capp_core.model.part import Part
from capp_core.model.plan import difference
from capp_core.model.solution import Solution, standing
from capp_core.planner.own_order import cost_order
from capp_core.planner.solve import Planner, what_if
from capp_core.planner.trade_off import solve_trade_off
from capp_core.plots.trade_off import plot_trade_off
from capp_core.tables.files.source import File
from capp_core.tables.order_table import read_order

_OBJECTIVES = {"cost": "Lowest cost", "time": "Shortest time", "setups": "Fewest setups first"}


def best_plan(visit: Visit) -> None:
    part = visit.workspace.part
    with st.container(horizontal=True, vertical_alignment="bottom"):
        objective = _objective([*measures(part), "setups"])
        without, seconds = _without(part), _time_limit()
        asked = st.button("Find the best plan", type="primary")

    def work(job: Job) -> object:
        return part, without, *what_if(part, without, objective, seconds, 0, job.cancel)

    if result := latest_result(visit, Job("Plan", "Plan", work, seconds=seconds), asked):
        planned, removed, solution, whole_shop = result
        _say_which(
            visit,
            planned,
            removed,
            f"{_OBJECTIVES[solution.objective]}, in {solution.seconds:.2f} s",
        )
        notes = [standing(solution)]
        if whole_shop:
            notes.append(
                "Without them the total is "
                f"{difference(solution.plan, whole_shop.plan, 'with them')}."
            )
        _show_solution(planned, solution, "plan", notes)
    elif "Plan" not in visit.workspace.jobs:
        show.text(
            "Press the button. It needs no tuning, and stops as soon as it has a proof.", "info"
        )


def setups_against_cost(visit: Visit) -> None:
    part = visit.workspace.part
    st.markdown("Every extra setup costs accuracy. See what each one saves, and pick a point.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        without, seconds = _without(part), _time_limit()
        asked = st.button("Trace the trade-off", type="primary")

    def work(job: Job) -> object:
        planner = Planner(part.without(without), None, seconds, 0, job.cancel)
        return part, without, solve_trade_off(planner)

    if result := latest_result(visit, Job("Trade-off", "Plan", work, seconds=seconds), asked):
        planned, removed, points = result
        alone = "The best plan found also has the fewest setups"
        _say_which(visit, planned, removed, "Filled points are proven" if points[1:] else alone)
        point = _pick(visit, points) if points[1:] else points[0]
        _show_solution(planned, point, "point", [standing(point)])


def _pick(visit: Visit, points: list[Solution]) -> Solution:
    key, values = f"point.{visit.workspace.jobs['Trade-off'].id}", visit.workspace.values

    def on_click() -> None:
        if clicked := st.session_state["curve"].selection.point_indices:
            values[key] = clicked[0]

    figure = plot_trade_off(points, values.get(key, 0))
    show.chart(figure, "curve", on_select=on_click, selection_mode="points")
    labels = {
        n: f"{counted(p.plan.setups, 'setup')}: {amount(p.total)}" for n, p in enumerate(points)
    }
    picked = kept.choice(st.selectbox, "Point", key, [*labels], format_func=labels.get, width=260)
    return points[picked]


def own_plan(visit: Visit) -> None:
    part = visit.workspace.part
    typed = kept.value(
        st.text_area,
        "Your order: the names of the operations; or a step to a line, with its machine, "
        "tool and TAD",
        "own_order",
        "",
        height=140,
        placeholder="O1, M2, T3, +Z\nO2, M2\nO3",
        help="Resources that you leave out are chosen at least cost.",
    )
    file = st.file_uploader("Or a table, such as an edited setup sheet", max_upload_size=10)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        measure, seconds = _objective(measures(part)), _time_limit()
        asked = st.button("Cost my plan", type="primary")
    given = File(file.name, file.getvalue()) if file else File("Your order", typed.encode())

    def work(job: Job) -> object:
        own = cost_order(part, read_order(given, part.workpiece), measure)
        return part, own, Planner(part, measure, seconds, 0, job.cancel).solve()

    if result := latest_result(visit, Job("Costing", "Plan", work, seconds=seconds), asked):
        planned, own, best = result
        _say_which(visit, planned, [], "Your own order")
        other = "the proven optimum" if best.optimal else "the best plan found"
        verdict = (
            f"It obeys every rule and comes to {amount(own.total)}: "
            f"{difference(own, best.plan, other)}."
        )
        show.text(verdict, "good" if own.total <= best.total else "info")
        show_plan(planned, own, "own")


def _objective(offered: list[str]) -> str:
    return kept.choice(
        st.selectbox,
        "Objective",
        f"plan.objective.{offered[0]}",
        offered,
        format_func=_OBJECTIVES.get,
        width=190,
    )


def _without(part: Part) -> list[str]:
    resources = {"machine": part.workpiece.machines, "tool": part.workpiece.tools}
    return kept.choice(
        st.multiselect,
        "What if we do without",
        "plan.without",
        [
            f"{kind}:{name}"
            for kind, names in resources.items()
            for name in sorted(names, key=natural_order)
        ],
        [],
        format_func=_spaced,
        placeholder="Machines or tools",
        width=320,
    )


def _spaced(resource: str) -> str:
    return resource.replace(":", " ", 1)


def _time_limit() -> int:
    return kept.number("Time limit (s)", "plan.seconds", 10, 1, 600, width=130)


def _say_which(visit: Visit, part: Part, removed: list[str], more: str) -> None:
    without = f", without {', '.join(map(_spaced, removed))}" if removed else ""
    show.text(f"{part.name}{without}. {more}.", "small")
    if part != visit.workspace.part:
        show.text("The part has changed since this result. Press the button again.", "warning")


def _show_solution(part: Part, solution: Solution, key: str, notes: list[str]) -> None:
    show.text(" ".join(notes), "good" if solution.optimal else "info")
    show_plan(part, solution.plan, key, notes)
