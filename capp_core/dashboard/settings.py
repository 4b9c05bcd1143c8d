"""The Run page's settings of the algorithms. Every widget comes from a parameter's declaration."""

import secrets

import streamlit as st

from capp_core import limits
from capp_core.dashboard import kept
from capp_core.dashboard.workspace import Workspace
from capp_core.errors import InputError
from capp_core.search.parameters import Algorithm, Variation, parameters_of
from capp_core.search.registry import ALGORITHMS

_PREFIX = "run."  # of every key on the Run page


def slots(workspace: Workspace) -> dict[str, str]:
    """The algorithm in each slot; a slot's name starts the keys of its widgets."""
    return workspace.values.setdefault(
        f"{_PREFIX}slots", {f"{_PREFIX}{key}": key for key in ALGORITHMS}
    )


def reset(workspace: Workspace) -> None:
    for key in [key for key in workspace.values if key.startswith(_PREFIX)]:
        del workspace.values[key]


def setting_in(workspace: Workspace, slot: str) -> Algorithm:
    values, algorithm = workspace.values, ALGORITHMS[slots(workspace)[slot]]
    given = {
        item.name: values.get(f"{slot}.{item.name}", item.default)
        for item in parameters_of(algorithm)
    }
    variation = _variation(workspace, slot if values.get(f"{slot}.own") else f"{_PREFIX}all")
    return algorithm(name=values.get(f"{slot}.name", ""), variation=variation, **given)


def chosen_settings(workspace: Workspace) -> tuple[Algorithm, ...]:
    used = (slot for slot in slots(workspace) if workspace.values.get(f"{slot}.used", True))
    return tuple(setting_in(workspace, slot) for slot in used)


def apply_setting(workspace: Workspace, slot: str, setting: Algorithm) -> None:
    """Put the parameters into a slot, which keeps its name."""
    values = {item.name: getattr(setting, item.name) for item in parameters_of(setting)}
    shares = setting.variation
    values |= {"used": True, "own": True, "machine": shares.machine, "tool": shares.tool}
    workspace.values |= {f"{slot}.{name}": value for name, value in values.items()}


def _variation(workspace: Workspace, slot: str) -> Variation:
    default = Variation()
    machine = workspace.values.get(f"{slot}.machine", default.machine)
    tool = workspace.values.get(f"{slot}.tool", default.tool)
    if machine + tool > 1 + 1e-9:
        message = f"The variation probabilities of machine and tool sum to {machine + tool:g}."
        raise InputError(message, "Lower them to at most 1 together; TAD takes the rest.")
    return Variation(machine, tool, max(0.0, round(1 - machine - tool, 9)))


def variation_inputs(slot: str = f"{_PREFIX}all") -> None:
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
                on_click=_add,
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
    if slot != f"{_PREFIX}{key}":
        st.button("Remove", key=f"{slot}.remove", on_click=_remove, args=(workspace, slot))


def _remove(workspace: Workspace, slot: str) -> None:
    slots(workspace).pop(slot, None)


def _add(workspace: Workspace, key: str) -> None:
    taken = {workspace.values.get(f"{slot}.name") for slot in slots(workspace)}
    names = (f"{key.upper()} {number}" for number in range(2, limits.SETTINGS + 3))
    slot = f"{_PREFIX}{secrets.token_hex(4)}"
    workspace.values[f"{slot}.name"] = next(name for name in names if name not in taken)
    slots(workspace)[slot] = key
