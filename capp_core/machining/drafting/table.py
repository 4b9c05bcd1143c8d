"""Write routes and their steps down as an ordinary table of operations, with its costs."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from capp_core.cad.features.block import direction_name
from capp_core.cad.solid import SAME_DIRECTION_COSINE
from capp_core.formatting import listed
from capp_core.machining.boxes import as_vector
from capp_core.machining.drafting import remarks
from capp_core.machining.drafting.context import Context
from capp_core.machining.drafting.setups.route import Route, Setup
from capp_core.machining.drafting.steps.step_maker import PHASES, Step, StepMaker
from capp_core.model.part.costs import Costs
from capp_core.model.part.machining import (
    DRILL_PRESS,
    END_MILL,
    FIVE_AXIS,
    FIXTURE_PLATE,
    SOFT_JAWS,
    Cutter,
    Machine,
    SetupSequence,
)
from capp_core.model.part.operation import Operation
from capp_core.model.part.picture import Vector

_CHOICE = "first side"
_MOST_MACHINES = 12
_DATUM_FIRST = "a datum is finished before the features that refer to it"
_NEW_SETUP = "the earlier setup is finished before the part is held anew"


class Table:
    """The rows and the records of a draft, to which routes are added one by one.

    Attributes
    ----------
    directions
        The vector of each TAD, for the part's picture.
    """

    def __init__(self, context: Context, has_routes: bool) -> None:
        self.context = context
        self.has_routes = has_routes
        self.operations: list[Operation] = []
        self.sequences: list[SetupSequence] = []
        self.cutters: dict[Cutter, Cutter] = {}
        self.directions: dict[str, Vector] = {}
        self._clampings: list[list[str]] = []
        self._preparations: dict[str, float] = {}

    def add_route(self, route: Route) -> list[Step]:
        """Make a route's steps, add a row for each, and return them."""
        maker = StepMaker(route)
        steps = maker.make()
        name = f"{direction_name(route.up)} up" + (" on 5 axes" if route.tilts else "")
        used = sorted({step.setup for step in steps})
        first_row = len(self.operations)
        earlier: list[str] = []
        previous_tads: list[str] = []
        for place, number in enumerate(used):
            setup = route.setups[number]
            own = [step for step in steps if step.setup == number]
            tads = self._tads(setup, own, previous_tads)
            previous_tads = list(tads.values())
            label = f"setup {place + 1}" + (f" of {name}" if self.has_routes else "")
            self._note_preparation(setup)
            machines = machines_for_steps(setup, own)
            reason = _NEW_SETUP if earlier else ""
            for _, group in groupby(own, lambda step: (step.phase, step.rank)):
                layer = list(group)
                if not reason and self._follows_datum(layer[0], own):
                    reason = _DATUM_FIRST
                rows = [
                    self._add_row(step, machines, tads[as_vector(step.direction)], earlier, reason)
                    for step in layer
                ]
                earlier = rows
                reason = ""
            self._label(len(own), label, name)

        rows_of_route = self.operations[first_row:]
        passes = [
            replace(step.as_pass(row.name), setup=used.index(step.setup))
            for step, row in zip(steps, rows_of_route, strict=True)
        ]
        self.sequences.append(
            SetupSequence(
                route=name,
                stock=route.stock,
                holdings=tuple(route.setups[number].holding for number in used),
                passes=tuple(passes),
                plugs=maker.plugs,
                uncut=tuple(remarks.uncut_remarks(route)),
                warnings=tuple(remarks.warnings(route, steps)),
            )
        )
        return steps

    def _follows_datum(self, step: Step, steps: list[Step]) -> bool:
        """Tell whether a hole's step waits for the one before it because that makes a datum."""
        earlier = steps[max([other is step for other in steps].index(True) - 1, 0)]
        rank = self.context.requirements.datum_rank
        is_alike = bool(step.sites) and earlier.phase == step.phase
        return is_alike and rank(earlier.faces) < rank(step.faces)

    def costs(self) -> Costs:
        """Return the shop's times and rates, for the machines and tools that the rows name."""
        rules = self.context.rules
        named = {name for operation in self.operations for name in operation.machines}
        machines = [machine for machine in self.context.shop.machines if machine.name in named]
        turning = [machine.name for machine in machines if machine.kind == FIVE_AXIS]
        own_changes = {}
        for machine in machines:
            if machine.kind == DRILL_PRESS:
                own_changes["tool_change", machine.name] = rules.hand_change_minutes
                # A drill press has no coordinates, so each of its setups needs a jig.
                with_jig = rules.setup_minutes + rules.fixture_plate_minutes
                own_changes["setup_change", machine.name] = with_jig
        return Costs(
            tools={cutter.name: 0 for cutter in self.cutters.values()},
            machine_change=rules.transfer_minutes,
            setup_change=rules.setup_minutes,
            tool_change=rules.tool_change_minutes,
            index_change=rules.index_minutes,
            part_loading=rules.loading_minutes,
            preparations=self._preparations,
            clampings=dict.fromkeys(turning if self._clampings else (), self._clampings),
            own_changes=own_changes,
            hourly_rates={machine.name: machine.hourly_rate for machine in machines},
            time_unit="min",
            batch_size=int(rules.batch_size),
        )

    def _tads(self, setup: Setup, steps: list[Step], previous: list[str]) -> dict[Vector, str]:
        """Name a setup's directions so that no two setups that follow each other share a clamping.

        A tilted direction is named with the side that is up, and a side that is up twice in a row
        gets 'again'.
        """
        up = np.array(setup.holding.up)
        top = direction_name(up)
        if top in previous or any(tad.endswith(f"with {top} up") for tad in previous):
            top += " again"
        tads = {}
        for step in steps:
            is_tilted = step.direction @ up < SAME_DIRECTION_COSINE
            tad = f"{direction_name(step.direction)} with {top} up" if is_tilted else top
            tads[as_vector(step.direction)] = tad
            self.directions[tad] = as_vector(step.direction)
        if len(tads) > 1:
            self._clampings.append(list(tads.values()))
        return tads

    def _note_preparation(self, setup: Setup) -> None:
        """Charge the making of jaws or a plate to the row that comes next: the setup's first."""
        rules = self.context.rules
        minutes = {SOFT_JAWS: rules.soft_jaw_minutes, FIXTURE_PLATE: rules.fixture_plate_minutes}
        if setup.holding.kind in minutes:
            self._preparations[self._next_name()] = minutes[setup.holding.kind]

    def _next_name(self) -> str:
        return f"O{len(self.operations) + 1}"

    def _add_row(
        self, step: Step, machines: list[Machine], tad: str, earlier: list[str], reason: str
    ) -> str:
        name = self._next_name()
        minutes = [
            work.minutes(self.context.material, cutter, machine)
            for machine in machines
            for cutter, work in step.workloads.items()
        ]
        times = tuple(_three_digits(value) for value in minutes)
        reason = reason or (PHASES[step.phase] if earlier else "")
        self.operations.append(
            Operation(
                name=name,
                machines=tuple(machine.name for machine in machines),
                tools=tuple(self._named(cutter).name for cutter in step.workloads),
                tads=(tad,),
                tr=tuple(earlier),
                times=times if len(set(times)) > 1 else times[:1],
                volume=_three_digits(step.volume) or None,
                feature=self._feature_name(step),
                description=step.description,
                extras=(("why", reason),) if reason else (),
            )
        )
        return name

    def _label(self, count: int, label: str, route: str) -> None:
        """Put the last rows into one setup of one route."""
        routes = ((_CHOICE, route),) if self.has_routes else ()
        self.operations[-count:] = [
            replace(row, same_setup=(label,), alternative_route=routes)
            for row in self.operations[-count:]
        ]

    def _named(self, cutter: Cutter) -> Cutter:
        """Return the cutter under a name that no other cutter of the draft has."""
        if cutter not in self.cutters:
            taken = {other.name.casefold() for other in self.cutters.values()}
            name = cutter.name
            number = 1
            while name.casefold() in taken:
                number += 1
                name = f"{cutter.name} no. {number}"
            self.cutters[cutter] = replace(cutter, name=name)
        return self.cutters[cutter]

    def _feature_name(self, step: Step) -> str:
        """Name the features that a step works on, the largest first."""
        faces = set(step.faces)
        features = [one for one in self.context.recognised.features if faces & set(one.faces)]
        features.sort(key=lambda feature: (feature.kind == "stock", -round(feature.area, 1)))
        names = dict.fromkeys(
            "Outer faces" if feature.kind == "stock" else feature.name for feature in features
        )
        return listed(list(names), 3) if names else ""


def machines_for_steps(setup: Setup, steps: list[Step]) -> list[Machine]:
    """List the machines for a setup. A drill press serves only one that just makes holes."""
    only_holes = all(step.sites and step.cutter.kind != END_MILL for step in steps)
    machines = [one for one in setup.machines if only_holes or one.kind != DRILL_PRESS]
    return sorted(machines, key=lambda machine: machine.hourly_rate)[:_MOST_MACHINES]


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")
