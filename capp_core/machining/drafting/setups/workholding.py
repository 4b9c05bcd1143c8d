"""The ways to hold the part with one side up: a vise, soft jaws, or a fixture plate.

Jaws, screws' heads and the vise's body are boxes, which the cutters are then checked against.
"""

import math
from collections.abc import Iterator

import numpy as np

from capp_core.cad.solid import SAME_DIRECTION_COSINE, Array
from capp_core.formatting import amount, counted
from capp_core.machining.boxes import as_vector, box_corners, new_box
from capp_core.machining.clearance.obstacles import FAR, envelope_of
from capp_core.machining.drafting.context import Context
from capp_core.machining.drafting.holes import Hole
from capp_core.machining.drafting.reach.approach import Approach
from capp_core.machining.drafting.setups.stock import SAME_LEVEL, top_of
from capp_core.machining.simulation.cuts import BREAKTHROUGH
from capp_core.model.part.machining import FIXTURE_PLATE, SOFT_JAWS, VISE, Box, Holding

TAB_MARGIN = 12  # mm of stock round a plate that is held by tabs

_JAW_THICKNESS = 15  # mm
_JAW_HEIGHT = 25  # mm; more where the grip is deeper
_JAW_OVERHANG = 10  # mm beyond each end of the part
_BASE_THICKNESS = 15  # mm of the vise's body or the plate that are checked
_RAW_GRIP = (3, 8)  # mm: the usual depth of a grip on raw stock, and the deepest
_JAW_CLEARANCE = 0.5  # mm between the jaws and the lowest cut
_SAFE_GRIP = 2.5  # mm; a shallower grip is a last resort
_SHALLOWEST_SHARE = 0.18  # of the part's height
_DEEPEST_SHARE = 0.8
_STEADY_SPAN = 0.35  # of the part's length, which the gripped faces should span
_TALL = (
    4  # a part that stands this many grips above the jaws, and twice its thickness, needs support
)
_GRIP_SHARES = (0.35, 0.6, _DEEPEST_SHARE)  # of the part's height, in the order of preference
_DEEPEST_GRIP = 45  # mm, the height of a common vise's jaws
_SHORTEST_FLAT = 0.25  # of the part's length along the jaws
_LEAST_CONTACT = 0.08  # of the jaw's face beside the part
_SCREW_HOLES = (2.4, 14)  # mm; the holes of M2 to M12 screws
_HEAD_DIAMETER = 1.7  # in diameters of the hole
_HEAD_HEIGHT = 0.6
_MOST_SCREWS = 4


def raw_vise(context: Context, stock: Box, up: Array, bottom: float, cuts_outline: bool) -> Holding:
    """Grip the sawn block, whose underside is at ``bottom``, across its shorter side."""
    frame = context.frame(up)
    extents = np.ptp(box_corners(stock) @ frame, axis=0)
    across = frame[:, int(extents[1] < extents[0])]
    frame = np.column_stack((across, np.cross(up, across), up))
    corners = box_corners(stock) @ frame
    low = np.append(corners.min(axis=0)[:2], bottom)
    high = corners.max(axis=0)

    part_bottom = -top_of(context.bounds, -up)
    part_top = top_of(context.bounds, up)
    below_part = part_bottom - bottom - BREAKTHROUGH - _JAW_CLEARANCE
    grip = np.clip(below_part, min(_RAW_GRIP[0], 0.6 * (part_top - bottom)), _RAW_GRIP[1])
    floor = max(bottom + grip + _JAW_CLEARANCE, part_bottom - BREAKTHROUGH)
    jaws, base = _jaws(frame, low, high, grip)
    return Holding(
        kind=VISE,
        up=as_vector(up),
        description=f"Grip the sawn block in a vise, {_mm(grip)} deep, on parallels.",
        clamps=jaws,
        keep_out=(base, new_box(frame, low, np.append(high[:2], floor))),
        outline_floor=round(float(floor if cuts_outline else part_top), 6),
    )


def finished_holdings(
    context: Context, up: Array, finished: Array, deepest: float
) -> Iterator[Holding]:
    """Offer holdings on the samples that are ``finished``: first vises, and then soft jaws."""
    height = top_of_part(context, up) + top_of_part(context, -up)
    deepest = min(deepest - _JAW_CLEARANCE, _DEEPEST_GRIP)
    least = min(_SAFE_GRIP, _DEEPEST_SHARE * height)
    depths = [max(share * height, least) for share in _GRIP_SHARES] + [_SHALLOWEST_SHARE * height]
    grips = list(dict.fromkeys(min(depth, deepest) for depth in depths))
    for kind in (VISE, SOFT_JAWS):
        for grip in grips:
            for across in _jaw_axes(context, up, finished, kind):
                holding = _Band(context, up, across, grip).holding(kind, finished)
                if holding is not None:
                    yield holding


