"""Classify a cavity, mainly by the sides to which it is open.

A *patch* is a set of adjacent faces on one surface, and the *block* is the part's bounding box. A
face *looks away* from a side if its outward normal has a component against that side's direction.

A cavity is *open* to a side if none of its faces looks away from that side. It runs *through* along
an axis if it is open to both ends of that axis. The typical cases are:

| kind | shape |
| --- | --- |
| face | one plane |
| groove | a ring, or a long narrow floor with walls all round |
| pocket | open to one side |
| passage | through, with walls all round that look inwards |
| profile | through, with walls that look outwards |
| slot | open to more sides, with walls that face each other |
| step | open to more sides, without such walls |

The further rules deal with cavities that have lost some faces to an intersecting feature.
"""

from itertools import combinations

import numpy as np

from capp_core.cad.features.accessibility import Accessibility
from capp_core.cad.features.adjacency_graph import (
    RIGHT_ANGLE_COSINE,
    Patch,
    are_coaxial,
    edges_of,
    end_edges,
    inner_edges,
    largest_first,
    on_same_surface,
    samples_of,
    vertices_of,
)
from capp_core.cad.features.block import ALIGNED_COSINE, Block, six_directions
from capp_core.cad.features.directions import sharp_corner_length
from capp_core.cad.solid import (
    CONCAVE,
    CONVEX,
    PARALLEL_COSINE,
    SMOOTH,
    Array,
    are_parallel,
    perpendicular_axes,
    unit,
)

_OPEN_COSINE = -4 * RIGHT_ANGLE_COSINE  # A face may look away from an open side by about 1°.
_OPPOSITE_COSINE = -0.9  # Walls face each other if they are within about 25° of opposite.
_OVERHANG_COSINE = -0.1  # A face overhangs if it leans over by more than about 6°.
_MAX_NORMALS_COMPARED = 400  # Every pair of them is compared.
_MIN_WALLED_SHARE = 0.6  # The share of a pocket's footprint that its walls must span.
_GROOVE_PERIMETER_IN_WIDTHS = 50  # A groove's floor is at least 24 times as long as it is wide.
_INTRICATE_PATCH_COUNT = 8  # A cavity with more patches is no simple slot or pocket.
_UNDERCUT_LENGTH_IN_WIDTHS = 4  # A longer channel is too deep to be milled from its end.
_UNDERCUT_FLOORS_TRIED = 3  # An undercut's floor is among its largest few faces.


def classify_cavity(patches: list[Patch], block: Block, direction: Array) -> str:
    """Return a cavity's kind, given the preferred direction from which it is cut."""
    first = patches[0]
    if first.surface == "plane" and all(
        on_same_surface(first, patch, block.tolerance) for patch in patches
    ):
        return "face"
    if _is_groove(patches, block, direction):
        return "groove"
    sides = _reference_sides(patches, block, direction)
    _, normals = samples_of(patches)
    is_open = (normals @ sides.T).min(axis=0) > _OPEN_COSINE
    open_count = int(is_open.sum())
    through_axes = [axis for axis in range(3) if is_open[2 * axis] and is_open[2 * axis + 1]]
    if through_axes:
        return _classify_through(patches, block, sides, through_axes, open_count)
    return _classify_blind(patches, block, direction, open_count)


def _reference_sides(patches: list[Patch], block: Block, direction: Array) -> Array:
    """Return the block's six sides, or for an oblique cavity six that are aligned with it."""
    if block.alignment(direction) >= ALIGNED_COSINE:
        return block.sides
    for patch in patches:
        if patch.surface == "plane" and patch.is_wall(direction):
            return six_directions(direction, patch.axis)
    return six_directions(direction, perpendicular_axes(direction)[:, 0])


def _classify_through(
    patches: list[Patch], block: Block, sides: Array, through_axes: list[int], open_count: int
) -> str:
    """Classify a cavity that is open at both ends of at least one axis."""
    axis = sides[2 * through_axes[0]]
    looks_inwards = walls_look_inwards(patches, axis)
    if not looks_inwards and any(patch.bend == CONVEX for patch in patches):
        return "profile"
    if len(through_axes) > 1:
        return "slot"  # A slit: two walls and no floor.
    ends = {int((block.sides @ end).argmax()) for end in (axis, -axis)}
    breaks_out_sideways = bool(_sides_touched(patches, block) - ends)
    is_closed = open_count == 2 or (
        not breaks_out_sideways
        and _is_piece_of_polygon(patches, axis, block)
        and not _is_vee(patches, sides)
    )
    if is_closed:
        return "passage" if looks_inwards else "profile"
    return "slot" if open_count == 3 or _has_facing_walls(patches) else "step"


