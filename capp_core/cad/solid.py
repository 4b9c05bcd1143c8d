"""A solid as plain numbers, in millimetres and in the file's own axes."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
CONVEX, SMOOTH, CONCAVE = 1, 0, -1
REVOLVED = ("cylinder", "cone", "torus", "sphere")


class Edge(NamedTuple):
    faces: tuple[int, int]
    bend: int  # CONVEX, SMOOTH or CONCAVE
    length: float
    middle: Array
    tangent: Array
    normals: tuple[Array, Array]  # of its two faces, there


@dataclass(eq=False)
class Face:
    """``points`` lie evenly over it, and ``normals`` point out of the material."""

    surface: str  # plane, one of REVOLVED, or free
    area: float
    points: Array
    normals: Array
    triangles: Array  # [triangle, corner, xyz]
    bend: int = SMOOTH  # across its tighter curve
    radius: float = np.inf  # of that curve
    axis: Array = field(default_factory=lambda: np.zeros(3))  # or a plane's normal
    origin: Array = field(default_factory=lambda: np.zeros(3))  # on the axis


class Solid(NamedTuple):
    faces: list[Face]
    edges: list[Edge]
    size: Array
    volume: float
    valid: bool
    sag: float  # how far a triangle may be from its face
    number: int  # among the file's solids
    volumes: list[float]  # of them all


def unit(vector: Array) -> Array:
    return vector / (np.linalg.norm(vector) or 1.0)


def are_parallel(one: Array, other: Array) -> bool:
    return abs(float(one @ other)) > 1 - 1e-6


def across(axis: Array) -> Array:
    """Two unit vectors at right angles to ``axis`` and to each other, as columns."""
    first = unit(np.cross(axis, np.eye(3)[np.abs(axis).argmin()]))
    return np.column_stack((first, np.cross(axis, first)))
