"""List a route's tolerances, each with what the draft does for it and what that adds to the price.

The price is an estimate for one part of the shop's usual batch, with the steps in their drafted
order. Tolerances that cause the same extra work share its price equally.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from itertools import pairwise

from capp_core.machining.drafting.context import Context
from capp_core.machining.drafting.requirements import Relation
from capp_core.machining.drafting.setups.route import Route
from capp_core.machining.drafting.steps.step_maker import Step, StepMaker
from capp_core.machining.drafting.table import machines_for_steps
from capp_core.machining.drafting.tolerancing.shared_setups import Outcome
from capp_core.model.part.machining import (
    BORE,
    FIXTURE_PLATE,
    NOT_HELD,
    REAM,
    SOFT_JAWS,
    TAP,
    Characteristic,
    Cutter,
    Machine,
    Remark,
    SetupSequence,
)
from capp_core.model.part.tolerances import Dimension, GeometricTolerance, Record, ThreadCallout

_PARTICIPLES = {REAM: "reamed", BORE: "bored", TAP: "tapped"}


def baseline_finder(plain: list[Outcome]) -> Callable[[], tuple[Outcome, float]]:
    """Make a function that gives the cheapest route that tolerances have not moved, and its price.

    That needs the steps of routes which may have been dropped, so it is worked out only if asked.
    """

    @cache
    def baseline() -> tuple[Outcome, float]:
        routes = [outcome.route for outcome in plain]
        prices = [_price(one, StepMaker(one).make()) for one in routes]
        return plain[prices.index(min(prices))], min(prices)

    return baseline


class Inspector:
    """The writer of one route's inspection list.

    Parameters
    ----------
    outcome, steps
        The route, and its steps.
    baseline
        From `baseline_finder`, or None if tolerances have neither changed nor dropped a route.
    """

    def __init__(
        self,
        outcome: Outcome,
        steps: list[Step],
        baseline: Callable[[], tuple[Outcome, float]] | None,
    ) -> None:
        self._outcome = outcome
        self._route = outcome.route
        self._steps = steps
        self._requirements = outcome.route.context.requirements
        self._in_inches = outcome.route.context.in_inches
        self._effects: dict[Record, list[str]] = defaultdict(list)
        self._prices: dict[Record, float] = defaultdict(float)
        self._warnings: list[Remark] = []
        self._note_sizing()
        self._note_relations()
        if baseline:
            self._note_choice_of_route(*baseline())

    def completed(self, sequence: SetupSequence) -> SetupSequence:
        """Return the route's record with the inspection list, and the tolerances' warnings."""
        tolerances = self._requirements.tolerances
        datums = [
            Characteristic(
                text=f"datum {one.letter}", faces=one.faces, place=one.place, is_datum=True
            )
            for one in tolerances.datums
        ]
        return replace(
            sequence,
            characteristics=(
                *datums,
                *map(self._characteristic, tolerances.records()),
                *(Characteristic(text=sentence) for sentence in tolerances.unread),
            ),
            warnings=(
                *self._warnings,
                *(Remark((), sentence) for sentence in tolerances.unread[:1]),
                *sequence.warnings,
            ),
        )

    def _characteristic(self, record: Record) -> Characteristic:
        letters = record.datum_letters if isinstance(record, GeometricTolerance) else []
        datums = map(self._requirements.tolerances.datum_faces, letters)
        return Characteristic(
            text=record.describe(self._in_inches),
            faces=record.faces,
            datum_faces=tuple(sorted({face for faces in datums for face in faces})),
            place=record.place,
            effect=", ".join(dict.fromkeys(self._effects[record])),
            price=round(self._prices[record], 2),
        )

    def _warn(self, record: Record, faces: Iterable[int], problem: str) -> None:
        self._effects[record].append(NOT_HELD)
        text = f"The tolerance {record.describe(self._in_inches)} {problem}"
        self._warnings.append(Remark(tuple(sorted(faces)), text))

    def _note_sizing(self) -> None:
        """Share the price of each reaming, boring or tapping step among those that asked for it."""
        requirements = self._requirements
        records: list[Dimension | ThreadCallout]
        records = [*requirements.tight_diameters, *requirements.tolerances.threads]
        done: set[tuple[Record, int]] = set()
        for step in self._steps:
            if step.action not in _PARTICIPLES:
                continue
            price = self._step_price(step)
            for record in records:
                faces = set(step.faces) & set(record.faces)
                if faces and (step.action == TAP) == isinstance(record, ThreadCallout):
                    self._effects[record].append(_PARTICIPLES[step.action])
                    self._prices[record] += price * len(faces) / len(step.faces)
                    done.update((record, face) for face in faces)
        for record in records:
            cylinders = [n for n in record.faces if self._is_cylinder(n)] or list(record.faces)
            missed = [face for face in cylinders if (record, face) not in done]
            if missed or not record.faces:
                self._warn(record, missed, self._why_not_sized(record))

    def _is_cylinder(self, face: int) -> bool:
        return self._route.surface.solid.faces[face].surface == "cylinder"

    def _why_not_sized(self, record: Dimension | ThreadCallout) -> str:
        if not record.faces:
            return f"lies on {record.place}, so the draft does nothing for it."
        if isinstance(record, ThreadCallout):
            return "is not tapped by this plan. Mill the thread, or tap it by hand."
        if self._requirements.bore_faces(record):
            return "is reached by no reamer or boring bar. Finish it in another way."
        return "is on no bore, so it is only milled. Creep up on the size, or grind or turn it."

    def _note_relations(self) -> None:
        for relation in self._requirements.relations:
            record = relation.tolerance
            faces = relation.faces | relation.references
            if relation in self._outcome.broken:
                self._warn(record, faces, self._why_broken(relation))
            elif relation.is_tight and not relation.is_placed:
                problem = "or one of its datums lies on no face, so no setup was chosen for it."
                self._warn(record, faces, problem)
            elif relation.is_tight and relation.references:
                self._effects[record].append("in one setup")

    def _why_broken(self, relation: Relation) -> str:
        if all(map(self._outcome.is_cut, relation.faces | relation.references)):
            what = "the feature and what it refers to" if relation.references else "all its faces"
            cause = f"no setup finishes {what}"
        else:
            cause = "some of its faces are not cut at all"
        return (
            f"is tighter than the shop holds after unclamping, but {cause}. "
            "Probe the part in the setup, or loosen the tolerance."
        )

    def _note_choice_of_route(self, baseline: Outcome, baseline_price: float) -> None:
        """Share what this route costs beyond the baseline among the tolerances that it serves."""
        outcome = self._outcome
        served = [one for one in baseline.broken if one not in outcome.broken]
        if not served and self._requirements.datums_first:
            served = [one for one in baseline.late if one not in outcome.late]
            for relation in served:
                self._effects[relation.tolerance].append("after its datums")
        extra = max(_price(self._route, self._steps) - baseline_price, 0)
        for relation in served:
            self._prices[relation.tolerance] += extra / len(served)

    def _step_price(self, step: Step) -> float:
        """Return what the route would save without a step, whose cutter others may share."""
        route = self._route
        cutter = step.cutter
        others = [other for other in self._steps if other is not step]
        saved = _machine_price(route, self._steps) - _machine_price(route, others)
        users = sum(other.cutter == cutter for other in self._steps)
        return saved + _purchase_price(route.context, [cutter]) / users


def _price(route: Route, steps: list[Step]) -> float:
    cutters = [step.cutter for step in steps]
    return _machine_price(route, steps) + _purchase_price(route.context, cutters)


def _purchase_price(context: Context, cutters: Iterable[Cutter]) -> float:
    count = sum(cutter.special for cutter in set(cutters))
    return count * context.rules.special_cutter_price / context.rules.batch_size


def _machine_price(route: Route, steps: list[Step]) -> float:
    """Price the setups on the machines that are cheapest, with the moves between those."""
    context = route.context
    transfer_hours = context.rules.transfer_minutes / context.rules.batch_size / 60
    # The least price so far, by the machine that the part is then on.
    least: dict[Machine, float] = {}
    for number, setup in enumerate(route.setups):
        own = [step for step in steps if step.setup == number]
        if not own:
            continue
        earlier = least
        least = {}
        for machine in machines_for_steps(setup, own):
            moved = min(earlier.values()) + transfer_hours * machine.hourly_rate if earlier else 0
            hours = _setup_minutes(context, machine, own, setup.holding.kind) / 60
            least[machine] = min(moved, earlier.get(machine, moved)) + hours * machine.hourly_rate
    return min(least.values(), default=0)


def _setup_minutes(context: Context, machine: Machine, steps: list[Step], holding: str) -> float:
    rules = context.rules
    preparation = {SOFT_JAWS: rules.soft_jaw_minutes, FIXTURE_PLATE: rules.fixture_plate_minutes}
    minutes = context.setup_minutes + preparation.get(holding, 0) / rules.batch_size
    for step in steps:
        minutes += step.workloads[step.cutter].minutes(context.material, step.cutter, machine)
    for earlier, later in pairwise(steps):
        minutes += rules.tool_change_minutes * (earlier.cutter != later.cutter)
        minutes += rules.index_minutes * (earlier.direction is not later.direction)
    return minutes
