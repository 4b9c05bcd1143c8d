"""A feature's sizes and volume."""

import numpy as np

from capp_core.cad.features.access import sharp_corners
from capp_core.cad.features.block import Block
from capp_core.cad.features.feature import Feature
from capp_core.cad.features.patches import Patch, corners_of, samples_of
from capp_core.cad.features.rays import gaps
from capp_core.cad.solid import CONCAVE, Array, across


def measure(feature: Feature, patches: list[Patch], directions: list[Array], block: Block) -> None:
    direction = directions[0]
    feature.faces = sorted(face for patch in patches for face in patch.faces)
    feature.area = sum(patch.area for patch in patches)
    if feature.kind in ("chamfer", "round"):
        feature.volume = round(sum(map(_corner_volume, patches)), 2)
    elif feature.kind != "stock":
        feature.volume = round(_volume(feature.kind, patches, direction, block), 2)
    if feature.kind in ("chamfer", "round"):
        largest = max(patches, key=lambda patch: round(patch.area, 4))
        size = {"radius": largest.radius} if feature.kind == "round" else {"width": largest.width}
        feature.sizes = size | {"length": feature.area / largest.width}
        feature.traits |= (
            {"upright"} if all(patch.is_wall(direction) for patch in patches) else set()
        )
    elif feature.kind == "stock":
        width, length = sorted(block.size[np.abs(block.sides[::2] @ direction) < 0.5])
        feature.sizes = {"length": length, "width": width}
    elif feature.kind != "hole":
        _measure_hollow(feature, patches, direction, block)
        feature.sizes["reach"] = max(np.ptp(corners_of(patches) @ way) for way in directions)
    feature.sizes = {name: round(float(size), 3) for name, size in feature.sizes.items()}


def _corner_volume(strip: Patch) -> float:
    """Of the square edge that a chamfer or a round has replaced."""
    if strip.surface in ("plane", "cone"):
        return strip.area * strip.width / 4
    return strip.area * strip.radius * (1 - np.pi / 4) / (np.pi / 2)


def _measure_hollow(feature: Feature, patches: list[Patch], direction: Array, block: Block) -> None:
    corners = corners_of(patches)
    walls = [patch for patch in patches if patch.is_wall(direction)]
    flat = sorted((p for p in walls if p.surface == "plane"), key=lambda p: -round(p.area, 4))
    level = [
        *(p.axis for p in flat),
        *(side for side in block.sides if abs(side @ direction) < 1e-4),
        across(direction)[:, 0],
    ][0]
    width, length = sorted(np.ptp(corners @ axis) for axis in (level, np.cross(level, direction)))
    feature.sizes = {"length": length, "width": width, "depth": np.ptp(corners @ direction)}
    if walls:
        points, normals = samples_of(walls)
        if np.isfinite(
            gap := gaps(points, normals, np.concatenate([p.triangles for p in walls])).min()
        ):
            feature.sizes["gap"] = min(
                [2 * p.radius for p in walls if abs(2 * p.radius - gap) < 0.03 * gap] or [gap]
            )
    others = [patch for patch in patches if patch not in walls and not patch.is_floor(direction)]
    for name, own in (("corner_radius", walls), ("floor_radius", others)):
        if radii := [patch.radius for patch in own if patch.bend == CONCAVE]:
            feature.sizes[name] = min(radii)
    if "undercut" not in feature.traits:
        feature.traits |= {"sloped"} if others else set()
        feature.traits |= {"sharp corners"} if sharp_corners(patches, direction) else set()
    if len(walls) == len(patches) and feature.kind != "face":
        feature.traits.add("through")


def _volume(kind: str, patches: list[Patch], direction: Array, block: Block) -> float:
    """By the divergence theorem: inside closed walls, or above the faces up to their top."""
    triangles = np.concatenate([patch.triangles for patch in patches])
    areas = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
    centres, corners = triangles.mean(axis=1), triangles.reshape(-1, 3)
    if kind == "hole":  # from the faces themselves, since the mesh lies inside them
        scale = np.concatenate(
            [
                np.full(
                    len(p.triangles),
                    p.area
                    / max(
                        1e-12,
                        np.linalg.norm(
                            np.cross(
                                p.triangles[:, 1] - p.triangles[:, 0],
                                p.triangles[:, 2] - p.triangles[:, 0],
                            ),
                            axis=1,
                        ).sum()
                        / 2,
                    ),
                )
                for p in patches
            ]
        )
        areas = areas * scale[:, None] ** 4
    if kind in ("hole", "passage"):
        inward = (patches[0].origin if kind == "hole" else corners.mean(axis=0)) - centres
        return abs(float(((inward - np.outer(inward @ direction, direction)) * areas).sum() / 2))

    def above(way: Array, top: float) -> float:
        return float((top - centres @ way) @ (areas @ way))

    if kind == "face":
        side = int((block.sides @ direction).argmax())
        return max(
            0.0,
            above(
                direction,
                block.reach[side]
                if block.sides[side] @ direction > 0.999
                else (corners @ direction).max(),
            ),
        )
    if kind == "profile":
        level = [side for side in range(6) if abs(block.sides[side] @ direction) < 1e-4]
        halves = (
            float(
                np.maximum(areas @ block.sides[side], 0)
                @ (block.reach[side] - centres @ block.sides[side])
            )
            for side in level[:2]
        )
        return sum(halves)
    way = (
        direction
        if (areas @ direction).sum() > 1e-6
        else areas.sum(axis=0) / max(1e-12, np.linalg.norm(areas.sum(axis=0)))
    )
    return abs(above(way, (corners @ way).max()))