def overhangs(context: Context, holding: Holding) -> bool:
    """Tell whether jaws hold only an end or a small boss, so that cutting could tip the part."""
    if holding.kind == FIXTURE_PLATE or not holding.faces:
        return False
    surface = context.surface
    jaw = holding.clamps[0]
    frame = np.array(jaw.axes).T
    points = surface.points @ frame
    gripped = points[surface.mark(holding.faces)[surface.faces] & (points[:, 2] < jaw.high[2]), :2]
    low = points[:, :2].min(axis=0)
    high = points[:, :2].max(axis=0)
    centre = (low + high) / 2
    straddles = (gripped.min(axis=0) <= centre).all() and (centre <= gripped.max(axis=0)).all()
    return not straddles or np.ptp(gripped, axis=0).max() < _STEADY_SPAN * (high - low).max()


def top_of_part(context: Context, direction: Array) -> float:
    """Return how far the part extends in a direction."""
    return float((context.surface.vertices @ direction).max())


def _jaw_axes(context: Context, up: Array, finished: Array, kind: str) -> list[Array]:
    """List the directions in which jaws may close, those with the largest finished flats first."""
    if kind == SOFT_JAWS:
        axes = context.frame(up).T[:2]
        return sorted(axes, key=lambda axis: float(np.ptp(context.surface.vertices @ axis)))
    surface = context.surface
    flats = finished & context.aspect(up).is_wall & surface.is_flat[surface.faces]
    areas = surface.sum_by_face(flats * surface.areas)
    found: list[Array] = []
    for face in np.argsort(-areas.round(3), kind="stable")[: min(np.count_nonzero(areas), 12)]:
        normal = surface.solid.faces[face].normals[0]
        if all(abs(normal @ axis) < SAME_DIRECTION_COSINE for axis in found):
            found.append(normal)
    return found[:3]


class _Band:
    """The lowest part of the part, which two jaws close on from opposite sides."""

    def __init__(self, context: Context, up: Array, across: Array, grip: float) -> None:
        self.surface = context.surface
        self.grip = grip
        self.tilt = round(math.degrees(math.acos(min(max(np.dot(context.sides, up)), 1))), 1)
        across = across - (across @ up) * up
        self.frame = np.column_stack((across, np.cross(up, across), up))
        triangles = (self.surface.vertices @ self.frame).reshape(-1, 3, 3)
        self.top = triangles[..., 2].min() + max(grip, SAME_LEVEL)
        corners = triangles[(triangles[..., 2] < self.top).any(axis=1)].reshape(-1, 3)
        self.low = corners.min(axis=0)
        self.high = corners.max(axis=0)
        self.points = self.surface.points @ self.frame
        self.normals = self.surface.normals @ self.frame

    def holding(self, kind: str, finished: Array) -> Holding | None:
        """Return the holding, if each jaw has enough of the finished part to press on."""
        sides = [self._contact(kind, sign) for sign in (1, -1)]
        if kind == SOFT_JAWS:
            sides = [side & finished for side in sides]
        if not all(self._is_enough(kind, side) and finished[side].all() for side in sides):
            return None
        along = [self.points[side, 1] for side in sides]
        if max(places.min() for places in along) > min(places.max() for places in along):
            return None  # The jaws would twist the part, as they do not press opposite each other.
        jaws, base = _jaws(self.frame, self.low, self.high, self.grip)
        if kind == VISE:
            description = f"Grip two finished flats in a vise, {_mm(self.grip)} deep."
        else:
            description = f"Grip the finished outline in soft jaws, {_mm(self.grip)} deep."
        stands_out = self.points[:, 2].max() - self.top
        if stands_out > max(_TALL * self.grip, 2 * (self.high[0] - self.low[0])):
            description += " Back the part with an angle plate, since it stands tall."
        if self.tilt:
            description += f" Tilt the part by {amount(self.tilt)}°, on an angle block."
        floor = self.low[2] - BREAKTHROUGH if kind == VISE else self.top + _JAW_CLEARANCE
        return Holding(
            kind=kind,
            up=as_vector(self.frame[:, 2]),
            description=description,
            faces=self.surface.faces_of(sides[0] | sides[1]),
            clamps=jaws,
            keep_out=(base,),
            outline_floor=round(float(floor), 6),
        )

    def _contact(self, kind: str, sign: int) -> Array:
        """Mark the samples that one jaw presses on."""
        in_band = self.points[:, 2] < self.top
        facing = sign * self.normals[:, 0]
        outermost = self.high[0] if sign > 0 else self.low[0]
        inset = sign * (outermost - self.points[:, 0])
        if kind == VISE:
            is_flat = self.surface.is_flat[self.surface.faces]
            return in_band & is_flat & (facing > 0.99999) & (inset < SAME_LEVEL)
        # A soft jaw is milled to the outline, and wraps round the outer quarter of the part.
        is_steep = (facing > 0.4) & (self.normals[:, 2] < 0.1)
        return in_band & is_steep & (inset < 0.25 * (self.high[0] - self.low[0]))

    def _is_enough(self, kind: str, contact: Array) -> bool:
        length = self.high[1] - self.low[1]
        if not contact.any():
            return False
        if kind == SOFT_JAWS:
            return True
        is_long = np.ptp(self.points[contact, 1]) >= _SHORTEST_FLAT * length
        return is_long and self.surface.areas[contact].sum() >= _LEAST_CONTACT * length * self.grip


