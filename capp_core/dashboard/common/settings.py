"""The algorithm settings in a workspace, which Run edits and Tune starts from."""

import secrets

from capp_core import limits
from capp_core.dashboard.common.workspace import Workspace
from capp_core.errors import InputError
from capp_core.search.parameters import Algorithm, Variation, parameters_of
from capp_core.search.registry import ALGORITHMS

PREFIX = "run."  # of every key on the Run page


def slots(workspace: Workspace) -> dict[str, str]:
    """The algorithm in each slot; a slot's name starts the keys of its widgets."""
    return workspace.values.setdefault(
        f"{PREFIX}slots", {f"{PREFIX}{key}": key for key in ALGORITHMS}
    )


def reset(workspace: Workspace) -> None:
    for key in [key for key in workspace.values if key.startswith(PREFIX)]:
        del workspace.values[key]


def setting_in(workspace: Workspace, slot: str) -> Algorithm:
    values, algorithm = workspace.values, ALGORITHMS[slots(workspace)[slot]]
    given = {
        item.name: values.get(f"{slot}.{item.name}", item.default)
        for item in parameters_of(algorithm)
    }
    variation = _variation(workspace, slot if values.get(f"{slot}.own") else f"{PREFIX}all")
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


def remove_slot(workspace: Workspace, slot: str) -> None:
    slots(workspace).pop(slot, None)


def add_slot(workspace: Workspace, key: str) -> None:
    taken = {workspace.values.get(f"{slot}.name") for slot in slots(workspace)}
    names = (f"{key.upper()} {number}" for number in range(2, limits.SETTINGS + 3))
    slot = f"{PREFIX}{secrets.token_hex(4)}"
    workspace.values[f"{slot}.name"] = next(name for name in names if name not in taken)
    slots(workspace)[slot] = key