def _classify_blind(patches: list[Patch], block: Block, direction: Array, open_count: int) -> str:
    """Classify a cavity that runs through along no axis."""
    if _floor_runs_out(patches, block, direction):
        return "step"
    if open_count <= 1:
        if _is_round_ended_channel(patches, direction):
            return "slot"
        is_pocket = walls_look_inwards(patches, direction) and _walls_span_floor(patches, direction)
        return "pocket" if is_pocket else "step"
    if len(_sides_touched(patches, block)) <= 1:
        # It is open sideways, but not to the block's outside: another feature took a wall away.
        has_rounded_corner = len(patches) > 2 and any(
            patch.bend == CONCAVE and patch.is_wall(direction) for patch in patches
        )
        if has_rounded_corner or _is_piece_of_polygon(patches, direction, block):
            return "pocket"
    return "slot" if _has_facing_walls(patches) else "step"


def _is_round_ended_channel(patches: list[Patch], direction: Array) -> bool:
    """Tell whether two flat walls run from a flat end to a half circle, as one cutter leaves it."""
    walls = [patch for patch in patches if patch.is_wall(direction)]
    curved = [wall for wall in walls if wall.surface != "plane"]
    if len(walls) != 4 or len(curved) != 1 or curved[0].bend != CONCAVE:
        return False
    flanks = [edge.neighbour for edge in curved[0].edges if edge.bend == SMOOTH]
    return any(first.is_floor(-second.axis) for first, second in combinations(flanks, 2))


def walls_look_inwards(patches: list[Patch], axis: Array) -> bool:
    """Tell whether the walls along an axis look inwards, as a pocket's do and a boss's do not.

    The test is the sign of the integral of (centre - point) · normal over the faces, with the
    normal's component along the axis removed.
    """
    centre = vertices_of(patches).mean(axis=0)
    integral = 0.0
    for patch in patches:
        sideways_normals = patch.normals - np.outer(patch.normals @ axis, axis)
        towards_centre = ((centre - patch.points) * sideways_normals).sum(axis=1)
        integral += patch.area * float(towards_centre.mean())
    return integral > 0


def _sides_touched(patches: list[Patch], block: Block) -> set[int]:
    return block.sides_among(edge.neighbour for edge in edges_of(patches))


def _is_piece_of_polygon(patches: list[Patch], axis: Array, block: Block) -> bool:
    """Tell whether there are several walls, some oblique, as in the remains of a closed outline."""
    walls = [patch for patch in patches if patch.is_wall(axis)]
    return len(walls) > 1 and any(
        wall.surface == "plane" and block.alignment(wall.axis) < 0.9999 for wall in walls
    )


def _is_vee(patches: list[Patch], sides: Array) -> bool:
    """Tell whether the patches are two planes that mirror each other about a side's normal."""
    rounded = np.round([patch.axis for patch in patches], 6) + 0.0  # -0.0 + 0.0 is 0.0.
    normals = np.unique(rounded, axis=0)
    if len(normals) != 2:
        return False
    bisector = unit(normals.sum(axis=0))
    return bool((sides @ bisector).max() > PARALLEL_COSINE)


def _floor_runs_out(patches: list[Patch], block: Block, direction: Array) -> bool:
    """Tell whether the largest floor is open on three sides, or for much of an intricate rim."""
    floors = largest_first(patch for patch in patches if patch.is_floor(direction))
    if not floors:
        return False
    floor = floors[0]
    centre = floor.points.mean(axis=0)
    open_rim = [
        edge
        for edge in floor.edges
        if edge.bend == CONVEX and edge.neighbour_normal @ (edge.middle - centre) > 0
    ]
    side_count = len(block.sides_among(edge.neighbour for edge in open_rim))
    if side_count > 2:
        return True
    # A concave neighbour is a hole in the floor, and not a way out.
    open_length = sum(edge.length for edge in open_rim if edge.neighbour.bend != CONCAVE)
    is_intricate = len(patches) > _INTRICATE_PATCH_COUNT
    return side_count > 0 and is_intricate and open_length > 0.3 * floor.perimeter


