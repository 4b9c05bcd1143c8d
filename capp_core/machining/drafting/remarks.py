"""What a machinist should know about a route: its uncut faces, and what is dear or doubtful."""

import numpy as np

from capp_core.cad.features.block import direction_name
from capp_core.cad.solid import SAME_DIRECTION_COSINE, Array
from capp_core.formatting import amount, counted, listed
from capp_core.machining.clearance.obstacles import envelope_of
from capp_core.machining.drafting.contact import GAP, FlatEnd, shape_of
from capp_core.machining.drafting.reach.hole_cycles import GUN_DRILL
from capp_core.machining.drafting.setups.directions import Survey
from capp_core.machining.drafting.setups.route import Route
from capp_core.machining.drafting.setups.stock import THICKNESS_TO_SIZE
from capp_core.machining.drafting.setups.workholding import overhangs
from capp_core.machining.drafting.steps.step_maker import Step
from capp_core.machining.drafting.surface import LEAST_SHARE, LEVEL_EDGE_COSINE, WHOLE_SHARE
from capp_core.model.part.machining import (
    BALL_MILL,
    DRILL,
    FINISH,
    FIXTURE_PLATE,
    ROUGH,
    TAP,
    Remark,
)

_SLENDER = 5  # diameters of depth, beyond which a finishing cutter chatters
_THIN_SHARE = 0.6  # of a face's samples


def uncut_remarks(route: Route) -> list[Remark]:
    """Say which faces no step cuts, and why."""
    survey = route.survey
    surface = route.surface
    remarks = []
    if route.to_size.any():
        remarks.append(Remark(_numbers(route.to_size), "The stock is already to size here.", True))
    uncut = route.uncut
    unmeshed = uncut & (surface.counts == 0)
    if unmeshed.any():
        remarks.append(
            Remark(_numbers(unmeshed), "The model is damaged here, so nothing is planned.")
        )
    uncut &= ~unmeshed
    for direction in route.unheld:
        minutes = survey.minutes(direction, uncut[surface.faces])
        faces = uncut & (surface.shares(np.isfinite(minutes)) >= LEAST_SHARE)
        for hole in route.work.holes:
            if abs(hole.axis @ direction) > SAME_DIRECTION_COSINE:
                faces |= uncut & surface.mark(hole.faces)
        if faces.any():
            text = (
                f"The part cannot be held with {direction_name(direction)} up, in a vise, in soft "
                "jaws or within a machine's travel. This needs a fixture of its own."
            )
            remarks.append(Remark(_numbers(faces), text))
            uncut &= ~faces
    if uncut.any():
        text = (
            "No cutter that the shop has or could buy reaches enough of this from any setup. "
            "Add corner radii, or use another process such as EDM."
        )
        remarks.append(Remark(_numbers(uncut), text))
    return remarks


def warnings(route: Route, steps: list[Step]) -> list[Remark]:
    """List what makes the part dear or doubtful."""
    remarks = [
        *_sharp_corners(route, steps),
        *_partly_cut(route),
        *_deep_holes(route, steps),
        *_deep_pockets(route, steps),
        *_untapped_holes(route),
        *_special_cutters(steps),
        *_faced_plate(route),
        *_weak_holdings(route),
    ]
    return remarks + thin_walls(route.survey)


def _numbers(marked: Array) -> tuple[int, ...]:
    return tuple(np.flatnonzero(marked).tolist())


def _sharp_corners(route: Route, steps: list[Step]) -> list[Remark]:
    """Find the sharp inside edges that no step cuts with a level, square end."""
    steps_of: dict[int, list[Step]] = {}
    for step in steps:
        if step.action != ROUGH:
            for face in step.faces:
                steps_of.setdefault(face, []).append(step)
    faces: set[int] = set()
    radii = []
    for edge in route.surface.sharp_inside_edges:
        beside = [step for face in edge.faces for step in steps_of.get(face, ())]
        is_cut_sharp = any(step.sites or _cuts_sharp(step, edge.tangent) for step in beside)
        if beside and not is_cut_sharp:
            faces.update(edge.faces)
            radii.append(min(step.cutter.radius for step in beside))
    if not faces:
        return []
    text = (
        f"{counted(len(radii), 'sharp inside corner')} will keep a cutter's radius, of up to "
        f"{amount(max(radii))} mm. Add that radius to the model, or plan for EDM or broaching."
    )
    return [Remark(tuple(sorted(faces)), text)]


def _cuts_sharp(step: Step, edge_direction: Array) -> bool:
    is_level = abs(edge_direction @ step.direction) < LEVEL_EDGE_COSINE
    return bool(is_level) and step.cutter.kind != BALL_MILL


def _partly_cut(route: Route) -> list[Remark]:
    surface = route.surface
    is_short = (surface.shares(route.finished) < WHOLE_SHARE) | (
        surface.sum_by_face(route.work.samples) > route.work.spare
    )
    is_short &= ~route.uncut
    if not is_short.any():
        return []
    subject = counted(int(is_short.sum()), "face")
    return [
        Remark(_numbers(is_short), f"On {subject}, a small patch is out of every cutter's reach.")
    ]


