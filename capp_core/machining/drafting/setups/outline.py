"""Which samples a holding leaves no way to cut, because they lie too low on the outline.

The *outline* is the part's silhouette, seen from above. While a vise grips the sawn block, the
stock round the outline may be cut away only down to a certain height, the holding's
``outline_floor``. What is below that is what the jaws hold::

          |  part  |
          |        |
     _____|        |_____  <- outline floor
    jaw |    stock    | jaw
"""

import numpy as np

from capp_core.cad.solid import SAME_DIRECTION_COSINE, Array
from capp_core.machining.drafting.context import Context
from capp_core.machining.drafting.setups.stock import SAME_LEVEL
from capp_core.machining.simulation.scene import Scene
from capp_core.model.part.machining import Holding

_EDGE_WIDTH = 3  # mm; a chamfer or round this near the outline is cut with it
_PROBE_CELLS = 1.5  # far enough from a face for a height map to tell inside from outside


def too_low(context: Context, scene: Scene, direction: Array, holding: Holding) -> Array:
    """Mark the samples that a cutter from ``direction`` could reach only by cutting the grip."""
    surface = context.surface
    aspect = context.aspect(np.array(holding.up))
    heights = aspect.points[:, 2]
    if direction @ holding.up < SAME_DIRECTION_COSINE:
        return heights <= holding.outline_floor

    # A sample is on the outline if a probe a little way in front of it lies outside the outline.
    widths = np.where(aspect.is_wall, 0, np.minimum(aspect.tops - aspect.bottoms, _EDGE_WIDTH))
    distances = widths + _PROBE_CELLS * scene.pitch
    probes = (aspect.points + distances[:, None] * aspect.outwards) @ aspect.frame.T
    on_outline = ~aspect.is_floor & scene.is_beyond_outline(holding.up, probes)
    # A level face that runs out to the outline counts too, since its cutter overhangs the edge.
    walls = surface.faces_of(on_outline & aspect.is_wall)
    beside_walls = surface.mark(face for wall in walls for face in surface.neighbours[wall])
    on_outline |= aspect.is_floor & beside_walls[surface.faces]

    # The grip may cover a strip between samples. A face that reaches into it therefore gives up
    # at least its lowest sample, so that a later setup comes back to it.
    at_risk = on_outline & (aspect.bottoms < holding.outline_floor - SAME_LEVEL)
    lowest = np.full(len(surface.counts), np.inf)
    np.minimum.at(lowest, surface.faces[at_risk], heights[at_risk])
    return at_risk & ((heights < holding.outline_floor) | (heights <= lowest[surface.faces]))