def _has_facing_walls(patches: list[Patch]) -> bool:
    # One normal stands for all those of a flat patch.
    per_patch = [
        patch.normals if patch.bend in (CONVEX, CONCAVE) else patch.normals[:1] for patch in patches
    ]
    normals = np.concatenate(per_patch)
    stride = len(normals) // _MAX_NORMALS_COMPARED + 1  # so that all the patches are sampled
    normals = normals[::stride]
    return bool((normals @ normals.T).min() < _OPPOSITE_COSINE)


def _walls_span_floor(patches: list[Patch], direction: Array) -> bool:
    """Tell whether the walls span most of the floor, which the walls of a boss on it do not."""
    plane = perpendicular_axes(direction)

    def footprint(members: list[Patch]) -> float:
        return np.ptp(vertices_of(members) @ plane, axis=0).prod()

    walls = [patch for patch in patches if not patch.is_floor(direction)]
    return bool(footprint(walls or patches) > _MIN_WALLED_SHARE * footprint(patches))


def _is_groove(patches: list[Patch], block: Block, direction: Array) -> bool:
    if _is_annular(patches, block):
        return True
    floors = [patch for patch in patches if patch.is_floor(direction)]
    if len(floors) != 1:
        return False
    floor = floors[0]
    is_walled_all_round = floor.perimeter_share(CONVEX) < 0.05
    return is_walled_all_round and floor.perimeter > _GROOVE_PERIMETER_IN_WIDTHS * floor.width


def _is_annular(patches: list[Patch], block: Block) -> bool:
    """Tell whether the only walls are convex and concave cylinders about one axis."""
    cylinders = [patch for patch in patches if patch.surface == "cylinder"]
    if {cylinder.bend for cylinder in cylinders} != {CONVEX, CONCAVE}:
        return False
    reference = cylinders[0]
    if not all(are_coaxial(reference, cylinder, block.tolerance) for cylinder in cylinders):
        return False
    others = [patch for patch in patches if patch.surface != "cylinder"]
    return not any(patch.is_wall(reference.axis) for patch in others)


def undercut_direction(patches: list[Patch], along: Array, access: Accessibility) -> Array | None:
    """Return the open side of a dovetail or a T-slot, or None if the cavity is neither.

    Rays pass along such a channel from its ends, so `along` looks like a feasible direction. But no
    rotating tool could finish it from there. It is cut from its open side, with a form cutter.
    """
    if not all(patch.is_wall(along) for patch in patches):
        return None
    lips = end_edges(patches, along)
    if not lips or _close_all_round(patches, along):
        return None
    vertices = vertices_of(patches)
    length = np.ptp(vertices @ along)
    width = min(np.ptp(vertices @ axis) for axis in perpendicular_axes(along).T)
    if length <= _UNDERCUT_LENGTH_IN_WIDTHS * width and not sharp_corner_length(patches, along):
        return None  # An end mill can finish it from the end after all.
    for floor in largest_first(patches)[:_UNDERCUT_FLOORS_TRIED]:
        if floor.surface != "plane":
            continue
        opens_above_floor = all(lip.neighbour_normal @ floor.axis > 0.7 for lip in lips)
        if opens_above_floor and overhangs(patches, floor.axis):
            above = access.snap(floor.axis)
            # Some of the floor must be visible through the neck.
            if access.accessible_shares([floor], above)[0] > 0.1:
                return above
    return None


def _close_all_round(walls: list[Patch], axis: Array) -> bool:
    """Tell whether the walls form a tube somewhere along an axis, joined by concave corners."""
    corners = [
        edge
        for _, edge in inner_edges(walls)
        if edge.bend == CONCAVE and are_parallel(edge.tangent, axis)
    ]
    heights = np.array([edge.middle @ axis for edge in corners])
    half_lengths = np.array([edge.length / 2 for edge in corners])
    turns = np.arccos(np.clip([edge.normal @ edge.neighbour_normal for edge in corners], -1, 1))
    # A channel's corners may turn as far, but only with a convex corner between them.
    has_ridge = any(edge.bend == CONVEX for _, edge in inner_edges(walls))
    return not has_ridge and any(
        turns[np.abs(heights - height) < half_lengths].sum() > 2 * np.pi - 0.01
        for height in heights
    )


def overhangs(patches: list[Patch], direction: Array) -> list[Patch]:
    """Return the patches that look away from a direction everywhere."""
    return [patch for patch in patches if (patch.normals @ direction).max() < _OVERHANG_COSINE]
