"""The sections of the Plan page."""

import streamlit as st

from capp_core.dashboard import kept, show
from capp_core.dashboard.inputs import measures
from capp_core.dashboard.jobs import Job
from capp_core.dashboard.plans import show_plan
from capp_core.dashboard.progress import is_running, result_of
from capp_core.dashboard.shell import Visit
from capp_core.formatting import amount, counted
from capp_core.io.formats import File
from capp_core.io.order_table import read_order
from capp_core.model.names import natural_order
from capp_core.model.part import Part
from capp_core.model.plan import difference
from capp_core.model.solution import Solution, standing
from capp_core.plots.trade_off import plot_trade_off
from capp_core.search.planner.own_order import cost_order
from capp_core.search.planner.solve import Planner, what_if
from capp_core.search.planner.trade_off import solve_trade_off

_OBJECTIVES = {"cost": "Lowest cost", "time": "Shortest time", "setups": "Fewest setups first"}


def best_plan(visit: Visit) -> None:
    part = visit.workspace.part
    with st.container(horizontal=True, vertical_alignment="bottom"):
        objective = _objective([*measures(part), "setups"])
        without, seconds = _without(part), _time_limit()
        asked = _button(visit, "plan", "Find the best plan")

    def work(job: Job) -> object:
        return part, without, *what_if(part, without, objective, seconds, 0, job.cancel)

    if result := _result(visit, "plan", asked and Job("Plan", "Plan", work, seconds=seconds)):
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
    elif "plan" not in visit.workspace.jobs:
        show.text(
            "Press the button. It needs no tuning, and stops as soon as it has a proof.", "info"
        )


def setups_against_cost(visit: Visit) -> None:
    part = visit.workspace.part
    st.markdown("Every extra setup costs accuracy. See what each one saves, and pick a point.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        without, seconds = _without(part), _time_limit()
        asked = _button(visit, "curve", "Trace the trade-off")

    def work(job: Job) -> object:
        planner = Planner(part.without(without), None, seconds, 0, job.cancel)
        return part, without, solve_trade_off(planner)

    if not (
        result := _result(visit, "curve", asked and Job("Trade-off", "Plan", work, seconds=seconds))
    ):
        return
    planned, removed, points = result
    if len(points) == 1:
        _say_which(visit, planned, removed, "No trade-off: the cheapest plan has the fewest setups")
        _show_solution(planned, points[0], "point", [standing(points[0])])
        return
    _say_which(visit, planned, removed, "Filled points are proven")
    key, values = f"point.{visit.workspace.jobs['curve'].id}", visit.workspace.values

    def pick() -> None:
        if clicked := st.session_state["curve"].selection.point_indices:
            values[key] = clicked[0]

    show.chart(
        plot_trade_off(points, values.get(key, 0)), "curve", on_select=pick, selection_mode="points"
    )
    labels = [f"{counted(p.plan.setups, 'setup')}: {amount(p.total)}" for p in points]
    point = points[
        kept.choice(
            st.selectbox,
            "Point",
            key,
            range(len(points)),
            format_func=labels.__getitem__,
            width=260,
        )
    ]
    proven = (
        f"Proven: no plan with at most {counted(point.plan.setups, 'setup')} has a lower total."
    )
    _show_solution(
        planned,
        point,
        "point",
        [proven if point.optimal else "The best found with this few setups; not proven."],
    )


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
        asked = _button(visit, "own", "Cost my plan")
    given = File(file.name, file.getvalue()) if file else File("Your order", typed.encode())

    def work(job: Job) -> object:
        own = cost_order(part, read_order(given, part.workpiece), measure)
        return part, own, Planner(part, measure, seconds, 0, job.cancel).solve()

    if result := _result(visit, "own", asked and Job("Costing", "Plan", work, seconds=seconds)):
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


def _button(visit: Visit, kind: str, label: str) -> bool:
    return st.button(label, type="primary") and not is_running(visit.workspace.jobs.get(kind))


def _result(visit: Visit, kind: str, job: Job | bool) -> tuple | None:
    if isinstance(job, Job):
        with show.problems():
            visit.submit(kind, job)
    return result_of(visit, visit.workspace.jobs.get(kind))


def _say_which(visit: Visit, part: Part, removed: list[str], more: str) -> None:
    without = f", without {', '.join(map(_spaced, removed))}" if removed else ""
    show.text(f"{part.name}{without}. {more}.", "small")
    if part != visit.workspace.part:
        show.text("The part has changed since this result. Press the button again.", "warning")


def _show_solution(part: Part, solution: Solution, key: str, notes: list[str]) -> None:
    show.text(" ".join(notes), "good" if solution.optimal else "info")
    show_plan(part, solution.plan, key, notes)
