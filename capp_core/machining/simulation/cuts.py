"""The space that one step sweeps.

A plan has no tool paths, so the sweeps are worked out on *height maps*. A height map is a grid of
square cells, seen from the spindle, that holds the part's height in each cell (scene.py).

- A mill is taken to go everywhere that neither it nor its holder would touch the part, the fixture
  or the remaining stock; a finishing mill only near its own faces. So it never cuts into the part,
  but a cutter that is too wide or too short leaves material, which the check finds.
- A T-slot or dovetail cutter does the same in level layers. It avoids the part and the clamps.
- Facing removes everything above the part's highest point.
- A drill goes exactly where the plan says, and so it can cut into the part.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from capp_core.cad.solid import SAME_DIRECTION_COSINE, Array, are_parallel
from capp_core.machining.boxes import box_triangles, frame_around
from capp_core.machining.simulation.morphology import (
    Profile,
    dilate,
    lowest_tips,
    surface_left,
)
from capp_core.machining.simulation.scene import NOTHING, Scene, View
from capp_core.model.part.machining import (
    BALL_MILL,
    FACE,
    FORM_CUTTER,
    ROUGH,
    Cutter,
    Holding,
    Pass,
    Plug,
)
from capp_core.model.part.picture import Vector

# A cut tells which of some points it sweeps.
Cut = Callable[[Array], Array]

BREAKTHROUGH = 0.5  # mm by which a mill goes past the bottom of a wall
_NOWHERE = -NOTHING  # a huge height, for the tip where the cutter does not go
_PROFILE_DISCS = 4
_HOLDER_PITCH = 1.0  # mm; holders are checked on coarser cells than cutters
_REST_MARGIN = 3.0  # mm beside its faces within which a finishing cutter also clears the stock
_UNDERCUT_LAYERS = 4


@dataclass(frozen=True, kw_only=True)
class Move:
    """One step, with everything that decides what it sweeps."""

    geometry: Pass
    cutter: Cutter
    direction: Vector
    holding: Holding
    plugs: tuple[Plug, ...] = ()
    finish_allowance: float = 0


def cut_of(scene: Scene, move: Move, standing: Array) -> Cut:
    """Work out what a step sweeps. ``standing`` marks the waste points that are still there."""
    if move.geometry.sites:
        return _drilling_cut(move)
    if move.geometry.action == FACE:
        level = scene.view(move.direction).highest
        return lambda points: points @ np.array(move.direction) > level
    if move.geometry.action != ROUGH and not scene.triangles_of(move.geometry.faces).any():
        return lambda points: np.zeros(len(points), bool)
    if move.cutter.head_height:  # Only a cutter for undercuts has a head.
        return _undercut(scene, move)
    return _milling_cut(scene, move, standing)


def _drilling_cut(move: Move) -> Cut:
    cutter = move.cutter
    direction = np.array(move.direction)

    def sweeps(points: Array) -> Array:
        swept = np.zeros(len(points), bool)
        heights = points @ direction
        sideways = frame_around(direction)[:, 0]
        offsets = points @ sideways
        for site in move.geometry.sites:
            # Only a thin slice of the points can be near the hole.
            near = np.flatnonzero(np.abs(offsets - sideways @ site.mouth) < cutter.radius)
            above_mouth = heights[near] - direction @ site.mouth
            off_axis = points[near] - site.mouth - above_mouth[:, None] * direction
            distance = np.linalg.norm(off_axis, axis=1)
            point_height = cutter.point_length * distance / cutter.radius
            swept[near] |= (distance < cutter.radius) & (above_mouth > point_height - site.depth)
        return swept

    return sweeps


def _milling_cut(scene: Scene, move: Move, standing: Array) -> Cut:
    view = scene.view(move.direction)
    cutter = move.cutter
    key = (move.direction, move.holding, () if move.geometry.in_holes else move.plugs)
    if key not in scene.obstacle_maps:
        scene.obstacle_maps[key] = _obstacle_map(scene, move)
    obstacles = scene.obstacle_maps[key]
    is_roughing = move.geometry.action == ROUGH
    profile = _profile(cutter, view.pitch)
    if is_roughing:
        # It enters a gap only with room for its allowance, which `sweeps` then leaves standing.
        profile = _widened(profile, move.finish_allowance / view.pitch)

    # The cutter's centre may leave the grid, so the maps get a border.
    border = math.ceil(max(radius for radius, _ in profile)) + 1
    inner = (slice(border, -border), slice(border, -border))
    padded = np.pad(obstacles, border, mode="edge")
    if is_roughing:
        tips = lowest_tips(padded, profile)
    else:
        # It is dropped one cell thinner, so that the grid cannot shut it out of a gap that it fits.
        tips = _near_the_faces(scene, move, lowest_tips(padded, _widened(profile, -1)), border)
    surface = surface_left(tips, profile)[inner]

    cell, height = scene.locate(view, scene.waste)
    holder_may_touch = height.max(initial=view.highest) - tips.min() > cutter.reach
    if holder_may_touch:
        # The holder passes over what this step leaves, since a mill works from the top down.
        remains = standing & (height <= surface.ravel()[cell])
        solid = obstacles.copy()
        np.maximum.at(solid.ravel(), cell[remains], height[remains].astype(np.float32))
        under_holder = _under_the_holder(np.pad(solid, border, mode="edge"), cutter, view.pitch)
        held_back = np.maximum(tips, under_holder - cutter.reach)
        if (held_back > tips).any():
            surface = surface_left(held_back, profile)[inner]
    surface = np.maximum(surface, obstacles).ravel()

    def sweeps(points: Array) -> Array:
        cell, height = scene.locate(view, points)
        swept = height > surface[cell]
        return swept & ~scene.in_skin(points, move.finish_allowance) if is_roughing else swept

    return sweeps


def _widened(profile: Profile, cells: float) -> Profile:
    return [(max(radius + cells, 0), rise) for radius, rise in profile]


def _obstacle_map(scene: Scene, move: Move) -> Array:
    """Return the heights that a mill must stay above: the part, the fixture and drilled holes.

    A hole that is drilled counts as solid, so that no mill gets the credit for the drill's work.
    """
    view = scene.view(move.direction)
    holding = move.holding
    obstacles = np.maximum(view.top, np.float32(view.lowest - BREAKTHROUGH))
    if np.dot(move.direction, holding.up) > SAME_DIRECTION_COSINE:
        # From above, the lowest allowed height round the part stands in for the gripped stock.
        outside = view.beyond_outline
        obstacles[outside] = np.maximum(obstacles[outside], holding.outline_floor)
        boxes = holding.clamps
    else:
        boxes = holding.clamps + holding.keep_out
    if boxes:
        obstacles = np.maximum(obstacles, view.top_of(box_triangles(*boxes)))
    if not move.geometry.in_holes:
        for plug in move.plugs:
            _fill_hole(view, obstacles, plug)
    return obstacles


def _fill_hole(view: View, heights: Array, plug: Plug) -> None:
    ends = np.array([plug.start, plug.end])
    axis = ends[1] - ends[0]
    if not are_parallel(axis / np.linalg.norm(axis), view.axes[:, 2]):
        return
    column, row, mouth = view.on_grid(ends).max(axis=0)  # Both ends share a column and a row.
    radius = plug.radius / view.pitch
    rows = slice(max(0, int(row - radius)), int(row + radius) + 2)
    columns = slice(max(0, int(column - radius)), int(column + radius) + 2)
    window = heights[rows, columns]
    row_in_window, column_in_window = np.indices(window.shape)
    distance = np.hypot(row_in_window + rows.start - row, column_in_window + columns.start - column)
    np.maximum(window, mouth, out=window, where=distance <= radius)


def _profile(cutter: Cutter, pitch: float) -> Profile:
    """Describe a cutter's end as a few discs, each as its radius in cells and its rise in mm."""
    radius = cutter.radius
    shares = np.linspace(0, 1, _PROFILE_DISCS + 1).tolist()
    corner = radius if cutter.kind == BALL_MILL else cutter.corner_radius
    if cutter.kind == FORM_CUTTER:
        # Only the pilot of a corner-rounding cutter goes below the top of the round.
        discs = [(max(radius - corner, 0), 0.0)]
    elif cutter.angle:
        discs = [(share * radius, share * cutter.point_length) for share in shares]
    elif corner > pitch:
        turns = [share * math.pi / 2 for share in shares]
        discs = [(radius - corner * (1 - math.sin(a)), corner * (1 - math.cos(a))) for a in turns]
    else:
        discs = [(radius, 0.0)]
    return [(disc_radius / pitch, rise) for disc_radius, rise in discs]


