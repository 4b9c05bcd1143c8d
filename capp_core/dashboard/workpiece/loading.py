"""Bringing a part in: upload, paste or sample. A failure leaves the present part as it is."""

from dataclasses import replace

import streamlit as st

from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.workspace import Workspace
from capp_core.dashboard.workpiece.guesses import guess_input
from capp_core.model.part import Part, costs_of
from capp_core.tables.files.export import csv_bytes
from capp_core.tables.files.source import File
from capp_core.tables.headers import OTHER, PART_MEANINGS
from capp_core.tables.part_columns import ColumnsError
from capp_core.tables.samples import SAMPLES, sample_part
from capp_core.tables.upload import Reading, Upload, read_upload
from capp_core.tables.write import cost_rows, part_workbook, workpiece_rows

_REFUSED, _LOADED = "refused_files", "loaded_part"
_MOST_HELD = 6


def upload(workspace: Workspace) -> None:
    """Each drop is read at once and leaves the uploader empty, ready for a mended file."""
    drop = st.session_state.setdefault("drop", 0)

    def load() -> None:
        st.session_state["drop"] += 1
        if files := [File(file.name, file.getvalue()) for file in st.session_state[f"drop.{drop}"]]:
            _load_files(workspace, files, with_refused=True)

    st.file_uploader(
        "Drop the workpiece table, with its cost table and precedence matrix if you have "
        "them: CSV, a workbook (xlsx, xls, ods), Parquet or text",
        accept_multiple_files=True,
        key=f"drop.{drop}",
        on_change=load,
        max_upload_size=10,
    )
    with st.container(horizontal=True):
        downloads(replace(sample_part("clamp_plate"), name="template"), "Template")


def paste(workspace: Workspace) -> None:
    left, right = st.columns([3, 2])
    with left:
        example = "operation,machines,tools,tads,after\nO1,M1 M2,T1,+Z,\nO2,M2,T1 T2,+Z -Z,O1"
        table = kept.value(
            st.text_area,
            "Workpiece table, with its header row",
            "pasted",
            "",
            placeholder=example,
            height=150,
        )
    with right:
        example = "kind,name,cost\nmachine,M1,10\ntool,T1,5"
        costs = kept.value(
            st.text_area,
            "Cost table (optional)",
            "pasted_costs",
            "",
            placeholder=example,
            height=150,
        )
    if st.button("Use the pasted tables"):
        texts = {"Pasted part": table, "Pasted costs": costs}
        files = [File(name, text.encode()) for name, text in texts.items() if text.strip()]
        _load_files(workspace, files or [File("Pasted part", b"")])
        st.rerun()


def samples(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = kept.choice(
            st.selectbox, "Sample", "sample", list(SAMPLES), format_func=SAMPLES.get, width=560
        )
        st.button(
            "Use this sample",
            on_click=lambda: _accept(workspace, sample_part(workspace.values.get("sample", name))),
        )


def downloads(part: Part, what: str) -> None:
    show.download(f"{what} workbook", lambda: part_workbook(part), part.name, "xlsx")
    show.download(
        f"{what} CSV", lambda: csv_bytes(workpiece_rows(part.workpiece)), part.name, "csv"
    )
    show.download(
        f"{what} costs CSV", lambda: csv_bytes(cost_rows(costs_of(part))), part.name, "costs.csv"
    )


def show_outcome(workspace: Workspace) -> None:
    if st.session_state.pop(_LOADED, False):
        show.text(f"Loaded {workspace.part.name}.", "good")
    if _REFUSED not in st.session_state:
        return
    refusal: Reading = st.session_state[_REFUSED]
    show.text(f"Nothing was loaded, and your present part is unchanged.\n{refusal.error}", "error")
    for guess in [guess for guess in refusal.guesses if guess.readings[1:]][:_MOST_HELD]:
        if answer := guess_input(guess, f"refused.{id(refusal)}"):
            _load(workspace, refusal.upload.answered({guess.key: answer}))
            st.rerun()
    if isinstance(refusal.error, ColumnsError) and (told := _ask_columns(refusal.error)):
        _load(workspace, replace(refusal.upload, columns=told))
        st.rerun()
    if st.button("Forget these files", help="Otherwise your next upload is read with them."):
        del st.session_state[_REFUSED]
        st.rerun()


def _ask_columns(error: ColumnsError) -> dict[str, str]:
    with st.form("columns"):
        st.markdown("Say which column is which.")
        meanings = [*PART_MEANINGS, OTHER]
        told = {}
        for index, (title, guess) in enumerate(list(error.meanings.items())[:60]):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(title, width=200)
                told[title] = st.selectbox(
                    f"Column {index + 1}",
                    meanings,
                    meanings.index(guess),
                    label_visibility="collapsed",
                    width=200,
                )
        return told if st.form_submit_button("Read it this way") else {}


def _load_files(workspace: Workspace, files: list[File], with_refused: bool = False) -> None:
    earlier = st.session_state.get(_REFUSED) if with_refused else None
    refused = (*earlier.upload.given, *earlier.upload.refused)[:_MOST_HELD] if earlier else ()
    _load(workspace, Upload(tuple(files), refused, workspace.upload))


def _load(workspace: Workspace, upload: Upload) -> None:
    reading = read_upload(upload)
    if reading.part:
        _accept(workspace, reading.part, reading.upload)
    else:
        st.session_state[_REFUSED] = reading


def _accept(workspace: Workspace, part: Part, upload: Upload | None = None) -> None:
    workspace.use(part, upload)
    st.session_state.pop(_REFUSED, None)
    st.session_state[_LOADED] = True
