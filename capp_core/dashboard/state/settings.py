"""Conversion between the values of a workspace's widgets and the settings that they stand for.

Compare has the inputs for each setting of an algorithm, and Tune and Campaign use the same
settings. A setting is known by its *slot*, the text that starts the keys of its widgets. For
example, ``run.ga.population`` is the population in the slot ``run.ga``.
"""

import secrets
from dataclasses import asdict
from typing import Any

from capp_core import limits
from capp_core.dashboard.state.workspace import Workspace
from capp_core.errors import InputError
from capp_core.model.part.condition import condition_of, unconditioned
from capp_core.model.part.part import Part, find_resource
from capp_core.model.plan.result import PlanResult
from capp_core.search.parameters import Algorithm, Parameter, Variation, parameters_of
from capp_core.search.registry import ALGORITHMS
from capp_core.storage.record_file import Saved
from capp_core.storage.run_labels import kind_of
from capp_core.study.defaults import PAPER_ALGORITHMS
from capp_core.study.design import Design
from capp_core.study.records import SweepRecord, TuningRecord
from capp_core.study.result import Study
from capp_core.study.tuning.sweep import VARIATION
from capp_core.tables.files.export import csv_bytes

# These start the keys of Compare's inputs: the general ones, and those that belong to one part.
STUDY_PREFIXES = ("run.", "study.")
SHARED_VARIATION = "run.all"  # the slot of the probabilities that a setting uses by default
USED_SLOTS = "run.used"
OPEN_SLOT = "browse.open_slot"  # the setting whose parameters are in view
# Sections of the Plan page
BEST_PLAN_SECTION = "Best plan"
OWN_ORDER_SECTION = "My own order"
TRADE_OFF_SECTION = "Setups against cost"
_PLAN_SECTIONS = {
    "plan": BEST_PLAN_SECTION,
    "order": OWN_ORDER_SECTION,
    "trade-off": TRADE_OFF_SECTION,
}
_SLOTS = "run.slots"
_SUFFIX_CHARACTERS = 3  # room after a name for the number that makes it unique, such as " 12"


def default_slot(algorithm_key: str) -> str:
    """Return the slot that every workspace starts with for this algorithm."""
    return f"run.{algorithm_key}"


def slots(workspace: Workspace) -> dict[str, str]:
    """Return the key of the algorithm in each slot. Every algorithm has at least its default."""
    stored = workspace.values.get(_SLOTS, {})
    algorithm_by_slot = {slot: key for slot, key in stored.items() if key in ALGORITHMS}
    for key in ALGORITHMS:
        algorithm_by_slot.setdefault(default_slot(key), key)
    return algorithm_by_slot


def used_slots(workspace: Workspace) -> list[str]:
    """Return the slots of the settings that are switched on."""
    used = workspace.values.get(USED_SLOTS, [default_slot(key) for key in PAPER_ALGORITHMS])
    return [slot for slot in slots(workspace) if slot in used]


def name_in(workspace: Workspace, slot: str) -> str:
    """Return the name of the setting in a slot."""
    typed = workspace.values.get(f"{slot}.name", "").strip()
    return typed or ALGORITHMS[slots(workspace)[slot]]().name


def remove_slot(workspace: Workspace, slot: str) -> None:
    """Remove a setting that was added."""
    workspace.values[_SLOTS] = {each: key for each, key in slots(workspace).items() if each != slot}
    _forget(workspace, (f"{slot}.",))


def reset_study_inputs(workspace: Workspace) -> None:
    """Put every input of Compare back to its default."""
    _forget(workspace, STUDY_PREFIXES)


def range_problem(name: str, value: float, low: float, high: float) -> str:
    """Say that the input called ``name`` is out of range, or return an empty text."""
    if low <= value <= high:
        return ""
    return f"{name} is {value:,.10g}. Give a number from {low:,g} to {high:,.10g}."


def parameter_title(workspace: Workspace, slot: str, parameter: Parameter) -> str:
    """Return a parameter's name for a message, such as "The population of GA"."""
    return f"The {parameter.label.lower()} of {name_in(workspace, slot)}"


