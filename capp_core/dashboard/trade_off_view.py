"""The chart of setups against cost, in which the user picks a point and may save it."""

from dataclasses import replace

import streamlit as st

from capp_core.dashboard.state.session import Opened, Session
from capp_core.dashboard.widgets import persistent, show
from capp_core.formatting import amount, counted
from capp_core.model.plan.result import PlanResult
from capp_core.model.plan.solution import DRAFT_SCOPE, Solution
from capp_core.plots.plans.trade_off import plot_trade_off
from capp_core.storage.saved_runs import new_id


def pick_point(
    session: Session, job_id: str, question: PlanResult, points: list[Solution]
) -> Opened:
    """Show a trade-off, and return the point that the user picks.

    Its id is empty until it is saved. ``question`` has the part and the what-if of the points.
    """
    key = f"point.{job_id}"  # so that a new curve starts at its first point
    if len(points) > 1:
        best = f"the best {DRAFT_SCOPE}," if question.part.picture else "proven optimal"
        show.text(f"Filled points are {best} for their number of setups.", "small")
        _show_curve(session, key, points)
    else:
        show.text("The best plan found also has the fewest setups.", "small")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        index = _choose_from_list(key, points) if len(points) > 1 else 0
        result = replace(question, solution=points[index])
        session.workspace.remember_solutions(result)
        return Opened(_offer_to_save(session, f"{key}.saved.{index}", result), result)


def _show_curve(session: Session, key: str, points: list[Solution]) -> None:
    values = session.workspace.values

    def select_clicked_point() -> None:
        clicked = st.session_state["curve"].selection.point_indices
        if clicked:
            values[key] = clicked[0]

    show.chart(
        plot_trade_off(points, values.get(key, 0)),
        "Setups against cost",
        "curve",
        on_select=select_clicked_point,
        selection_mode="points",
    )


def _choose_from_list(key: str, points: list[Solution]) -> int:
    labels = {
        index: f"{counted(point.plan.setups, 'setup')}: {amount(point.total)}"
        for index, point in enumerate(points)
    }
    return persistent.choice(
        st.selectbox, "Point", key, list(labels), format_func=labels.get, width=260
    )


def _offer_to_save(session: Session, key: str, result: PlanResult) -> str:
    """Return the id under which a point is saved, or an empty text while it is not."""
    values = session.workspace.values
    if st.button("Save this point", help="It then has a link, and is listed under Saved work."):
        assert result.solution
        # The cheapest point has no limit, and would be taken for the part's best plan.
        limited = replace(result.solution, setup_limit=result.solution.plan.setups)
        with show.input_errors():
            values[key] = session.store.add_once(new_id(), replace(result, solution=limited))
            session.workspace.result_ids["trade-off"] = values[key]
    if not session.store.holds(values.get(key, "")):  # it may have been deleted since
        return ""
    show.text("This point is saved, and Share has its link.", "small")
    return values[key]
