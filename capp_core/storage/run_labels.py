"""What the store notes about each run, so that a list can be shown without opening any of them."""

import hashlib
import json
from functools import lru_cache
from typing import Any, NamedTuple

from capp_core.formatting import counted, listed
from capp_core.model.part.condition import condition_of, unconditioned
from capp_core.model.part.part import Part
from capp_core.model.part.summary import resource_names
from capp_core.model.plan.result import PlanResult, describe_answer, describe_question
from capp_core.model.plan.summary import describe_plan
from capp_core.storage.machining_json import machining_to_dict
from capp_core.storage.part_json import part_to_dict
from capp_core.storage.record_file import Saved, record_content
from capp_core.study.changes import changes_from_defaults
from capp_core.study.design import design_to_dict
from capp_core.study.presentation import provenance
from capp_core.study.records import CampaignRecord, SweepRecord, TuningRecord, record_provenance
from capp_core.study.result import Study
from capp_core.study.scoreboard import split_verdict

KINDS = ("part", "plan", "order", "trade-off", "study", "sweep", "tuning", "campaign")
"""The kinds of run. An *order* is a user's own order, costed beside the best plan."""

_KIND_BY_TYPE = {
    Study: "study",
    SweepRecord: "sweep",
    TuningRecord: "tuning",
    CampaignRecord: "campaign",
}
_MAX_CHANGES_LISTED = 6


class RunInfo(NamedTuple):
    """What a list of runs shows about one run. ID.json stores these fields under their names.

    Attributes
    ----------
    id
        The run's id.
    name
        The name that the owner has given it.
    created
        When it was made, in ISO 8601 format.
    about
        A line on what was asked.
    owner
        A digest of the owner's token, so that the files do not give the token away. It is empty if
        ID.json could not be read.
    kind
        One of `KINDS`.
    outcome
        A line on what came out. This and the following fields are empty before version 3.
    part_name, part_key
        The name of its part, and the `part_key`. A campaign has neither.
    content_key
        A digest that two runs share if one only repeats the other.
    """

    id: str
    name: str
    created: str
    about: str
    owner: str
    kind: str = "study"
    outcome: str = ""
    part_name: str = ""
    part_key: str = ""
    content_key: str = ""


def kind_of(saved: Saved) -> str:
    """Return which of `KINDS` this is."""
    if not isinstance(saved, PlanResult):
        return _KIND_BY_TYPE[type(saved)]
    if saved.solution is None:
        return "part"
    if saved.solution.setup_limit and not saved.own:
        return "trade-off"  # one point of it
    return "order" if saved.own else "plan"


def name_of(saved: Saved) -> str:
    """Return the name of a run, which by default is that of its part."""
    return saved.name or ("Campaign" if isinstance(saved, CampaignRecord) else saved.part.name)


def part_key(part: Part) -> str:
    """Return a digest of a part's name, workpiece, costs and draft, whatever its condition."""
    # Parts that differ only in their names or drafts are equal, so the cache goes by identity.
    return _cached_part_key(id(part), part)


@lru_cache(maxsize=32)
def _cached_part_key(identity: int, part: Part) -> str:
    """Compute the key. The cache holds the part, so no other object can get its ``identity``."""
    values = part_to_dict(unconditioned(part))
    draft = machining_to_dict(part.machining) | {"source": None} if part.machining else None
    return _digest([part.name, values["operations"], values["ruled_out"], values["costs"], draft])


def label_for(run: str, saved: Saved, owner: str) -> RunInfo:
    """Describe a run that is about to be saved."""
    about, outcome = _describe(saved)
    label = RunInfo(
        id=run,
        name=name_of(saved),
        created=saved.created,
        about=about,
        owner=owner,
        kind=kind_of(saved),
        outcome=outcome,
    )
    question: list[Any] = [label.kind, label.name]
    if not isinstance(saved, CampaignRecord):
        label = label._replace(part_name=saved.part.name, part_key=part_key(saved.part))
        question += [label.part_key, str(condition_of(saved.part))]
    return label._replace(content_key=_digest([question, _content(saved)]))


def _content(saved: Saved) -> object:
    """Return what tells two runs on one part apart. Dates, timings and bounds do not."""
    if isinstance(saved, Study):
        totals = {series.label: series.costs for series in saved.entries}
        return [saved.measure, design_to_dict(saved.design), totals]
    if isinstance(saved, PlanResult):
        solution = saved.solution
        answer = solution and [solution.objective, solution.setup_limit, solution.plan.steps]
        return [str(saved.what_if), answer, saved.own and saved.own.steps]
    return [record_content(saved), saved.verdict()]


def _describe(saved: Saved) -> tuple[str, str]:
    """Return a line on what was asked, and one on what came out."""
    if isinstance(saved, Study):
        changes = listed(changes_from_defaults(saved), _MAX_CHANGES_LISTED, "; ")
        settings = f"Against the defaults: {changes}." if changes else "Default settings."
        return f"{provenance(saved)} {settings}", split_verdict(saved)[0]
    if not isinstance(saved, PlanResult):
        return record_provenance(saved), saved.verdict()
    if saved.own:
        return f"{describe_question(saved)}.", describe_answer(saved)[0]
    if saved.solution:
        return f"{describe_question(saved)}.", describe_plan(saved.solution.plan)
    workpiece = saved.part.workpiece
    counts = [counted(len(names), noun) for noun, names in resource_names(workpiece).items()]
    costs = "With" if saved.part.costs else "Without"
    size = counted(len(workpiece.operations), "operation")
    return f"{costs} a cost table.", f"{size}, {', '.join(counts)}."


def _digest(values: object) -> str:
    return hashlib.sha256(json.dumps(values, default=str).encode()).hexdigest()
