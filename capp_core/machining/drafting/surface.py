"""The part's surface as sample points, on which cutters are tried."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from capp_core.cad.solid import CONCAVE, CONVEX, Array, Face, Solid, area_vectors
from capp_core.machining.clearance.obstacles import in_space_order

# A face is made if cutters reach this share of it. The rest may lie in sharp inside corners.
WHOLE_SHARE = 0.87
# With less than this share in reach, a face is declared uncut. In between, it gets a warning.
LEAST_SHARE = 0.74

_AREA_OF_A_SAMPLE = 20  # mm² on a flat face
_SAMPLES_ON_A_FLAT = (24, 160)  # the fewest and the most
_CHORD_SAG = 0.025  # of a face's radius: the mesh turns by at most 24° from triangle to triangle
_SQUARE_COSINE = 0.003  # within 0.2° of upright, a face is a wall
LEVEL_EDGE_COSINE = 0.1  # a cutter's end makes an inside edge within 6° of level


class Surface:
    """Points that are spread evenly over each face, with what is known of their faces.

    Attributes
    ----------
    points, normals, areas, faces
        For each sample: its place, its normal, the area that it stands for, and its face.
    radii, bends, sags, widths
        For each face: its radius and convexity, how far the mesh may lie from it, and its width
        if it is taken as a strip.
    """

    def __init__(self, solid: Solid) -> None:
        self.solid = solid
        faces = solid.faces
        samples = [_samples_on(face) for face in faces]
        self.counts = np.array([len(points) for points, _ in samples])
        self.points = np.concatenate([points for points, _ in samples])
        self.normals = np.concatenate([normals for _, normals in samples])
        self.faces = np.repeat(np.arange(len(faces)), self.counts)
        self.face_areas = np.array([abs(face.area) for face in faces])
        self.areas = self.face_areas[self.faces] / self.counts[self.faces]

        self.radii = np.array([face.radius for face in faces])
        self.bends = np.array([face.bend for face in faces])
        self.is_flat = np.array([face.surface == "plane" for face in faces])
        self.sags = np.where(self.is_flat, 0, np.minimum(solid.sag, _CHORD_SAG * self.radii))
        perimeters = np.full(len(faces), 1e-9)
        self.neighbours: list[set[int]] = [set() for _ in faces]
        for edge in solid.edges:
            first, second = edge.faces
            perimeters[[first, second]] += edge.length
            self.neighbours[first].add(second)
            self.neighbours[second].add(first)
        self.widths = np.minimum(2 * self.face_areas / perimeters, np.sqrt(self.face_areas))

        triangles = np.concatenate([face.triangles for face in faces])
        self.triangles = in_space_order(triangles)
        self.vertices = triangles.reshape(-1, 3)
        self._vertex_faces = np.repeat(np.arange(len(faces)), [3 * len(f.triangles) for f in faces])
        self.sharp_inside_edges = [edge for edge in solid.edges if edge.bend == CONCAVE]

    def sum_by_face(self, values: Array) -> Array:
        """Add up a value of the samples over each face."""
        return np.bincount(self.faces, values, len(self.counts))

    def shares(self, marked: Array) -> Array:
        """Return the share of each face's samples that are marked."""
        return self.sum_by_face(marked) / np.maximum(self.counts, 1)

    def mark(self, faces: Iterable[int]) -> Array:
        """Return a mask of the faces in a collection of numbers."""
        marked = np.zeros(len(self.counts), bool)
        marked[list(faces)] = True
        return marked

    def faces_of(self, samples: Array) -> tuple[int, ...]:
        """List the faces on which some samples lie."""
        return tuple(np.unique(self.faces[samples]).tolist())

    def height_ranges(self, direction: Array) -> tuple[Array, Array]:
        """Return the lowest and the highest point of each face along a direction."""
        heights = self.vertices @ direction
        lowest = np.full(len(self.counts), np.inf)
        highest = np.full(len(self.counts), -np.inf)
        np.minimum.at(lowest, self._vertex_faces, heights)
        np.maximum.at(highest, self._vertex_faces, heights)
        return lowest, highest

    def rounded_corners(self, direction: Array) -> list[tuple[int, int]]:
        """List the pairs of faces whose sharp edge a cutter from this direction leaves rounded."""
        return [
            edge.faces
            for edge in self.sharp_inside_edges
            if abs(edge.tangent @ direction) > LEVEL_EDGE_COSINE
        ]

    @property
    def outside_edge_length(self) -> float:
        """The length of the sharp outside edges, in mm."""
        return float(sum(edge.length for edge in self.solid.edges if edge.bend == CONVEX))


