"""A mesh of the stock that still covers the part after some steps, for pictures.

The part has an exact mesh of its own, so only the raw material around it is meshed here. The method
is a surface net. The stock is sampled on a grid, and each grid edge that leaves the material is
bisected to find where it does. Each cell then gets one vertex from the crossings on its edges, and
each crossing edge gets a quadrilateral between its four cells.

A plain surface net rounds every corner. Most raw surfaces are flat and lie along the stock's axes,
so a crossing that agrees with its neighbours fixes the vertex's coordinate along its edge.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from capp_core.cad.solid import Array
from capp_core.machining.simulation.stock import Stock

_CELLS = 150_000
_FEWEST_CELLS_ALONG_A_SIDE = 12
_MOST_CELLS_ALONG_A_SIDE = 200
_BISECTIONS = 5
# The surface is moved into the material by these shares of the simulation's cell. Where it lies on
# a finished face, the exact mesh then hides it.
_INSET_OF_CUTS = 0.6
_INSET_OF_BLOCK = 0.2

_Test = Callable[[Array], Array]  # tells something of each point, given in the stock's axes


class _Grid(NamedTuple):
    """Points along the stock's axes. Those of the outermost layer lie just outside the block."""

    origin: Array
    spacing: Array
    shape: tuple[int, ...]

    def at(self, indices: Array) -> Array:
        return self.origin + indices * self.spacing


class _Crossings(NamedTuple):
    """The grid edges along one axis that leave the material, each known by its lower end."""

    edges: Array
    points: Array
    faces_up: Array  # whether the material is at the lower end
    is_flat: Array
    is_raw: Array


def raw_surface(stock: Stock, steps: int) -> Array:
    """Return the surface of the material outside the part, as [triangle, corner, xyz].

    ``steps`` is the number of the plan's steps that have been made.
    """
    axes = np.array(stock.box.axes)

    def in_part(points: Array) -> Array:
        return stock.scene.in_part(points @ axes)

    def in_material(points: Array) -> Array:
        is_inside = in_part(points) & ((points > stock.box.low) & (points < stock.box.high)).all(1)
        is_inside[~is_inside] = stock.has_waste_at(points[~is_inside] @ axes, steps)
        return is_inside

    grid = _grid_over(stock)
    is_inside = in_material(grid.at(np.indices(grid.shape).reshape(3, -1).T)).reshape(grid.shape)
    crossings = [
        _crossings(grid, is_inside, axis, in_material, in_part, stock.scene.pitch)
        for axis in range(3)
    ]
    triangles = _triangles(grid, crossings, _vertices(grid, crossings)) @ axes
    is_mirrored = np.linalg.det(axes) < 0
    return (triangles[:, ::-1] if is_mirrored else triangles).astype(np.float32)


def _grid_over(stock: Stock) -> _Grid:
    size = np.array(stock.box.size)
    counts = np.round(size / (stock.box.volume / _CELLS) ** (1 / 3))
    counts = counts.clip(_FEWEST_CELLS_ALONG_A_SIDE, _MOST_CELLS_ALONG_A_SIDE).astype(int)
    # The first inner points lie close below the block's faces, so that a thin skin is not missed.
    skin = _INSET_OF_CUTS * stock.scene.pitch
    spacing = np.maximum(size - 2 * skin, size / 2) / counts
    first_inside = np.array(stock.box.low) + (size - spacing * counts) / 2
    return _Grid(first_inside - spacing, spacing, tuple(counts + 3))


def _crossings(
    grid: _Grid, is_inside: Array, axis: int, in_material: _Test, in_part: _Test, pitch: float
) -> _Crossings:
    edges = np.argwhere(np.diff(is_inside, axis=axis))
    faces_up = is_inside[tuple(edges.T)]
    along = np.eye(3)[axis]
    inside = grid.at(edges + ~faces_up[:, None] * along)
    outside = grid.at(edges + faces_up[:, None] * along)
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        is_material = in_material(middle)[:, None]
        inside = np.where(is_material, middle, inside)
        outside = np.where(is_material, outside, middle)

    # The height maps leave slivers of up to a cell along finished walls. Those are not stock.
    is_raw = ~in_part(inside)
    for offset in pitch * np.vstack((np.eye(3), -np.eye(3))):
        is_raw[is_raw] = ~in_part(inside[is_raw] + offset)

    is_on_block = np.isin(edges[:, axis], (0, grid.shape[axis] - 2))
    inset = pitch * np.where(is_on_block, _INSET_OF_BLOCK, _INSET_OF_CUTS)
    points = inside - np.where(faces_up, inset, -inset)[:, None] * along
    is_flat = _agrees_with_neighbours(grid, edges, points[:, axis], axis)
    return _Crossings(edges, points, faces_up, is_flat, is_raw)


def _agrees_with_neighbours(grid: _Grid, edges: Array, levels: Array, axis: int) -> Array:
    """Mark the crossings that have a neighbour at their own level in both sideways directions."""
    level_at = np.full(grid.shape, np.nan)
    level_at[tuple(edges.T)] = levels
    agrees = np.ones(len(edges), bool)
    for sideways in np.delete(np.eye(3, dtype=int), axis, axis=0):
        before = level_at[tuple((edges - sideways).T)]
        after = level_at[tuple((edges + sideways).T)]
        agrees &= np.isclose(before, levels) | np.isclose(after, levels)
    return agrees


def _cells_around(edges: Array, axis: int) -> list[Array]:
    """Return the four cells around each edge, anticlockwise as seen from its upper end."""
    first, second = np.roll(np.eye(3, dtype=int), -axis, axis=0)[1:]
    return [edges - first - second, edges - second, edges, edges - first]


def _vertices(grid: _Grid, crossings: list[_Crossings]) -> Array:
    """Place each cell's vertex at the mean of its crossings, or on the flat ones if it has any."""
    flat_weight = 1e6  # so that the other crossings count only where there is no flat one
    sums = np.zeros((*grid.shape, 3))
    weights = np.zeros((*grid.shape, 3))
    for axis, crossing in enumerate(crossings):
        weight = np.ones(crossing.points.shape)
        weight[crossing.is_flat, axis] = flat_weight
        for cells in _cells_around(crossing.edges, axis):
            sums[tuple(cells.T)] += weight * crossing.points
            weights[tuple(cells.T)] += weight
    return sums / np.maximum(weights, 1)


def _triangles(grid: _Grid, crossings: list[_Crossings], vertices: Array) -> Array:
    """Make two triangles for each raw crossing, and for those beside it, which meet the part."""
    from scipy import ndimage  # slow to import, and a table's plan does not need it

    is_near_raw = np.zeros(grid.shape, bool)
    for crossing in crossings:
        is_near_raw[tuple(crossing.edges[crossing.is_raw].T)] = True
    is_near_raw = ndimage.binary_dilation(is_near_raw, np.ones((3, 3, 3)))

    triangles = []
    for axis, crossing in enumerate(crossings):
        is_drawn = is_near_raw[tuple(crossing.edges.T)]
        around = _cells_around(crossing.edges[is_drawn], axis)
        quads = np.stack([vertices[tuple(cells.T)] for cells in around], axis=1)
        quads = np.where(crossing.faces_up[is_drawn, None, None], quads, quads[:, ::-1])
        triangles += [quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]]
    return np.concatenate(triangles)
