"""What is in the way of a tool: rays against the solid's triangles."""

import numpy as np

from capp_core.cad.solid import Array, across

_PAIRS = 400_000  # of a ray and a triangle, at a time
_FEW_RAYS = 24


class Shadow:
    """The part as it is seen from one direction. A ray leaves material only through these."""

    def __init__(self, triangles: Array, direction: Array) -> None:
        self._frame = np.column_stack((across(direction), direction))
        seen = triangles @ self._frame
        sides = seen[:, 1:] - seen[:, :1]
        normals = np.cross(sides[:, 0], sides[:, 1])
        facing = normals[:, 2] > 0.02 * np.linalg.norm(normals, axis=1)
        self._corners, self._areas = seen[facing], normals[facing, 2]
        self._low, self._high = self._corners.min(axis=1), self._corners.max(axis=1)

    def hides(self, points: Array) -> Array:
        """For each point, whether there is material between it and the tool."""
        return self._hides(points @ self._frame, np.arange(len(self._corners)))

    def _hides(self, points: Array, near: Array) -> Array:
        low, high = points.min(axis=0), points.max(axis=0)
        near = near[
            (self._high[near] >= low).all(axis=1) & (self._low[near, :2] <= high[:2]).all(axis=1)
        ]
        if len(points) > _FEW_RAYS and len(points) * len(near) > _PAIRS / 20:
            order = np.argsort(points[:, (high - low)[:2].argmax()])
            hidden = np.empty(len(points), np.bool_)
            for half in np.array_split(order, 2):
                hidden[half] = self._hides(points[half], near)
            return hidden
        x, y, z = (
            np.moveaxis(self._corners[near], (2, 1), (0, 1))[:, :, None]
            - points.T[:, None, :, None]
        )
        weights = x[[1, 2, 0]] * y[[2, 0, 1]] - x[[2, 0, 1]] * y[[1, 2, 0]]
        inside = (weights >= -1e-9 * self._areas[near]).all(axis=0)
        return (inside & ((weights * z).sum(axis=0) > 0)).any(axis=1)


def gaps(points: Array, normals: Array, triangles: Array) -> Array:
    """From each point along its normal, how far it is to a triangle that faces it; or infinity."""
    step = max(1, len(points) * len(triangles) // _PAIRS)
    points, normals = points[::step, None], normals[::step, None]
    one, two = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    own, offset = np.cross(one, two), points - triangles[:, 0]
    slant = -(normals * own).sum(axis=2)
    facing = slant > 0.9 * np.linalg.norm(own, axis=1) + 1e-300
    slant, turned = np.where(facing, slant, 1), np.cross(offset, normals)
    u, v = (turned * two).sum(axis=2) / slant, -(turned * one).sum(axis=2) / slant
    distance = (offset * own).sum(axis=2) / slant
    hit = facing & (u >= 0) & (v >= 0) & (u + v <= 1) & (distance > 0)
    return np.where(hit, distance, np.inf).min(axis=1, initial=np.inf)
