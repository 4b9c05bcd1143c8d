"""Parts that are not milled from a block, for which a draft is only a start."""

import numpy as np

from capp_core.cad.features.block import Block
from capp_core.cad.features.patches import Patch, off_axis
from capp_core.cad.solid import CONCAVE, CONVEX, Solid


def out_of_scope(solid: Solid, patches: list[Patch], block: Block) -> list[str]:
    area = sum(patch.area for patch in patches)
    kinds = {
        "invalid": not solid.valid,
        "turned": _is_turned(patches, area),
        "sheet metal": _is_bent_sheet(patches, 2 * solid.volume / area, block),
        "drafted": sum(patch.area for patch in patches if _has_draft(patch, block)) > 0.2 * area,
        "freeform": sum(patch.area for patch in patches if is_freeform(patch, block)) > 0.1 * area,
    }
    return [kind for kind, holds in kinds.items() if holds]


def is_freeform(patch: Patch, block: Block) -> bool:
    """Of no plain shape, and neither a wall nor a narrow blend."""
    wall = any(patch.is_wall(side) for side in block.sides[::2])
    return patch.surface == "free" and not wall and patch.width > 0.03 * block.size.max()


def _has_draft(patch: Patch, block: Block) -> bool:
    return patch.surface == "plane" and 0.98 < (block.sides @ patch.axis).max() < 0.99998


def _is_turned(patches: list[Patch], area: float) -> bool:
    """Most of it is round about the axis of its largest outer cylinder."""
    outer = [patch for patch in patches if patch.surface == "cylinder" and patch.bend == CONVEX]
    if not outer:
        return False
    main = max(outer, key=lambda patch: patch.area)
    about = [
        p
        for p in patches
        if np.abs(np.cross(off_axis(p.points, main), p.normals) @ main.axis).max()
        < 1e-3 * main.radius
    ]
    outside = sum(patch.area for patch in about if patch.bend == CONVEX)
    return sum(patch.area for patch in about) > 0.65 * area and outside > 0.15 * area


def _is_bent_sheet(patches: list[Patch], thickness: float, block: Block) -> bool:
    """Thin throughout, with a bend: two long cylinders on one axis, a thickness apart."""
    if thickness > 0.1 * block.size.min():
        return False
    long = [p for p in patches if p.surface == "cylinder" and p.perimeter > 20 * thickness]
    return any(
        0.8 * thickness < outer.radius - inner.radius < 1.3 * thickness
        and np.linalg.norm(off_axis(inner.origin, outer)) < block.tolerance
        and inner.share(CONCAVE) == outer.share(CONCAVE) == 0
        and len(inner.links) <= 8
        for outer in long
        if outer.bend == CONVEX
        for inner in long
        if inner.bend == CONCAVE
    ) and sum(
        p.area for p in patches if p.surface == "plane" and p.width > 5 * thickness
    ) > 0.8 * sum(p.area for p in patches)