class Aspect:
    """The samples as the spindle sees them from one direction, with z pointing at it.

    Every attribute has an entry for each sample. Those that describe a face repeat its value.
    """

    def __init__(self, surface: Surface, frame: Array) -> None:
        self.surface = surface
        self.frame = frame
        self.points = surface.points @ frame
        self.normals = surface.normals @ frame
        faces = surface.faces
        lowest, highest = surface.height_ranges(frame[:, 2])
        self.bottoms = lowest[faces]
        self.tops = highest[faces]
        self.radii = surface.radii[faces]
        self.sags = surface.sags[faces]
        self.is_concave = surface.bends[faces] == CONCAVE
        self.is_convex = surface.bends[faces] == CONVEX

        slopes = self.normals[:, 2]
        self.is_wall = self.everywhere(np.abs(slopes) < _SQUARE_COSINE)
        self.is_floor = self.everywhere(slopes > 1 - _SQUARE_COSINE**2)
        self.is_ceiling = self.everywhere(slopes < _SQUARE_COSINE**2 - 1)
        self.faces_up = slopes > -_SQUARE_COSINE
        self.is_sloping = ~(self.is_wall | self.is_floor | self.is_ceiling)
        self.has_one_slope = self.is_constant(slopes, _SQUARE_COSINE)
        level_normals = self.normals * (1, 1, 0)
        lengths = np.linalg.norm(level_normals, axis=1, keepdims=True)
        self.outwards = level_normals / np.maximum(lengths, 1e-9)

    def everywhere(self, marked: Array) -> Array:
        """Mark the samples of the faces on which all samples are marked."""
        return (self.surface.sum_by_face(~marked) == 0)[self.surface.faces]

    def face_mean(self, values: Array) -> Array:
        """Give each sample the mean of a value over its face."""
        return self.surface.shares(values)[self.surface.faces]

    def is_constant(self, values: Array, tolerance: float) -> Array:
        """Mark the samples of the faces on which a value does not vary."""
        return self.everywhere(np.abs(values - self.face_mean(values)) < tolerance)

    @cached_property
    def centres(self) -> Array:
        """The centre of each sample's face, halfway between its extremes."""
        frame = self.frame
        faces = self.surface.faces
        ranges = [self.surface.height_ranges(axis) for axis in frame.T[:2]]
        return np.column_stack([(low[faces] + high[faces]) / 2 for low, high in ranges])

    @cached_property
    def round_heights(self) -> Array:
        """The height of the centre of a convex round, or NaN where that is not level."""
        heights = self.points[:, 2] - np.minimum(self.radii, 1e6) * self.normals[:, 2]
        is_level = self.is_convex & self.is_sloping & self.is_constant(heights, 0.02)
        return np.where(is_level & self.everywhere(self.faces_up), heights, np.nan)

    @cached_property
    def is_floor_fillet(self) -> Array:
        """Whether the face is a concave round along a level edge, as a bull-nose cutter leaves."""
        heights = self.points[:, 2] + np.minimum(self.radii, 1e6) * self.normals[:, 2]
        return self.is_concave & self.is_sloping & self.is_constant(heights, 0.02)


def _samples_on(face: Face) -> tuple[Array, Array]:
    """Return a curved face's exact samples, and for a flat face as many as its area calls for."""
    if face.surface != "plane" or not len(face.points):
        return face.points.reshape(-1, 3), face.normals.reshape(-1, 3)
    count = int(np.clip(abs(face.area) / _AREA_OF_A_SAMPLE, *_SAMPLES_ON_A_FLAT))
    running = np.cumsum(np.linalg.norm(area_vectors(face.triangles), axis=1))
    ticks = np.arange(count) + 0.5
    chosen = np.minimum(np.searchsorted(running, ticks / count * running[-1]), len(running) - 1)
    # Multiples of irrational numbers spread points evenly, without random numbers.
    from_apex = np.sqrt(ticks * (5**0.5 - 1) / 2 % 1)
    sideways = ticks * 2**0.5 % 1
    weights = np.column_stack((1 - from_apex, from_apex * sideways, from_apex * (1 - sideways)))
    points = np.einsum("pc,pcx->px", weights, face.triangles[chosen])
    return points, np.tile(face.normals[0], (count, 1))
