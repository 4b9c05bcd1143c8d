"""Widgets whose values the workspace keeps, across page switches and refreshes."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from capp_core.dashboard.common.visitor import visitor_token
from capp_core.dashboard.common.workspace import workspace_of


def value(widget: Callable[..., Any], label: str, key: str, default: Any, **options: Any) -> Any:
    values = workspace_of(visitor_token()).values
    if key not in st.session_state or st.session_state[key] != values.get(key, default):
        st.session_state[key] = values.get(key, default)

    def keep() -> None:
        values[key] = st.session_state[key]

    return widget(label, key=key, on_change=keep, **options)


def number(label: str, key: str, default: float, low: float, high: float, **options: Any) -> Any:
    return value(st.number_input, label, key, default, min_value=low, max_value=high, **options)


def choice(
    widget: Callable[..., Any],
    label: str,
    key: str,
    options: Sequence[Any],
    default: Any = None,
    **others: Any,
) -> Any:
    """One of ``options``, or several if ``default`` is a list. A choice that is gone is dropped."""
    values = workspace_of(visitor_token()).values
    if isinstance(default, list):
        values[key] = [chosen for chosen in values.get(key, default) if chosen in options]
    elif values.get(key) not in options:
        values.pop(key, None)
    return value(
        widget, label, key, options[0] if default is None else default, options=options, **others
    )


def section(key: str, names: Sequence[str]) -> str:
    """Like tabs, but only the open one is drawn, and on a phone they wrap."""
    return choice(
        st.segmented_control,
        "Section",
        key,
        names,
        required=True,
        label_visibility="collapsed",
        wrap=True,
    )
