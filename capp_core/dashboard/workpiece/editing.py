"""Editing the part's tables in place."""

from typing import Any

import pandas as pd
import streamlit as st

from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.draft import CHANGE_COSTS, MACHINES, MOVES, OPERATIONS, TOOLS
from capp_core.dashboard.common.visit import Visit
from capp_core.errors import InputError
from capp_core.model.part import UNIT_NAMES, default_measure

_HELP = {
    "machines": "Candidates, with commas between them. Double quotes keep one name whole.",
    "tads": "Tool access directions: Z+ and +Z are the same.",
    "after": "Operations or features that must be machined earlier.",
    "gr": "What must come earlier, by a geometrical rule.",
    "tr": "What must come earlier, by a technological rule.",
    "alternatives": "Operations that can replace this one.",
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
    timed = default_measure(part) == "time"
    each = f"{UNIT_NAMES.get(part.time_unit, 'Time').capitalize() if timed else 'Cost'} per change"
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
        _editor(visit, CHANGE_COSTS, {"change": "Change", "cost": each}, disabled=["change"])
        show.text(
            "A blank first setup costs a setup change. Keep all costs in one currency.",
            "small",
        )
    with st.expander("Moves between two machines that cost otherwise, or are never allowed"):
        _editor(
            visit,
            MOVES,
            {"from": "From", "to": "To", "cost": f"{each}, or never"},
            num_rows="dynamic",
        )


def _editor(visit: Visit, table: str, labels: dict[str, str], **options: Any) -> None:
    """An editor keeps its first input: fed its own output, it would drop every second edit."""
    draft = visit.workspace.draft
    key = f"editor.{table}.{draft.revision}"
    header, *rows = ([str(cell) for cell in row] for row in draft.tables[table])
    if key not in st.session_state:
        st.session_state[f"input.{table}"] = st.session_state[f"output.{table}"] = rows
    frame = pd.DataFrame(st.session_state[f"input.{table}"], columns=header, dtype="str")
    columns = {
        title: st.column_config.TextColumn(labels.get(title), help=_HELP.get(title))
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