def _near_the_faces(scene: Scene, move: Move, tips: Array, border: int) -> Array:
    """Keep a finishing cutter beside its faces, and from going far below them."""
    view = scene.view(move.direction)
    chosen = scene.triangles_of(move.geometry.faces)
    lowest = float((scene.triangles[chosen] @ np.array(move.direction)).min())
    footprint = np.pad(view.footprint(chosen), border)
    is_near = dilate(footprint, (move.cutter.radius + _REST_MARGIN) / view.pitch + 2)
    overrun = move.cutter.point_length + BREAKTHROUGH
    if move.cutter.kind == BALL_MILL:
        overrun += move.cutter.radius
    return np.where(is_near, np.maximum(tips, lowest - overrun), _NOWHERE)


def _under_the_holder(heights: Array, cutter: Cutter, pitch: float) -> Array:
    """Return the greatest height below the holder at each cell, erring on the low side."""
    step = math.ceil(_HOLDER_PITCH / pitch)
    rows, columns = heights.shape
    coarse = np.maximum.reduceat(heights, np.arange(0, rows, step), axis=0)
    coarse = np.maximum.reduceat(coarse, np.arange(0, columns, step), axis=1)
    radius = cutter.holder_diameter / 2 / (pitch * step) - math.sqrt(2)
    under = dilate(coarse, max(radius, 0))
    return under.repeat(step, axis=0).repeat(step, axis=1)[:rows, :columns]