def _deep_holes(route: Route, steps: list[Step]) -> list[Remark]:
    remarks = []
    limit = route.context.rules.deep_hole
    for step in steps:
        cutter = step.cutter
        holes = [hole for hole in route.context.holes if set(hole.faces) & set(step.faces)]
        deep = [hole for hole in holes if hole.length > limit * hole.diameter]
        if step.action == DRILL and deep:
            length = max(hole.length for hole in deep)
            size = f"Ø{amount(round(cutter.diameter, 2))} x {amount(round(length, 1))}"
            cure = "It needs gun drilling." if GUN_DRILL in cutter.name else "The drill may wander."
            text = f"A hole of {size} is {length / cutter.diameter:.0f} diameters deep. {cure}"
            remarks.append(Remark(tuple(face for hole in deep for face in hole.faces), text))
    return remarks


def _deep_pockets(route: Route, steps: list[Step]) -> list[Remark]:
    """Find the walls that are many times as deep as their cutter is wide, and name the worst."""
    faces: set[int] = set()
    worst = (0.0, 0.0, 0.0)  # the ratio, the diameter and the depth
    for step in steps:
        cutter = step.cutter
        if step.action == FINISH and shape_of(cutter) is FlatEnd:
            lowest, highest = route.surface.height_ranges(step.direction)
            depths = (highest - lowest)[list(step.faces)]
            faces.update(np.array(step.faces)[depths > _SLENDER * cutter.diameter].tolist())
            worst = max(worst, (depths.max() / cutter.diameter, cutter.diameter, depths.max()))
    if not faces:
        return []
    _, diameter, depth = worst
    text = (
        f"Deep walls with tight corners need slender cutters, down to Ø{amount(diameter)} for a "
        f"depth of {amount(round(depth, 1))} mm. That is slow and may chatter; larger radii are "
        "cheaper."
    )
    return [Remark(tuple(sorted(faces)), text)]


def _untapped_holes(route: Route) -> list[Remark]:
    visits = [one for setup in route.setups for side in setup.sides for one in side.hole_steps]
    tapped = {visit.hole for visit in visits if visit.action == TAP}
    holes = {visit.hole for visit in visits if visit.hole.thread is not None} - tapped
    if not holes:
        return []
    faces = tuple(sorted(face for hole in holes for face in hole.walls))
    return [Remark(faces, f"No tap reaches {counted(len(holes), 'threaded hole')}. Tap by hand.")]


def _weak_holdings(route: Route) -> list[Remark]:
    return [
        Remark(
            setup.holding.faces,
            f"Setup {number} can grip only one end or a small boss. Support the rest of the part, "
            "and take light cuts.",
        )
        for number, setup in enumerate(route.setups, 1)
        if overhangs(route.context, setup.holding)
    ]


def _faced_plate(route: Route) -> list[Remark]:
    """Warn where a thin plate has to be faced from both sides in a vise."""
    on_plate = any(setup.holding.kind == FIXTURE_PLATE for setup in route.setups)
    faced = [side for setup in route.setups for side in setup.sides if side.facing_depth]
    if not on_plate or len(faced) < 2:
        return []
    text = (
        "A plate this thin may lift or bow while it is faced. If you can buy it in its final "
        f"thickness, take the outer faces as '{THICKNESS_TO_SIZE}'."
    )
    return [Remark(tuple(face for side in faced for face in side.faced), text)]


def _special_cutters(steps: list[Step]) -> list[Remark]:
    special = [step for step in steps if step.cutter.special]
    if not special:
        return []
    names = list(dict.fromkeys(step.cutter.name.removesuffix(" special") for step in special))
    faces = tuple(sorted({face for step in special for face in step.faces}))
    text = f"The shop must buy {counted(len(names), 'special cutter')}: {listed(names, 6)}."
    return [Remark(faces, text)]


def thin_walls(survey: Survey) -> list[Remark]:
    """Find the faces behind which a ball as thick as the thinnest good wall has no room."""
    surface = survey.surface
    thickness = survey.context.rules.thin_wall
    approach = survey.approach(survey.context.sides[0])
    aspect = approach.aspect
    radius = thickness / 2 - 2 * GAP
    centres = aspect.points - (radius + GAP + aspect.sags[:, None]) * aspect.normals
    is_tight = ~approach.obstacles.are_clear(envelope_of([], radius), centres)
    # On a narrow face the ball meets the neighbouring faces, however thick the part is.
    is_thin = (surface.shares(is_tight) > _THIN_SHARE) & (surface.widths > 2 * thickness)
    if not is_thin.any():
        return []
    text = f"Walls thinner than {amount(thickness)} mm may bend or break while they are cut."
    return [Remark(_numbers(is_thin), text)]
