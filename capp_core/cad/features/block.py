"""The block that the part is cut from. It lies along the part's own faces, however it is turned."""

from typing import NamedTuple

import numpy as np

from capp_core.cad.features.patches import LEVEL, Patch, corners_of
from capp_core.cad.solid import Array, across, are_parallel, unit

_MOST_AXES = 12


class Block(NamedTuple):
    sides: Array  # six directions, each followed by its opposite
    reach: Array  # [side] how far the part goes that way
    tolerance: float

    @property
    def size(self) -> Array:
        return self.reach[::2] + self.reach[1::2]

    def side_of(self, patch: Patch) -> int | None:
        """The side that it lies in, if it is an outer face."""
        side = int((self.sides @ patch.axis).argmax())
        outermost = self.reach[side] - patch.origin @ self.sides[side] < self.tolerance
        return side if patch.is_floor(self.sides[side]) and outermost else None


def block_of(patches: list[Patch], tolerance: float) -> Block:
    """Of the frames that faces and axes offer, the one along which most of the area lies."""
    shaped = [patch for patch in patches if patch.surface in ("plane", "cylinder", "cone")]
    normals, areas = (
        np.reshape([p.axis for p in shaped], (-1, 3)),
        np.array([p.area for p in shaped]),
    )
    total = areas.sum() or 1.0

    def weight(axis: Array) -> float:
        return round(float(areas[np.abs(normals @ axis) > 1 - 1e-6].sum() / total), 6)

    axes: list[Array] = []
    for patch in sorted(shaped, key=lambda patch: -weight(patch.axis)):
        if len(axes) < _MOST_AXES and not any(are_parallel(patch.axis, axis) for axis in axes):
            axes.append(patch.axis)
    first = axes[0] if axes else np.array([0.0, 0.0, 1.0])
    frames = [(one, two) for one in axes for two in axes if abs(one @ two) < 1e-4]
    frames.append((first, _towards_the_details(first, shaped)))
    one, two = max(frames, key=lambda frame: round(sum(map(weight, (*frame, np.cross(*frame)))), 5))
    two = unit(two - (two @ one) * one)
    sides = np.array([sign * axis for axis in (one, two, np.cross(one, two)) for sign in (1, -1)])
    return Block(sides, (corners_of(patches) @ sides.T).max(axis=0), tolerance)


def _towards_the_details(axis: Array, shaped: list[Patch]) -> Array:
    """A round part has no second axis, so one is taken from something off its centre."""
    centres = [patch.origin for patch in shaped if patch.surface != "plane"]
    for centre in centres[1:]:
        if np.linalg.norm(offset := np.cross(centre - centres[0], axis)) > LEVEL:
            return unit(offset)
    return across(axis)[:, 0]


def direction_name(direction: Array) -> str:
    """'+Z', or '(0.707,0,-0.707)'."""
    axis = int(np.abs(direction).argmax())
    if abs(direction[axis]) > 1 - 1e-6:
        return f"{'+' if direction[axis] > 0 else '-'}{'XYZ'[axis]}"
    return f"({','.join(f'{round(value, 3) + 0.0:g}' for value in direction.tolist())})"
