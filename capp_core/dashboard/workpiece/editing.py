"""Editing the part's tables in place."""

from typing import Any

import pandas as pd
import streamlit as st

from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.cost_editors import (
    BATCH,
    CHANGE_COSTS,
    CLAMPINGS,
    MACHINES,
    MOVES,
    OWN,
    RATES,
    TOOLS,
)
from capp_core.dashboard.common.draft import OPERATIONS
from capp_core.dashboard.common.visit import Visit
from capp_core.errors import InputError
from capp_core.model.part import UNIT_NAMES, costs_of, default_measure, usable_measures

_HELP = {
    "machines": "Candidates, with commas between them. Double quotes keep one name whole.",
    "tads": "Tool access directions: Z+ and +Z are the same.",
    "after": "Operations or features that must be machined earlier.",
    "gr": "What must come earlier, by a geometrical rule.",
    "tr": "What must come earlier, by a technological rule.",
    "alternatives": "Operations that can replace this one.",
    "alternative_route": "The route that the row belongs to, such as 'reamed' or 'Start:cast'.",
    "same_setup": "Rows with the same label are machined without unclamping.",
    "reach": "The TADs that the machine reaches without unclamping, such as +X -X +Y -Y.",
    "time": "One number, one for each machine, or one for each machine and tool.",
    "volume": "Breaks ties: larger first.",
}


def show_problems(visit: Visit) -> None:
    with st.container():
        if problems := visit.workspace.draft.problems:
            show.text(str(InputError(problems)), "error")


def operations(visit: Visit) -> None:
    header, *rows = visit.workspace.draft.tables[OPERATIONS]
    show_problems(visit)
    grid = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        show.text("Double-click a cell to edit it. Add a row at the bottom.", "small")
        everything = kept.value(st.toggle, "Show empty columns", "workpiece.all", False)
    filled = [
        str(title)
        for i, title in enumerate(header)
        if everything or any(row[i] != "" for row in rows)
    ]
    with grid:
        _editor(visit, OPERATIONS, {}, column_order=filled or None, num_rows="dynamic")


def costs(visit: Visit) -> None:
    part = visit.workspace.part
    shop = costs_of(part)
    timed = default_measure(part) == "time" or bool(shop.hourly_rates)
    each = f"{UNIT_NAMES.get(part.time_unit, 'Time').capitalize() if timed else 'Cost'} per change"
    priced = {"cost": each}
    if shop.change_times or (not timed and "time" in usable_measures(part)):
        priced["time"] = "Its own time"
    show_problems(visit)
    machines, tools, changes = st.columns(3)
    with machines:
        _editor(
            visit,
            MACHINES,
            {"machine": "Machine", "cost": "Cost per operation"},
            num_rows="dynamic",
        )
    with tools:
        _editor(visit, TOOLS, {"tool": "Tool", "cost": "Cost per operation"}, num_rows="dynamic")
    with changes:
        _editor(
            visit,
            CHANGE_COSTS,
            {"change": "Change", **priced},
            disabled=["change"],
            column_order=["change", *priced],
        )
        show.text(
            "A blank first setup costs a setup change. Keep all costs in one currency.",
            "small",
        )
    with st.expander("Moves between two machines that cost otherwise, or are never allowed"):
        _editor(
            visit,
            MOVES,
            {"from": "From", "to": "To", "cost": f"{each}, or never", "time": "Its own time"},
            num_rows="dynamic",
            column_order=["from", "to", *priced],
        )
    with st.expander(
        "Machines that turn the part, or have changes of their own",
        bool(shop.clampings or shop.own_changes),
    ):
        clampings, own = st.columns(2)
        with clampings:
            _editor(
                visit,
                CLAMPINGS,
                {"machine": "Machine", "reach": "TADs of one clamping"},
                num_rows="dynamic",
            )
            show.text("A turn within a clamping costs the index change above.", "small")
        with own:
            labels = {"change": "Change", "machine": "Machine", **priced}
            _editor(visit, OWN, labels, num_rows="dynamic", column_order=list(labels))
            show.text("Tool change, Setup change or Index change.", "small")
    with st.expander("Hourly rates and the batch", bool(shop.hourly_rates)):
        rates, batch = st.columns(2)
        with rates:
            _editor(
                visit, RATES, {"machine": "Machine", "cost": "Cost per hour"}, num_rows="dynamic"
            )
        with batch:
            _editor(visit, BATCH, {"setting": "Setting", "value": "Value"}, disabled=["setting"])
            show.text("With rates, every change is a time. The unit is s, min or h.", "small")


def _editor(visit: Visit, table: str, labels: dict[str, str], **options: Any) -> None:
    """An editor keeps its first input: fed its own output, it would drop every second edit."""
    draft = visit.workspace.draft
    key = f"editor.{table}.{draft.revision}"
    header, *rows = ([str(cell) for cell in row] for row in draft.tables[table])
    if key not in st.session_state:
        st.session_state[f"input.{table}"] = st.session_state[f"output.{table}"] = rows
    frame = pd.DataFrame(st.session_state[f"input.{table}"], columns=header, dtype="str")
    columns = {
        title: st.column_config.TextColumn(
            labels.get(title), help=_HELP.get(title) if table in (OPERATIONS, CLAMPINGS) else None
        )
        for title in header
    }
    edited = st.data_editor(
        frame, key=key, hide_index=True, column_config=columns, placeholder="", **options
    )
    output = edited.fillna("").to_numpy().tolist()
    if output != st.session_state[f"output.{table}"]:
        st.session_state[f"output.{table}"] = output
        draft.edit(table, [list(header), *output])
        visit.keep_part()
        st.rerun()  # the problems stand above the editor
