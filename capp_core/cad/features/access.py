"""The directions from which a tool of real width can finish some faces.

A face must not look away from the tool, and nothing may lie above it or above the space beside it;
drafting then finds a cutter that fits. And a round tool cannot cut a sharp inner corner that runs
along its axis, so of the directions that reach everything, those are taken that leave the least.
"""

from collections.abc import Iterable

import numpy as np

from capp_core.cad.features.block import Block, direction_name
from capp_core.cad.features.patches import LEVEL, Patch, inner_links, samples_of
from capp_core.cad.features.rays import Shadow
from capp_core.cad.solid import CONCAVE, Array, unit

_CHORD = 0.03  # of its radius: how far the mesh may stand out of a hollow face
_BESIDE = 0.3  # of a face's points; in an acute corner there is no room in front of it
_NEARLY_ALL = 0.8  # of a face's points; the mesh may hide a few
_MOST_OWN_DIRECTIONS = 4


class Access:
    def __init__(self, patches: list[Patch], block: Block, sag: float) -> None:
        self._triangles = np.concatenate([patch.triangles for patch in patches])
        self.block, self._clear = block, 1.5 * sag
        self._widths = (self._clear / 20, self._clear)
        self._known = list(block.sides)
        self._shadows: dict[str, Shadow] = {}
        self._reached: dict[tuple[Patch, str], float] = {}

    def snapped(self, direction: Array) -> Array:
        """The same array for directions that differ only by rounding."""
        for known in self._known:
            if known @ direction > 1 - 1e-6:
                return known
        self._known.append(unit(direction))
        return self._known[-1]

    def hides(self, points: Array, direction: Array) -> Array:
        if (name := direction_name(direction)) not in self._shadows:
            self._shadows[name] = Shadow(self._triangles, direction)
        return self._shadows[name].hides(points + self._clear * direction)

    def shares(self, patches: list[Patch], direction: Array) -> list[float]:
        """How much of each a tool can reach."""
        name = direction_name(direction)
        new = [patch for patch in patches if (patch, name) not in self._reached]
        away = [patch for patch in new if (patch.normals @ direction).max() < -LEVEL]
        self._reached |= {(patch, name): 0.0 for patch in away}
        if new := [patch for patch in new if (patch, name) not in self._reached]:
            ends = np.cumsum([len(patch.points) for patch in new])[:-1]
            near, wide = (
                np.split(self._free(new, direction, width), ends) for width in self._widths
            )
            for patch, at_it, beside in zip(new, near, wide, strict=True):
                self._reached[patch, name] = at_it.mean() * (beside.mean() > _BESIDE)
        return [self._reached[patch, name] for patch in patches]

    def _free(self, patches: list[Patch], direction: Array, width: float) -> Array:
        """Whether each point faces the tool, and can be seen ``width`` in front of its face."""
        points, normals = samples_of(patches)
        offsets = [
            min(max(width, min(self._clear, _CHORD * p.radius)), p.radius / 3)
            if p.bend == CONCAVE
            else width
            for p in patches
        ]
        offset = np.repeat(offsets, [len(patch.points) for patch in patches])
        return (normals @ direction > -LEVEL) & ~self.hides(
            points + offset[:, None] * normals, direction
        )

    def reached(self, patches: list[Patch], direction: Array) -> list[Patch]:
        shares = self.shares(patches, direction)
        return [patch for patch, share in zip(patches, shares, strict=True) if share >= _NEARLY_ALL]

    def candidates(self, patches: list[Patch]) -> list[Array]:
        """The block's sides, and what the faces' own normals, axes and edges suggest."""
        largest = sorted(patches, key=lambda patch: -round(patch.area, 4))
        planes = [patch.axis for patch in largest if patch.surface == "plane"]
        axes = [patch.axis for patch in largest if patch.surface in ("cylinder", "cone")]
        axes += [
            link.tangent
            for patch, link in inner_links(patches)
            if patch.surface == link.other.surface == "plane"
        ]
        own = _distinct(planes)[:_MOST_OWN_DIRECTIONS]
        own += _distinct(sign * axis for axis in axes for sign in (1, -1))[:_MOST_OWN_DIRECTIONS]
        return _distinct([*self.block.sides, *map(self.snapped, own)])

    def directions(self, patches: list[Patch]) -> list[Array]:
        """The best of those that reach all of the faces. An oblique one must be better to count."""

        def best(among: list[Array]) -> list[Array]:
            facing = [
                d
                for d in among
                if all((p.normals @ d > -LEVEL).mean() >= _NEARLY_ALL for p in patches)
            ]
            whole = [d for d in facing if len(self.reached(patches, d)) == len(patches)]
            least = min((sharp_corners(patches, d) for d in whole), default=0)
            return [d for d in whole if sharp_corners(patches, d) <= 1.001 * least]

        square = best(list(self.block.sides))
        if square and not sharp_corners(patches, square[0]):
            return square
        oblique = best(self.candidates(patches)[6:])
        if not square or (
            oblique
            and not sharp_corners(patches, oblique[0])
            and any(p.is_floor(oblique[0]) for p in patches)
            and not any(p.is_floor(square[0]) for p in patches)
        ):
            return oblique
        return square


def sharp_corners(patches: list[Patch], direction: Array) -> float:
    """The length of inner edges that a tool from there leaves round."""
    return sum(
        link.length
        for _, link in inner_links(patches)
        if link.bend == CONCAVE and abs(link.tangent @ direction) > 0.1
    )


def _distinct(directions: Iterable[Array]) -> list[Array]:
    kept: list[Array] = []
    for direction in directions:
        if len(kept) < 20 and not any(direction @ other > 1 - 1e-6 for other in kept):
            kept.append(direction)
    return kept
