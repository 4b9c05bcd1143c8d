"""Cutters that a shop could buy for the shapes that its own cannot make."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from capp_core.cad.solid import SAME_DIRECTION_COSINE, Array
from capp_core.formatting import amount
from capp_core.machining.clearance.obstacles import FAR, Obstacles, envelope_of
from capp_core.machining.drafting.contact import GAP, Contact
from capp_core.machining.drafting.context import Context
from capp_core.machining.drafting.surface import Aspect
from capp_core.machining.workshop.defaults import buyable_reaches, special_cutter
from capp_core.model.part.machining import CHAMFER_MILL, END_MILL, FORM_CUTTER, Cutter

_CONE_ANGLES = (30, 40, 60, 82, 90, 100, 120, 140)  # those that catalogues list
_CONE_DIAMETERS = (20, 12, 6, 3, 1.5)
_BULL_NOSE_DIAMETERS = (20, 12, 10, 8, 6, 4, 3, 2, 1)
_MOST_FILLET_RADII = 6
_HEAD_DIAMETERS = (50, 40, 32, 25, 20, 16, 12, 10, 8, 6, 5, 4, 3, 2)
_NECK_SHARES = (0.45, 0.3)  # of the head's diameter
_REACHES = (2.5, 5, 10)  # in diameters
_THINNEST_HEAD = 0.3  # mm
_ENTRY_TRIES = 4  # places in an undercut from which a way out is sought


@lru_cache(maxsize=2048)
def size_of(cutter: Cutter) -> Cutter:
    """Return what a cutter has in common with its longer and shorter versions."""
    return replace(cutter, name="", reach=0)


def cones(context: Context, aspect: Aspect, lacking: Array) -> list[Cutter]:
    """List chamfer mills of the angles that the lacking chamfers and countersinks have."""
    are_cones = context.faces_of_kind("chamfer") | context.faces_of_kind("hole")
    marked = lacking & aspect.is_sloping & aspect.has_one_slope & are_cones[context.surface.faces]
    angles = 2 * np.degrees(np.arcsin(aspect.normals[marked, 2].clip(0, 1)))
    return [
        special_cutter(
            f"Chamfer mill {amount(diameter)} {angle}°",
            CHAMFER_MILL,
            diameter,
            round(times * max(diameter, 5)),
            angle=angle,
        )
        for angle in _CONE_ANGLES
        if (np.abs(angles - angle) < 1.5).any()
        for diameter in _CONE_DIAMETERS
        for times in _REACHES
    ]


def bull_noses(aspect: Aspect, lacking: Array) -> list[Cutter]:
    """List bull-nose end mills for the radii of the lacking floor fillets."""
    corners = np.unique(aspect.radii[lacking & aspect.is_floor_fillet].round(2)).tolist()
    return [
        special_cutter(
            f"Bull nose {amount(diameter)} R{amount(corner)}",
            END_MILL,
            diameter,
            reach,
            corner_radius=corner,
        )
        for corner in corners[:_MOST_FILLET_RADII]
        for diameter in _BULL_NOSE_DIAMETERS
        if 2 * corner < diameter <= 12 * corner
        for reach in buyable_reaches(diameter)
    ]


def undercut_faces(context: Context, direction: Array) -> list[Array]:
    """Mark the faces of each undercut that is open to this direction."""
    return [
        context.surface.mark(faces)
        for faces, tads in context.undercuts
        if any(context.directions[tad] @ direction > SAME_DIRECTION_COSINE for tad in tads)
    ]


def undercutters(aspect: Aspect, hidden: Array) -> list[Cutter]:
    """List T-slot or dovetail cutters for the hidden flanks of one undercut, the widest first."""
    flanks = hidden & aspect.has_one_slope & (aspect.normals[:, 2] < 0.003) & ~aspect.is_ceiling
    if not flanks.any():
        return []
    largest = np.flatnonzero(flanks)[aspect.surface.areas[flanks].argmax()]
    flanks &= np.abs(aspect.normals[:, 2] - aspect.normals[largest, 2]) < 0.01
    angle = round(2 * math.degrees(math.asin(max(-aspect.normals[largest, 2], 0))))
    height = math.floor(100 * float((aspect.tops - aspect.bottoms)[flanks].min()) + 0.01) / 100
    if height < _THINNEST_HEAD:
        return []

    # A straight slot takes a cutter of its own width, which makes both flanks in one pass.
    taper = math.tan(math.radians(angle / 2))
    feet = (
        aspect.points - (taper * (aspect.points[:, 2] - aspect.bottoms))[:, None] * aspect.outwards
    )
    width = round(float(np.ptp(feet[flanks] @ aspect.outwards[largest])), 2)
    diameters: list[float] = [size for size in _HEAD_DIAMETERS if size < width or not width]
    if 0 < width <= _HEAD_DIAMETERS[0]:
        diameters.insert(0, width)
    title = f"Dovetail cutter {90 - angle // 2}°" if angle else "T-slot cutter"
    cutters = []
    for diameter in diameters:
        for share in _NECK_SHARES:
            neck = round(min(share * diameter, diameter - 2 * taper * height), 1)
            if neck < 0.2 * diameter:
                continue
            name = f"{title} {amount(diameter)} x {amount(height)} neck {amount(neck)}"
            details = {"angle": angle, "head_height": height, "neck_diameter": neck}
            reaches = [round(times * diameter) for times in _REACHES]
            cutters += [
                special_cutter(name, FORM_CUTTER, diameter, reach, **details) for reach in reaches
            ]
    return cutters


def can_enter(obstacles: Obstacles, contact: Contact, reached: Array) -> bool:
    """Tell whether the head can slide out of its undercut to a place where it can be lifted."""
    aspect = contact.aspect
    radius = contact.cutter.radius
    flanks = np.flatnonzero(reached & contact.can_form()[0])
    if not len(flanks):
        return False
    lifted = envelope_of([(radius - 3 * GAP, GAP, FAR)])
    span = float(np.ptp(aspect.points, axis=0).max()) + 3 * radius
    # Short steps first, since a recess leaves the head little room in its bore.
    distances = np.concatenate((np.linspace(0, radius, 30), np.arange(radius, span, radius / 2)))
    chosen = flanks[np.linspace(0, len(flanks) - 1, _ENTRY_TRIES).astype(int)]
    for sample, start in zip(chosen, contact.tips(chosen)[:, 0], strict=True):
        outwards = aspect.outwards[sample]
        along = np.cross(outwards, (0, 0, 1))
        for way in (outwards, along, -along):
            places = start + distances[:, None] * way
            is_passable = np.logical_and.accumulate(obstacles.are_clear(contact.envelope(), places))
            if obstacles.are_clear(lifted, places[is_passable]).any():
                return True
    return False
