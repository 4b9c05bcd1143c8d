"""The finished part as the simulation sees it: height maps, and which points lie inside it."""

import math
from collections.abc import Hashable
from functools import cached_property

import numpy as np

from capp_core.cad.raster import rasterise
from capp_core.cad.solid import Array
from capp_core.machining.boxes import as_vector, box_corners, frame_around
from capp_core.model.part.machining import Box
from capp_core.model.part.picture import Picture, Vector

NOTHING = np.float32(-1e9)  # the height of a cell with nothing in it
_CELLS = 120_000  # in a height map of the stock's largest side
_FINEST_PITCH = 0.08  # mm; finer cells would only make the discs of large cutters slow
_STOCK_POINTS = 120_000
_PROBES_ON_A_FACE = 12
_PROBE_OFFSET = 1.5  # cells; a nearer probe could share its cell with the face
# Grid points are shifted by an irrational share of a cell, so that none lies on an edge.
_GRID_SHIFT = np.array([math.sqrt(2) - 1, math.sqrt(3) - 1])


class View:
    """The part seen from one direction, on a grid that covers the stock."""

    def __init__(self, triangles: Array, bounds: Box, direction: Vector, pitch: float) -> None:
        self.axes = frame_around(direction)
        self.pitch = pitch
        corners = (box_corners(bounds) @ self.axes)[:, :2]
        self._origin = corners.min(axis=0) - (2 + _GRID_SHIFT) * pitch
        columns, rows = ((corners.max(axis=0) - self._origin) / pitch + 4).astype(int)
        self.shape = (rows, columns)
        self._triangles = self.on_grid(triangles)
        self.lowest = float(self._triangles[..., 2].min())
        self.highest = float(self._triangles[..., 2].max())
        self._fragments = rasterise(self._triangles, rows, columns)

    def on_grid(self, points: Array) -> Array:
        """Return points as (column, row, height), with the first two in cells."""
        local = points @ self.axes
        local[..., :2] = (local[..., :2] - self._origin) / self.pitch
        return local

    def locate(self, points: Array) -> tuple[Array, Array]:
        """Return the number of each point's cell, and the point's height."""
        local = self.on_grid(points)
        column = np.clip(local[:, 0] + 0.5, 0, self.shape[1] - 1).astype(np.int64)
        row = np.clip(local[:, 1] + 0.5, 0, self.shape[0] - 1).astype(np.int64)
        return row * self.shape[1] + column, local[:, 2]

    def points_at(self, height: float) -> Array:
        """Return the grid's points at one height, row by row."""
        row, column = np.indices(self.shape).reshape(2, -1)
        flat = np.column_stack((column, row)) * self.pitch + self._origin
        return np.column_stack((flat, np.full(len(flat), height))) @ self.axes.T

    @cached_property
    def top(self) -> Array:
        """The height of the part in each cell."""
        fragments = self._fragments
        return self._highest_of(fragments.row * self.shape[1] + fragments.column, fragments.height)

    @cached_property
    def beyond_outline(self) -> Array:
        """Whether each cell lies outside the part's outline. A window in the part does not."""
        from scipy import ndimage  # slow to import, and a table's plan does not need it

        return ~ndimage.binary_fill_holes(self.top > NOTHING)

    def top_of(self, triangles: Array) -> Array:
        """Return the height map of other triangles, such as those of the jaws."""
        fragments = rasterise(self.on_grid(triangles), *self.shape)
        return self._highest_of(fragments.row * self.shape[1] + fragments.column, fragments.height)

    def footprint(self, chosen: Array) -> Array:
        """Mark the cells below some of the part's triangles, upright ones included."""
        marked = np.zeros(self.shape, bool)
        fragments = self._fragments
        covers = chosen[fragments.triangle]
        marked[fragments.row[covers], fragments.column[covers]] = True

        starts = self._triangles[chosen, :, :2]
        edges = (np.roll(starts, 1, axis=1) - starts).reshape(-1, 2)
        steps = np.abs(edges).max(axis=1).astype(int) + 1
        edge = np.repeat(np.arange(len(edges)), steps)
        along = (np.arange(len(edge)) - (np.cumsum(steps) - steps)[edge]) / steps[edge]
        points = starts.reshape(-1, 2)[edge] + along[:, None] * edges[edge]
        column, row = (points + 0.5).astype(int).T
        marked[row, column] = True
        return marked

    def is_crossed_oddly(self, points: Array) -> Array:
        """Tell for each point whether a ray down from it crosses an odd number of triangles."""
        cell, height = self.locate(points)
        first = np.searchsorted(self._crossings, cell)
        return (np.searchsorted(self._crossings, self._key(cell, height)) - first) % 2 == 1

    def is_near_surface(self, points: Array, distance: float) -> Array:
        """Tell for each point whether a triangle lies within ``distance`` above or below it."""
        cell, height = self.locate(points)
        below = np.searchsorted(self._crossings, self._key(cell, height - distance))
        return np.searchsorted(self._crossings, self._key(cell, height + distance)) > below

    @cached_property
    def _crossings(self) -> Array:
        fragments = self._fragments
        return np.sort(
            self._key(fragments.row * self.shape[1] + fragments.column, fragments.height)
        )

    def _key(self, cell: Array, height: Array) -> Array:
        """Make one number that sorts by cell, and then by height."""
        share = (height - self.lowest + 1) / (self.highest - self.lowest + 2)
        return cell + np.clip(share, 0, 0.999999)

    def _highest_of(self, cell: Array, height: Array) -> Array:
        top = np.full(self.shape[0] * self.shape[1], NOTHING)
        np.maximum.at(top, cell, height.astype(np.float32))
        return top.reshape(self.shape)


