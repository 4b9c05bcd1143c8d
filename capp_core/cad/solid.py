"""A solid's boundary representation as plain arrays, and a little vector geometry.

Nothing here depends on OpenCASCADE. Lengths are in millimetres, in the part's own axes. A direction
is a unit vector, and a normal points out of the material.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from capp_core.model.part.tolerances import Tolerances

Array = NDArray[Any]

# The convexity of an edge or a face: the values of their field `bend`.
CONVEX = 1  # An outer corner, or the wall of a boss.
SMOOTH = 0  # An edge between tangent faces, or a flat face.
CONCAVE = -1  # An inner corner, or the wall of a hole.

REVOLVED = ("cylinder", "cone", "torus", "sphere")  # The surfaces that have an axis.

# Two directions whose dot product exceeds this differ only by rounding (less than 0.1°).
PARALLEL_COSINE = 1 - 1e-6
SAME_DIRECTION_COSINE = 0.9999  # within 0.8°, which is as near as a cutter or a vice can tell
SMOOTH_SINE = 0.05  # Faces whose normals differ by less than about 3° are tangent.

_MIN_TOLERANCE = 1e-4  # In mm. Above this, the tolerance grows with the part, as the mesh's does.


class Edge(NamedTuple):
    """An edge between two different faces, described at its middle.

    Attributes
    ----------
    faces
        The numbers of the two faces.
    bend
        The edge's convexity: `CONVEX`, `SMOOTH` or `CONCAVE`.
    length
        The length along the curve.
    middle
        The point at the middle of the curve's parameter range.
    tangent
        The edge's direction at that point.
    normals
        The normals of the two faces at that point, in the order of `faces`.
    """

    faces: tuple[int, int]
    bend: int
    length: float
    middle: Array
    tangent: Array
    normals: tuple[Array, Array]


@dataclass(eq=False)
class Face:
    """A face, with its kind of surface, its mesh and some sample points.

    Attributes
    ----------
    surface
        "plane", one of `REVOLVED`, or "free" for any other surface.
    area
        The exact area, which the mesh only approximates.
    points
        Sample points spread evenly over the face, as [point, xyz]. There are none if the face
        could not be meshed.
    normals
        The normal at each sample point.
    triangles
        The mesh, as [triangle, corner, xyz]. Seen from outside, the corners run anticlockwise.
    bend
        The convexity across the tighter of the two principal curvatures; `SMOOTH` for a plane.
    radius
        The radius of that curvature, as the median over the samples; infinite for a plane.
    axis
        The direction of a revolved surface's axis, or a plane's normal; zero for a free surface.
    origin
        A point on that axis, or in the plane; zero for a free surface.
    """

    surface: str
    area: float
    points: Array
    normals: Array
    triangles: Array
    bend: int = SMOOTH
    radius: float = np.inf
    axis: Array = field(default_factory=lambda: np.zeros(3))
    origin: Array = field(default_factory=lambda: np.zeros(3))


class Solid(NamedTuple):
    """One solid of a STEP file.

    Attributes
    ----------
    faces
        The faces, in OpenCASCADE's order. A face's number is its index here.
    edges
        The edges between different faces. Seams and degenerate edges are left out.
    size
        The extent of the bounding box along X, Y and Z.
    volume
        The volume, in mm³.
    valid
        Whether the solid passes OpenCASCADE's validity check.
    sag
        The mesh's chordal tolerance: how far a triangle may lie from its face.
    number
        The solid's index among the file's solids.
    volumes
        The volumes of all the file's solids.
    length_unit
        "inch" if the part was drawn in inches, and otherwise "mm". The lengths here are in mm
        either way.
    declared_unit
        The length in mm of the unit that the file declares.
    scale
        What the declared lengths were multiplied by. It is 1 unless the unit was overruled.
    is_sewn
        Whether the file has only surfaces, which were sewn into this solid.
    instances
        How many times the file's assembly uses this solid.
    facets
        The flat faces that seem to be the facets of a cylinder or a cone. They have been given that
        surface, unless the user chose to keep them flat.
    tolerances
        What the file's semantic PMI says about this solid.
    """

    faces: list[Face]
    edges: list[Edge]
    size: Array
    volume: float
    valid: bool
    sag: float
    number: int
    volumes: list[float]
    length_unit: str = "mm"
    declared_unit: float = 1.0
    scale: float = 1.0
    is_sewn: bool = False
    instances: int = 1
    facets: tuple[int, ...] = ()
    tolerances: Tolerances = Tolerances()

    @property
    def tolerance(self) -> float:
        """The distance below which two surfaces of this solid count as the same."""
        return max(self.sag / 20, _MIN_TOLERANCE)


def unit(vector: Array) -> Array:
    """Scale a vector to length 1. The zero vector stays zero."""
    return vector / (np.linalg.norm(vector) or 1.0)


def are_parallel(first: Array, second: Array) -> bool:
    """Tell whether two directions are the same or opposite."""
    return abs(float(first @ second)) > PARALLEL_COSINE


def perpendicular_axes(axis: Array) -> Array:
    """Return two directions at right angles to `axis` and to each other, as columns."""
    least_aligned = np.eye(3)[np.abs(axis).argmin()]
    first = unit(np.cross(axis, least_aligned))
    return np.column_stack((first, np.cross(axis, first)))


def area_vectors(triangles: Array) -> Array:
    """Return each triangle's normal, scaled to the triangle's area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
