"""Try mills on the part's faces from one direction, with the fixture in place.

The shop's own cutters come first. Then, only for faces that they do not make, come special cutters
of the right shape, the shop's ball mills, and at last special bull-nose and ball mills.
"""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from capp_core.cad.solid import SAME_DIRECTION_COSINE, Array
from capp_core.machining.boxes import box_triangles
from capp_core.machining.clearance.obstacles import FAR, Obstacles, envelope_of
from capp_core.machining.drafting.contact import (
    GAP,
    BallEnd,
    BullNose,
    Cone,
    Contact,
    CornerRounder,
    FlatEnd,
    Undercutter,
    shape_of,
)
from capp_core.machining.drafting.context import Context
from capp_core.machining.drafting.reach import special_cutters
from capp_core.machining.drafting.surface import WHOLE_SHARE
from capp_core.machining.workshop.cutting_data import speed_and_feed
from capp_core.machining.workshop.defaults import special_mills
from capp_core.model.part.machining import BALL_MILL, END_MILL, Cutter, Holding

# For each cutter, the path that it needs for each sample, in mm; infinite where it fails.
Paths = dict[Cutter, Array]

_NEEDLE = envelope_of([(GAP / 2, 0, FAR)])
_SPARE_SHARE = 0.04  # of a face without sharp corners; so few samples may fail by chance
_HOLDER_DROP = 0.25  # of a face's height, which covers the gap below its lowest sample
_FINISHING_FEED = 0.7  # of the full feed; the path is lengthened to match


class Approach:
    """The part and its fixture, as the spindle meets them from one direction."""

    def __init__(self, context: Context, direction: Array, holding: Holding | None = None) -> None:
        self.context = context
        self.direction = direction
        self.aspect = context.aspect(direction)
        triangles = context.surface.triangles
        if holding is not None:
            is_from_above = direction @ holding.up > SAME_DIRECTION_COSINE
            boxes = holding.clamps if is_from_above else holding.clamps + holding.keep_out
            triangles = np.concatenate((triangles, box_triangles(*boxes)))
        local = triangles.reshape(-1, 3) @ self.aspect.frame
        self.obstacles = Obstacles(local.reshape(-1, 3, 3))

    def paths(self, wanted: Array, compare: bool = False) -> Paths:
        """Find cutters for the wanted samples.

        With ``compare``, every cutter is tried on every sample. Without it, the first cutter that
        reaches a sample will do, which is quicker.
        """
        search = _Search(self, wanted, compare)
        context = self.context
        search.try_cutters(context.mills(FlatEnd, BullNose, Cone, CornerRounder))
        for faces in special_cutters.undercut_faces(context, self.direction):
            search.try_undercutters(faces)
        search.try_specials(special_cutters.cones(context, self.aspect, search.lacking()))
        search.try_specials(special_mills(END_MILL))
        search.try_cutters(context.mills(BallEnd))
        search.try_specials(special_cutters.bull_noses(self.aspect, search.lacking()))
        search.try_specials(special_mills(BALL_MILL))
        return search.paths

    def minutes(self, cutter: Cutter, path: Array) -> Array:
        """Turn a cutter's paths into minutes."""
        return path / speed_and_feed(self.context.material, cutter, self.context.machine).feed

    def spare_samples(self) -> Array:
        """Return for each face how many samples may be out of reach before it counts as lacking."""
        surface = self.context.surface
        has_corner = surface.mark(f for edge in surface.sharp_inside_edges for f in edge.faces)
        has_corner &= surface.shares(self.aspect.is_floor) == 0
        shares = np.where(has_corner, 1 - WHOLE_SHARE, _SPARE_SHARE)
        return np.maximum((shares * surface.counts).astype(int), 1)

    def path_of(self, cutter: Cutter, tried: Array) -> Array:
        """Place a cutter on some samples, and return its path for those where it is clear."""
        aspect = self.aspect
        contact = self.contact(cutter)
        path = np.full(len(tried), np.inf)
        for group in contact.can_form():
            samples = np.flatnonzero(group & tried)
            if not len(samples):
                continue
            above_bottom = aspect.points[samples, 2] - aspect.bottoms[samples]
            height = aspect.tops[samples] - aspect.bottoms[samples]
            drops = np.minimum(above_bottom, _HOLDER_DROP * height)
            is_clear = self.obstacles.are_clear(contact.envelope(), contact.tips(samples), drops)
            samples = samples[is_clear]
            widths = np.maximum(contact.pass_widths(samples), 1e-3)
            path[samples] = aspect.surface.areas[samples] / widths / _FINISHING_FEED
        return path

    def contact(self, cutter: Cutter) -> Contact:
        """Return how a mill meets the samples."""
        shape = shape_of(cutter)
        assert shape is not None
        return shape(cutter, self.aspect, self.context.rules.scallop_height)

    def are_visible(self, marked: Array) -> Array:
        """Keep the marks of the samples that nothing hides from the spindle."""
        aspect = self.aspect
        samples = np.flatnonzero(marked & aspect.faces_up)
        lift = (aspect.sags[samples] + 2 * GAP)[:, None] * aspect.normals[samples]
        visible = np.zeros(len(marked), bool)
        visible[samples] = self.obstacles.are_clear(_NEEDLE, aspect.points[samples] + lift)
        return visible


