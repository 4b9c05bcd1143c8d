"""The Run page's settings of the algorithms. Every widget comes from a parameter's declaration."""

import streamlit as st

from capp_core import limits
from capp_core.dashboard.common import kept
from capp_core.dashboard.common.settings import PREFIX, add_slot, remove_slot, slots
from capp_core.dashboard.common.workspace import Workspace
from capp_core.search.parameters import Variation, parameters_of
from capp_core.search.registry import ALGORITHMS


def variation_inputs(slot: str = f"{PREFIX}all") -> None:
    *given, rest = parameters_of(Variation)
    with st.container(horizontal=True):
        shares = [
            kept.number(
                item.label,
                f"{slot}.{item.name}",
                item.default,
                0.0,
                1.0,
                step=0.05,
                help=item.help,
                width=140,
            )
            for item in given
        ]
        st.text_input(
            "TAD (the rest)",
            f"{round(1 - sum(shares), 9) + 0:.2f}",
            disabled=True,
            help=rest.help,
            width=140,
            key=f"{slot}.rest.{sum(shares)}",
        )


def setting_cards(workspace: Workspace) -> None:
    listed = list(slots(workspace).items())
    for start in range(0, len(listed), 3):
        for column, (slot, key) in zip(
            st.columns(3, border=True), listed[start : start + 3], strict=False
        ):
            with column:
                _card(workspace, slot, key)
    with st.container(horizontal=True):
        for key in ALGORITHMS:
            full = len(listed) >= limits.SETTINGS
            st.button(
                f"Another {key.upper()} setting",
                icon=":material/add:",
                on_click=add_slot,
                args=(workspace, key),
                disabled=full,
            )


def _card(workspace: Workspace, slot: str, key: str) -> None:
    algorithm = ALGORITHMS[key]
    kept.value(st.toggle, f"**{key.upper()}**", f"{slot}.used", True, help=algorithm.__doc__)
    kept.value(st.text_input, "Name", f"{slot}.name", key.upper(), max_chars=limits.NAME_CHARACTERS)
    for item in parameters_of(algorithm):
        kept.number(
            item.label,
            f"{slot}.{item.name}",
            item.default,
            item.low,
            item.high,
            help=(
                f"{item.help} From {item.low:,g} to {item.high:,.10g}; the default is "
                f"{item.default:g}."
            ),
            step=1 if item.whole else 0.01 if item.tuned[1] - item.tuned[0] < 0.5 else 0.05,
            format="%d" if item.whole else "%g",
        )
    if kept.value(st.checkbox, "Its own variation probabilities", f"{slot}.own", False):
        variation_inputs(slot)
    if slot != f"{PREFIX}{key}":
        st.button("Remove", key=f"{slot}.remove", on_click=remove_slot, args=(workspace, slot))