def _undercut(scene: Scene, move: Move) -> Cut:
    """Sweep the head of a T-slot or dovetail cutter, one level of the faces after another."""
    direction = np.array(move.direction)
    spans = set()
    for face in move.geometry.faces:
        heights = scene.triangles[scene.triangle_faces == face] @ direction
        if heights.size and np.ptp(heights) > 1e-3:
            spans.add((round(float(heights.min()), 3), round(float(heights.max()), 3)))
    layers = [layer for span in sorted(spans) for layer in _undercut_layers(scene, move, *span)]
    view = scene.view(move.direction)

    def sweeps(points: Array) -> Array:
        cell, height = scene.locate(view, points)
        swept = np.zeros(len(points), bool)
        for low, high, area in layers:
            swept |= (height >= low) & (height <= high) & area[cell]
        return swept

    return sweeps


def _undercut_layers(
    scene: Scene, move: Move, low: float, high: float
) -> list[tuple[float, float, Array]]:
    """Return the area that the head sweeps in each thin layer between two heights."""
    view = scene.view(move.direction)
    cutter = move.cutter
    pitch = view.pitch
    if high - low < cutter.head_height - scene.tolerance:
        return []
    border = math.ceil(cutter.radius / pitch) + 1

    def within(marked: Array, distance: float) -> Array:
        return dilate(np.pad(marked, border), max(distance / pitch - 1, 0))

    levels = np.linspace(low, high, _UNDERCUT_LAYERS + 1 if cutter.angle else 2)
    middles = (levels[:-1] + levels[1:]) / 2
    radii = cutter.radius - (middles - low) * math.tan(math.radians(cutter.angle / 2))
    sections = [scene.in_part(view.points_at(middle)).reshape(view.shape) for middle in middles]

    footprint = view.footprint(scene.triangles_of(move.geometry.faces))
    centres = within(footprint, cutter.radius + 3 * pitch)
    top = np.maximum(view.top, view.top_of(box_triangles(*move.holding.clamps)))
    centres &= ~within(top > high + scene.tolerance, cutter.neck_diameter / 2)
    centres &= ~within(top > low + cutter.reach, cutter.holder_diameter / 2)
    for section, radius in zip(sections, radii, strict=True):
        centres &= ~within(section, radius)

    layers = []
    for bottom, ceiling, radius in zip(levels[:-1], levels[1:], radii, strict=True):
        area = dilate(centres, max(radius / pitch, 0))[border:-border, border:-border]
        layers.append((float(bottom), float(ceiling), area.ravel()))
    return layers