def setting_in(workspace: Workspace, slot: str) -> Algorithm:
    """Build the setting in a slot, or raise `InputError` in the words of its inputs."""
    values = workspace.values
    algorithm = ALGORITHMS[slots(workspace)[slot]]
    arguments = {}
    for parameter in parameters_of(algorithm):
        value = values.get(f"{slot}.{parameter.name}")
        value = parameter.default if value is None else value  # an empty field holds None
        title = parameter_title(workspace, slot, parameter)
        problem = range_problem(title, value, parameter.low, parameter.high)
        if problem:
            message, _, cure = problem.rpartition(" Give")
            raise InputError(message, f"Give{cure}")
        arguments[parameter.name] = value
    variation_slot = slot if values.get(f"{slot}.separate_variation") else SHARED_VARIATION
    variation = variation_in(workspace, variation_slot)
    return algorithm(name=name_in(workspace, slot), variation=variation, **arguments)


def chosen_settings(workspace: Workspace) -> tuple[Algorithm, ...]:
    """Build the settings that are switched on."""
    if not used_slots(workspace):
        raise InputError("No algorithm is switched on.", "Choose at least one under Algorithms.")
    return tuple(setting_in(workspace, slot) for slot in used_slots(workspace))


def variation_in(workspace: Workspace, slot: str) -> Variation:
    """Build the variation probabilities of a slot. They are always stored together."""
    default = Variation()
    shares = workspace.values.get(f"{slot}.shares", (default.machine, default.tool, default.tad))
    machine, tool, tad = shares
    return Variation(machine, tool, tad, workspace.values.get(f"{slot}.direction", "both"))


def add_setting(workspace: Workspace, setting: Algorithm) -> str:
    """Add ``setting`` beside the others, switch it on, and return the name that it was given."""
    algorithm_by_slot = slots(workspace)
    if len(algorithm_by_slot) - len(ALGORITHMS) >= limits.SETTINGS:
        raise InputError(
            f"You have added {limits.SETTINGS} settings, which is the limit.",
            "Remove one on Compare.",
        )
    slot = _new_slot()
    name = _free_name(workspace, setting.name[: limits.NAME_CHARACTERS - _SUFFIX_CHARACTERS])
    used = used_slots(workspace)
    _fill_slot(workspace, slot, setting)
    workspace.values |= {
        f"{slot}.name": name,
        _SLOTS: algorithm_by_slot | {slot: setting.key},
        USED_SLOTS: [*used, slot],
        OPEN_SLOT: slot,
    }
    return name


def fill_inputs(workspace: Workspace, result: Saved) -> None:
    """Set the inputs to ask the question that a saved result answers."""
    if isinstance(result, Study):
        _fill_study_inputs(workspace, result.design, result.measure, result.part)
    elif isinstance(result, SweepRecord | TuningRecord):
        _fill_tune_inputs(workspace, result)
    elif isinstance(result, PlanResult) and result.solution:
        _fill_plan_inputs(workspace, result)


def open_section_of(workspace: Workspace, result: Saved) -> None:
    """Open the section of its page that shows a result. A study opens on its overview."""
    values = workspace.values
    if isinstance(result, Study):
        values.pop("compare.section", None)
    elif isinstance(result, TuningRecord):
        values["tune.section"] = "Automatic"
    elif isinstance(result, SweepRecord):
        is_triangle = result.sweep.names == (VARIATION,)
        values["tune.section"] = "Variation triangle" if is_triangle else "Parameter sweep"
    elif isinstance(result, PlanResult) and result.solution:
        values["plan.section"] = _PLAN_SECTIONS[kind_of(result)]


def resource_options(part: Part, names: tuple[str, ...]) -> list[str]:
    """Return machines and tools as the inputs list them: ``machine:M1``, ``tool:T2``."""
    return [":".join(find_resource(unconditioned(part), name)) for name in names]