class _Search:
    """The state of one search for cutters: what is wanted, and what has been reached."""

    def __init__(self, approach: Approach, wanted: Array, compare: bool) -> None:
        self.approach = approach
        self.surface = approach.context.surface
        self.wanted = wanted
        self.compare = compare
        self.visible = approach.are_visible(wanted)
        self.reached = np.zeros(len(wanted), bool)
        self.spare = approach.spare_samples()
        self.paths: Paths = {}

    def lacking(self) -> Array:
        """Mark the visible samples not yet reached, on faces that have too many of them."""
        missed = self.visible & ~self.reached
        is_begun = self.surface.sum_by_face(self.reached) > 0
        is_lacking = self.surface.sum_by_face(missed) > np.where(is_begun, self.spare, 0)
        return missed & is_lacking[self.surface.faces]

    def try_cutters(self, cutters: Iterable[Cutter]) -> None:
        """Try cutters that the shop has on the faces that are still lacking."""
        lacking = self.lacking()
        for cutter in cutters:
            tried = lacking if self.compare else lacking & ~self.reached
            self._record(cutter, self.approach.path_of(cutter, tried))

    def try_specials(self, cutters: Iterable[Cutter]) -> None:
        """Try cutters that could be bought: the widest first, each as short as it can be.

        The lengths of one size of cutter must follow each other in ``cutters``, shortest first.
        """
        sizes = [list(group) for _, group in groupby(cutters, special_cutters.size_of)]
        lacking = self.lacking()
        for lengths in sorted(sizes, key=lambda lengths: -lengths[0].diameter):
            if not lacking.any():
                return
            gained = np.isfinite(self.approach.path_of(lengths[-1], lacking))
            if not gained.any():
                continue
            cutter = next(
                cutter
                for cutter in lengths
                if np.isfinite(self.approach.path_of(cutter, gained))[gained].all()
            )
            tried = self.visible if self.compare else gained
            self._record(cutter, self.approach.path_of(cutter, tried))
            lacking = self.lacking()

    def try_undercutters(self, faces: Array) -> None:
        """Take the first cutter that can enter an undercut and reaches nearly all of it."""
        approach = self.approach
        hidden = self.wanted & ~self.reached & faces[self.surface.faces]
        best: tuple[Cutter, Array] | None = None
        most = 0
        cutters = approach.context.mills(Undercutter)
        for cutter in cutters + special_cutters.undercutters(approach.aspect, hidden):
            path = approach.path_of(cutter, hidden)
            reached = np.isfinite(path)
            is_better = reached.sum() > 1.05 * most
            if is_better and special_cutters.can_enter(
                approach.obstacles, approach.contact(cutter), reached
            ):
                best = cutter, path
                most = int(reached.sum())
                if most >= WHOLE_SHARE * hidden.sum():
                    break
        if best is not None:
            self._record(*best)

    def _record(self, cutter: Cutter, path: Array) -> None:
        reached = np.isfinite(path)
        if reached.any():
            self.paths[cutter] = np.minimum(path, self.paths.get(cutter, np.inf))
            self.reached |= reached