class Scene:
    """A part inside a box that holds all its possible stocks.

    A ``fineness`` below 1 takes that share of the usual cells and points, for quick estimates.

    Attributes
    ----------
    pitch
        The side of a height map's cell, in mm.
    tolerance
        How far from a face its probes lie. Nothing finer is checked.
    obstacle_maps
        The height maps of the part with its fixture, which many steps share.
    waste
        Points that are spread evenly over the box outside the part. Each stands for
        ``point_volume``.
    """

    def __init__(self, picture: Picture, bounds: Box, fineness: float = 1) -> None:
        points, corners, self.triangle_faces = picture.arrays()
        self.triangles = points.astype(np.float64)[corners]
        self.bounds = bounds
        _, width, length = sorted(bounds.size)
        self.pitch = max(_FINEST_PITCH, math.sqrt(width * length / _CELLS)) / math.sqrt(fineness)
        self.tolerance = _PROBE_OFFSET * self.pitch
        self._views: dict[Vector, View] = {}
        self._located_waste: dict[View, tuple[Array, Array]] = {}
        self.obstacle_maps: dict[Hashable, Array] = {}
        self._skins: dict[float, Array] = {}
        spread = _spread_over(bounds, fineness * _STOCK_POINTS)
        self.point_volume = bounds.volume / len(spread)
        self.waste = spread[~self.in_part(spread)]

    def view(self, direction: Array | Vector) -> View:
        """Return the view from the side that ``direction`` points to."""
        key = as_vector(direction)
        if key not in self._views:
            self._views[key] = View(self.triangles, self.bounds, key, self.pitch)
        return self._views[key]

    def locate(self, view: View, points: Array) -> tuple[Array, Array]:
        """Locate points in a view. The answer for the waste is remembered, as each step asks."""
        if points is not self.waste:
            return view.locate(points)
        if view not in self._located_waste:
            self._located_waste[view] = view.locate(points)
        return self._located_waste[view]

    def in_part(self, points: Array) -> Array:
        """Tell which points lie inside the part.

        Rays along three axes vote, so that a face that is missing from the mesh does no harm.
        """
        votes = [self.view(axis).is_crossed_oddly(points) for axis in self.bounds.axes]
        return np.sum(votes, axis=0) >= 2

    def in_skin(self, points: Array, thickness: float) -> Array:
        """Tell which points lie in a thin layer on the part, which may be thinner than a cell."""
        if points is self.waste and thickness in self._skins:
            return self._skins[thickness]
        near = [self.view(axis).is_near_surface(points, thickness) for axis in self.bounds.axes]
        in_skin = np.any(near, axis=0)
        if points is self.waste:
            self._skins[thickness] = in_skin
        return in_skin

    def is_beyond_outline(self, up: Array | Vector, points: Array) -> Array:
        """Tell which points lie outside the part's outline, seen from ``up``."""
        view = self.view(up)
        return view.beyond_outline.ravel()[view.locate(points)[0]]

    def triangles_of(self, faces: tuple[int, ...]) -> Array:
        """Mark the triangles of some faces."""
        return np.isin(self.triangle_faces, faces)

    @cached_property
    def probes(self) -> "Probes":
        """Points just outside and just inside each face."""
        return Probes(self)


class Probes:
    """Points on the faces, moved by the scene's tolerance out of the part and into it.

    A plan must remove the ``outer`` ones and spare the ``inner`` ones. A probe is dropped where the
    gap in front of its face is too narrow for the height maps to show.
    """

    def __init__(self, scene: Scene) -> None:
        triangles = scene.triangles
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        areas = np.linalg.norm(normals, axis=1)
        chosen = _triangles_by_area(scene.triangle_faces, areas)
        weights = np.random.default_rng(0).dirichlet((2, 2, 2), len(chosen))
        points = np.einsum("pc,pcx->px", weights, triangles[chosen])
        normals = normals[chosen] / np.maximum(areas[chosen, None], 1e-30)
        offset = scene.tolerance * normals

        is_open = ~scene.in_part(points + offset) & ~scene.in_part(points + 2 * offset)
        self.outer = (points + offset)[is_open]
        self.normals = normals[is_open]
        self.faces = scene.triangle_faces[chosen][is_open]
        is_solid = scene.in_part(points - offset) & scene.in_part(points - 2 * offset)
        self.inner = (points - offset)[is_solid]
        self.inner_faces = scene.triangle_faces[chosen][is_solid]


def _triangles_by_area(faces: Array, areas: Array) -> Array:
    """Choose the same number of triangles on each face, in proportion to their areas."""
    order = np.argsort(faces, kind="stable")
    running = np.cumsum(areas[order])
    face_areas = np.bincount(faces, areas)
    starts = np.cumsum(face_areas) - face_areas
    shares = (np.arange(_PROBES_ON_A_FACE) + 0.5) / _PROBES_ON_A_FACE
    wanted = (starts[:, None] + shares * face_areas[:, None])[face_areas > 1e-9]
    return order[np.minimum(np.searchsorted(running, wanted.ravel()), len(order) - 1)]


def _spread_over(box: Box, count: float) -> Array:
    """Put one random point in each cell of a grid, which measures thin layers without bias."""
    size = np.array(box.size)
    counts = np.ceil(size / (box.volume / count) ** (1 / 3)).astype(int)
    cells = np.indices(counts).reshape(3, -1).T
    jittered = cells + np.random.default_rng(0).random(cells.shape)
    return (np.array(box.low) + jittered * size / counts) @ np.array(box.axes)