def _fill_study_inputs(workspace: Workspace, design: Design, measure: str, part: Part) -> None:
    """Set Compare up as a study was, but for a user's own algorithms, which the app cannot run."""
    reset_study_inputs(workspace)
    built_in = [setting for setting in design.algorithms if setting.key in ALGORITHMS]
    if built_in:
        workspace.values |= _variation_values(SHARED_VARIATION, built_in[0].variation)
        algorithm_by_slot: dict[str, str] = {}
        for setting in built_in:
            is_first = default_slot(setting.key) not in algorithm_by_slot
            slot = default_slot(setting.key) if is_first else _new_slot()
            algorithm_by_slot[slot] = setting.key
            _fill_slot(workspace, slot, setting)
        workspace.values |= {_SLOTS: algorithm_by_slot, USED_SLOTS: list(algorithm_by_slot)}
    workspace.values |= _size_values("run", design) | _condition_values("study", part)
    workspace.values |= {"run.strategies": list(design.strategies), "study.measure": measure}


def _fill_tune_inputs(workspace: Workspace, record: SweepRecord | TuningRecord) -> None:
    setting = record.design.algorithms[0]
    if setting.key not in ALGORITHMS:
        return
    _fill_slot(workspace, default_slot(setting.key), setting)
    values = workspace.values
    values |= _size_values("tune", record.design) | _condition_values("study", record.part)
    values |= {
        "tune.slot": default_slot(setting.key),
        "tune.strategy": record.design.strategies[0],
        "study.measure": record.measure,
    }
    if isinstance(record, TuningRecord):
        values["tune.candidates"] = len(record.tuning.history)
    elif record.sweep.names != (VARIATION,):
        values[f"tune.names.{setting.key}"] = list(record.sweep.names)


def _fill_plan_inputs(workspace: Workspace, result: PlanResult) -> None:
    assert result.solution
    workspace.values |= _condition_values("plan", result.part)
    workspace.values["plan.without"] += resource_options(result.part, result.what_if.without)
    workspace.values["plan.objective"] = result.solution.objective
    workspace.values["plan.measure"] = result.solution.plan.measure
    workspace.values["plan.pins"] = list(result.what_if.pins)
    if result.own:
        workspace.values["plan.order"] = csv_bytes(result.own.steps).decode("utf-8-sig")


def _fill_slot(workspace: Workspace, slot: str, setting: Algorithm) -> None:
    values = workspace.values
    for parameter in parameters_of(setting):
        value = getattr(setting, parameter.name)
        values[f"{slot}.{parameter.name}"] = None if parameter.automatic and not value else value
    values[f"{slot}.name"] = setting.name
    is_separate = setting.variation != variation_in(workspace, SHARED_VARIATION)
    values[f"{slot}.separate_variation"] = is_separate
    values |= _variation_values(slot, setting.variation)


def _variation_values(slot: str, variation: Variation) -> dict[str, Any]:
    shares = [variation.machine, variation.tool, variation.tad]
    return {f"{slot}.shares": shares, f"{slot}.direction": variation.direction}


def _size_values(page: str, design: Design) -> dict[str, Any]:
    return {f"{page}.{name}": getattr(design, name) for name in ("trials", "evaluations", "seed")}


def _condition_values(page: str, part: Part) -> dict[str, Any]:
    condition = condition_of(part)
    weights = asdict(condition.weights)
    values: dict[str, Any] = {f"{page}.weight.{term}": float(weights[term]) for term in weights}
    return values | {f"{page}.without": resource_options(part, condition.without)}


def _new_slot() -> str:
    return f"run.{secrets.token_hex(4)}"


def _forget(workspace: Workspace, prefixes: tuple[str, ...]) -> None:
    for key in [key for key in workspace.values if key.startswith(prefixes)]:
        del workspace.values[key]


def _free_name(workspace: Workspace, name: str) -> str:
    """Return ``name``, with a number after it if another setting has that name."""
    taken = {name_in(workspace, slot) for slot in slots(workspace)}
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{name} {number}"
    return candidate
