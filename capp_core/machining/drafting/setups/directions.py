"""Choose the directions from which the part is cut.

This is a facility location problem. Each direction costs a setup or a turn of the table, and each
face or hole costs the minutes that it takes from its best chosen direction, or a large penalty if
none reaches it. Directions are added greedily, for as long as one saves more than it costs.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from capp_core.cad.solid import SAME_DIRECTION_COSINE, Array
from capp_core.machining.boxes import as_vector
from capp_core.machining.drafting.contact import BallEnd, Cone, shape_of
from capp_core.machining.drafting.context import Context
from capp_core.machining.drafting.holes import Hole
from capp_core.machining.drafting.reach.approach import Approach, Paths
from capp_core.machining.drafting.reach.hole_cycles import plan_cycle
from capp_core.machining.drafting.surface import LEAST_SHARE, WHOLE_SHARE
from capp_core.model.part.picture import Vector

# Penalties in minutes for one face or hole. A setup costs about three.
UNCUT_MINUTES = 8.0
_UNCUT_AREA = 0.1  # for each mm², which is more than the slowest cutter takes
_NEARLY_WHOLE = 1.2  # a face of which a little is out of reach
_LARGE_SLOPE = 6.0  # a large flat that is not cut by a flat cutter
_SPECIAL_CUTTER = 0.3
_ROUNDED_CORNER = 0.25
_BALL_FINISH = 0.15
_MOST_OBLIQUE_CANDIDATES = 30
_MOST_DIRECTIONS = 24
_REMEMBERED_TRIANGLES = 1_000_000  # over all directions; each takes about 150 bytes


@dataclass
class Remaining:
    """The work that no setup has taken yet.

    Attributes
    ----------
    samples
        Marks the samples that are still to be milled.
    spare
        For each face, how many of them may stay so.
    """

    samples: Array
    spare: Array
    holes: list[Hole] = field(default_factory=list)


class Survey:
    """What each direction can do with no fixture in the way. It is worked out when first asked."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.surface = context.surface
        remembered = max(2, _REMEMBERED_TRIANGLES // len(self.surface.triangles))
        self._approach = lru_cache(remembered)(self._new_approach)
        self._minutes: dict[Vector, Array] = {}
        self._hole_minutes: dict[tuple[Vector, Hole], float] = {}
        self._tried: dict[Vector, Array] = {}
        context.holes = [hole for hole in context.holes if self._can_be_drilled(hole)]
        drilled = self.surface.mark(face for hole in context.holes for face in hole.faces)
        self.milled = ~drilled[self.surface.faces]

    def all_work(self) -> Remaining:
        """Return the work that the whole part needs."""
        spare = ((1 - WHOLE_SHARE) * self.surface.counts).astype(int)
        return Remaining(self.milled.copy(), spare, list(self.context.holes))

    def approach(self, direction: Array) -> Approach:
        """Return the approach from a direction to the part alone."""
        return self._approach(as_vector(direction))

    def _new_approach(self, direction: Vector) -> Approach:
        return Approach(self.context, self.context.snap(np.array(direction)))

    def minutes(self, direction: Array, wanted: Array) -> Array:
        """Return each wanted sample's minutes with its penalties, and infinity for the others."""
        key = as_vector(direction)
        minutes = self._minutes.setdefault(key, np.full(len(wanted), np.inf))
        tried = self._tried.setdefault(key, np.zeros(len(self.surface.counts), bool))
        new = (self.surface.sum_by_face(wanted) > 0) & ~tried
        if new.any():
            approach = self.approach(direction)
            samples = new[self.surface.faces] & self.milled
            minutes[samples] = rate(approach, approach.paths(samples))[samples]
            tried |= new
        return np.where(wanted, minutes, np.inf)

    def hole_minutes(self, direction: Array, hole: Hole) -> float:
        """Return the penalty for drilling a hole from a direction."""
        if abs(direction @ hole.axis) < SAME_DIRECTION_COSINE:
            return UNCUT_MINUTES
        key = (as_vector(direction), hole)
        if key not in self._hole_minutes:
            steps = plan_cycle(self.approach(direction), hole)
            specials = sum(step.cutter.special for step in steps)
            self._hole_minutes[key] = _SPECIAL_CUTTER * specials if steps else UNCUT_MINUTES
        return self._hole_minutes[key]

    def face_minutes(self, minutes: Array, work: Remaining) -> Array:
        """Add up the samples' minutes over each face, with the penalty for those not reached."""
        surface = self.surface
        reached = np.isfinite(minutes)
        missed = surface.sum_by_face(work.samples & ~reached)
        share = missed / np.maximum(surface.counts, 1)
        is_nearly_whole = (share <= 1 - LEAST_SHARE) & (work.spare > 0)
        uncut = UNCUT_MINUTES * (1 + share) / 2 + _UNCUT_AREA * share * surface.face_areas
        penalties = np.where(is_nearly_whole, _NEARLY_WHOLE, uncut)
        penalties[missed <= work.spare] = 0
        return surface.sum_by_face(np.where(reached & work.samples, minutes, 0)) + penalties

    def choose(
        self, work: Remaining, start: list[Array], price: float, barred: list[Array] | None = None
    ) -> tuple[list[Array], float]:
        """Add directions to ``start``, at ``price`` minutes each. Returns all, and the minutes."""
        chosen = list(start)
        minutes = np.full(len(work.samples), np.inf)
        holes = np.full(len(work.holes), UNCUT_MINUTES)

        def with_direction(direction: Array, wanted: Array) -> tuple[float, Array, Array]:
            new_minutes = np.minimum(minutes, self.minutes(direction, wanted))
            new_holes = np.minimum(holes, [self.hole_minutes(direction, h) for h in work.holes])
            total = self.face_minutes(new_minutes, work).sum() + new_holes.sum()
            return float(total), new_minutes, new_holes

        total = float(self.face_minutes(minutes, work).sum() + holes.sum())
        for direction in start:
            total, minutes, holes = with_direction(direction, work.samples)
        costly = self._costly(minutes, work)
        candidates = [
            direction
            for direction in self._candidates(costly, work)
            if not any(direction is other for other in (*start, *(barred or ())))
        ]
        while candidates and len(chosen) < _MOST_DIRECTIONS:
            outcomes = [with_direction(direction, costly) for direction in candidates]
            # Rounding lets the first of two equal directions win, and the block's sides are first.
            best = int(np.argmin([round(outcome[0], 1) for outcome in outcomes]))
            if outcomes[best][0] > total - price:
                break
            chosen.append(candidates[best])
            # A direction that saves too little now can only save less once others are added.
            candidates = [
                direction
                for place, direction in enumerate(candidates)
                if place != best and outcomes[place][0] < total - price / 4
            ]
            total, minutes, holes = outcomes[best]
        return chosen, total + price * len(chosen)

    def _costly(self, minutes: Array, work: Remaining) -> Array:
        """Mark the samples of the faces for which another direction may be worth having."""
        is_costly = self.face_minutes(minutes, work) >= _BALL_FINISH
        return work.samples & is_costly[self.surface.faces]

    def _candidates(self, costly: Array, work: Remaining) -> list[Array]:
        """List the block's sides, the holes' axes, and what the costly faces suggest."""
        context = self.context
        surface = self.surface
        is_costly = surface.sum_by_face(costly) > 0
        suggested = [sign * hole.axis for hole in work.holes for sign in (1, -1)]
        by_size = sorted(np.flatnonzero(is_costly), key=lambda face: -surface.face_areas[face])
        suggested += [surface.solid.faces[f].normals[0] for f in by_size if context.large_flats[f]]
        for feature in context.recognised.features:
            if is_costly[feature.faces].any():
                suggested += [context.directions[tad] for tad in feature.tads]
        suggested += [surface.solid.faces[f].normals[0] for f in by_size if surface.is_flat[f]]
        candidates = {as_vector(side): side for side in context.sides}
        for direction in suggested:
            if len(candidates) >= len(context.sides) + _MOST_OBLIQUE_CANDIDATES:
                break
            snapped = context.snap(direction)
            candidates.setdefault(as_vector(snapped), snapped)
        return list(candidates.values())

    def _can_be_drilled(self, hole: Hole) -> bool:
        ends = (self.context.snap(sign * hole.axis) for sign in (1, -1))
        return any(self.hole_minutes(end, hole) < UNCUT_MINUTES for end in ends)


def rate(approach: Approach, paths: Paths) -> Array:
    """Return each sample's minutes with its best cutter, with its share of its face's penalties."""
    context = approach.context
    surface = context.surface
    counts = surface.counts[surface.faces]
    best = np.full(len(counts), np.inf)
    for cutter, path in paths.items():
        penalty = np.full(len(counts), _SPECIAL_CUTTER * cutter.special)
        if shape_of(cutter) is BallEnd:
            penalty += _BALL_FINISH
        if shape_of(cutter) in (BallEnd, Cone):
            penalty += _LARGE_SLOPE * context.large_flats[surface.faces]
        elif cutter.special:
            # A slope that no cutter of the shop reaches down is better faced along its normal.
            penalty += _LARGE_SLOPE * (
                context.large_slopes[surface.faces] & approach.aspect.is_wall
            )
        best = np.minimum(best, approach.minutes(cutter, path) + penalty / counts)
    corners = surface.rounded_corners(approach.direction)
    is_rounded = surface.mark(face for faces in corners for face in faces)
    return best + _ROUNDED_CORNER * is_rounded[surface.faces] / counts