def _jaws(frame: Array, low: Array, high: Array, grip: float) -> tuple[tuple[Box, Box], Box]:
    """Return two jaws that close along the frame's first axis, and the body below them."""
    top = low[2] + grip
    bottom = min(top - _JAW_HEIGHT, low[2] - 2 * BREAKTHROUGH)
    front = low[1] - _JAW_OVERHANG
    back = high[1] + _JAW_OVERHANG
    left = low[0] - _JAW_THICKNESS
    right = high[0] + _JAW_THICKNESS
    fixed = new_box(frame, (left, front, bottom), (low[0], back, top))
    moving = new_box(frame, (high[0], front, bottom), (right, back, top))
    base = new_box(frame, (left, front, bottom - _BASE_THICKNESS), (right, back, bottom))
    return (fixed, moving), base


def screw_holes(approach: Approach) -> list[Hole]:
    """Choose through holes that lie far apart, and whose screws' heads stay inside the outline."""
    context = approach.context
    frame = approach.aspect.frame
    turns = np.arange(8) * np.pi / 4
    ring = np.column_stack((np.cos(turns), np.sin(turns), np.zeros(8)))
    needle = envelope_of([(0.01, -FAR, FAR)])
    usable = []
    for hole in context.holes:
        is_upright = abs(hole.axis @ approach.direction) > SAME_DIRECTION_COSINE
        if is_upright and hole.is_through and _SCREW_HOLES[0] <= hole.diameter <= _SCREW_HOLES[1]:
            rim = hole.origin @ frame + _HEAD_DIAMETER * hole.diameter / 2 * ring
            if not approach.obstacles.are_clear(needle, rim).any():
                usable.append(hole)
    if len(usable) < 2:
        return []
    places = np.array([hole.origin @ frame[:, :2] for hole in usable])
    chosen = [int(np.linalg.norm(places - places.mean(axis=0), axis=1).round(3).argmax())]
    while len(chosen) < min(_MOST_SCREWS, len(usable)):
        distances = np.linalg.norm(places[:, None] - places[chosen], axis=2).min(axis=1)
        chosen.append(int(distances.round(3).argmax()))
    return [usable[index] for index in chosen]


def fixture_plate(context: Context, stock: Box, up: Array, screws: list[Hole]) -> Holding:
    """Screw the part to a plate through its holes. With no holes, tabs hold it to its margin."""
    frame = context.frame(up)
    bottom = -top_of(context.bounds, -up)
    heads = []
    for hole in screws:
        ends = np.array([hole.at(hole.low), hole.at(hole.high)]) @ frame
        centre = ends[ends[:, 2].argmax()]
        half = _HEAD_DIAMETER * hole.diameter / 2 / np.sqrt(2) * np.array([1, 1, 0])
        heads.append(new_box(frame, centre - half, centre + half + (0, 0, _head_height(hole))))
    corners = box_corners(stock) @ frame
    low = np.append(corners.min(axis=0)[:2] - _JAW_OVERHANG, bottom - _BASE_THICKNESS)
    high = np.append(corners.max(axis=0)[:2] + _JAW_OVERHANG, bottom)
    if screws:
        description = f"Screw the part to a fixture plate through {counted(len(screws), 'hole')}."
    else:
        description = (
            "Clamp the stock's margin to a fixture plate. Leave tabs in the outline, "
            "and file them off afterwards."
        )
    return Holding(
        kind=FIXTURE_PLATE,
        up=as_vector(up),
        description=description,
        faces=tuple(face for hole in screws for face in hole.walls),
        clamps=tuple(heads),
        keep_out=(new_box(frame, low, high),),
        outline_floor=round(bottom - BREAKTHROUGH, 6),
    )


def _head_height(hole: Hole) -> float:
    return _HEAD_HEIGHT * hole.diameter


def _mm(length: float) -> str:
    return f"{amount(round(float(length), 1))} mm"
