"""Editing the part's tables in place."""

import pandas as pd
import streamlit as st

from capp_core.dashboard.common.workspace import Workspace

_HELP = {
    "machines": "Candidates, with commas between them. Double quotes keep one name whole.",
    "tads": "Tool access directions: Z+ and +Z are the same.",
    "after": "Operations or features that must be machined earlier.",
    "gr": "What must come earlier, by a geometrical rule.",
    "tr": "What must come earlier, by a technological rule.",
    "alternatives": "Operations that can replace this one.",
    "time": "One number, one for each machine, or one for each machine and tool.",
    "volume": "Breaks ties: larger first.",
    "kind": "machine, tool, machine_change, tool_change, setup_change or first_setup.",
    "to": "For a machine_change from the machine in 'name' to this one.",
}


def editor(workspace: Workspace, table: str) -> None:
    """An editor keeps its first input: fed its own output, it would drop every second edit."""
    key = f"editor.{table}.{workspace.revision}"
    header, *rows = ([str(cell) for cell in row] for row in workspace.tables[table])
    if key not in st.session_state:
        st.session_state[f"input.{table}"] = st.session_state[f"output.{table}"] = rows
    frame = pd.DataFrame(st.session_state[f"input.{table}"], columns=header, dtype="str")
    columns = {title: st.column_config.TextColumn(help=_HELP.get(title)) for title in header}
    edited = st.data_editor(
        frame, key=key, num_rows="dynamic", hide_index=True, column_config=columns, placeholder=""
    )
    output = edited.fillna("").to_numpy().tolist()
    if output != st.session_state[f"output.{table}"]:
        st.session_state[f"output.{table}"] = output
        workspace.edit(table, [list(header), *output])
        st.rerun()  # the problems and the summary stand above the editor
