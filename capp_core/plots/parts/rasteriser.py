"""A small software renderer that draws a mesh as a PNG, since a Plotly scene does not print.

The projection is orthographic. Triangles that face the viewer are filled scan line by scan line
into a depth buffer, with NumPy handling all of them at once. Each is shaded by its angle to one
light, and a line is drawn wherever two faces of the solid meet.
"""

import io
from collections.abc import Mapping

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from capp_core.cad.solid import Array, perpendicular_axes, unit

_SUPERSAMPLING = 2  # the picture is drawn larger and scaled down, which smooths its edges
_MARGIN = 4  # in pixels of the larger picture
_LIGHT_DIRECTION = (-0.25, 0.55, 0.8)  # from above the viewer's left shoulder
_AMBIENT_LIGHT = 0.62
_DIRECT_LIGHT = 0.38
_EDGE_BRIGHTNESS = 0.35
_WHITE = (255, 255, 255)
_SHOWING_THROUGH = 0.45  # the share of a hidden triangle's colour in its pixels
_NOTICEABLE_SHARE = 0.02  # of the picture; lit triangles that cover less get a halo
_HALO_WIDTH = 0.025  # as a share of the picture's longer side
_HALO_STRENGTH = 0.7
# In pixels of the larger picture:
_AXIS_LENGTH = 60
_AXIS_LABEL_SIZE = 26
_AXES_MARGIN = _AXIS_LENGTH + _AXIS_LABEL_SIZE + 4  # from their origin to the picture's edges
# The index of "no triangle". As a NumPy index it picks the last entry, so a table by triangle gets
# one more entry, for the background.
_BACKGROUND = -1


def view_from(direction: Array) -> Array:
    """Return the axes of an oblique view in which ``direction`` points up and towards the viewer.

    Returns
    -------
    Array
        A 3 × 3 matrix whose columns point right, up and towards the viewer.
    """
    first_side, second_side = perpendicular_axes(direction).T
    # The unequal offsets show three sides of a block, each at a different angle.
    towards_viewer = unit(direction + 0.55 * first_side - 0.8 * second_side)
    right = unit(np.cross(direction, towards_viewer))
    up = np.cross(towards_viewer, right)
    return np.column_stack((right, up, towards_viewer))


def render_png(
    points: Array,
    triangles: Array,
    faces: Array,
    colours: Array,
    view: Array,
    size: int = 420,
    *,
    showing_through: Array | None = None,
    axes: Mapping[str, Array] | None = None,
) -> bytes:
    """Draw a mesh on a white background.

    Parameters
    ----------
    points
        The coordinates, as [point, axis].
    triangles
        The indices of the points, as [triangle, corner].
    faces
        For each triangle, the face of the solid that it belongs to.
    colours
        The colours from 0 to 255, as [face, RGB].
    view
        The axes of the view, from `view_from`.
    size
        The longer side of the picture, in pixels.
    showing_through
        For each triangle, whether it is drawn faintly where others hide it, and with a halo if
        those triangles are small.
    axes
        Unit vectors by their labels, to draw to the left of the mesh.
    """
    corners = _project(points, view, size * _SUPERSAMPLING)[triangles]  # [triangle, corner, axis]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    width, height = (corners[..., :2].max(axis=(0, 1)) + (_MARGIN + 1)).astype(int)

    facing_viewer = np.flatnonzero(normals[:, 2] > 1e-9)
    nearest = _nearest_triangles(corners[facing_viewer], normals[facing_viewer], width, height)
    triangle_at_pixel = np.append(facing_viewer, _BACKGROUND)[nearest]

    triangle_colours = colours[faces] * _brightness(normals)[:, None]
    image = np.vstack((triangle_colours, _WHITE))[triangle_at_pixel]
    if showing_through is not None:
        triangle, row, column = _covered_pixels(corners[showing_through], width)
        hidden_colours = colours[faces[showing_through]][triangle]
        image[row, column] += _SHOWING_THROUGH * (hidden_colours - image[row, column])
    face_at_pixel = np.append(faces, _BACKGROUND)[triangle_at_pixel]
    differs_from_row_below = face_at_pixel != np.roll(face_at_pixel, 1, axis=0)
    differs_from_left = face_at_pixel != np.roll(face_at_pixel, 1, axis=1)
    image[differs_from_row_below | differs_from_left] *= _EDGE_BRIGHTNESS

    if showing_through is not None and showing_through.any():
        _add_halo(image, corners[showing_through], colours[faces[showing_through][0]])
    picture = Image.fromarray(image[::-1].astype(np.uint8))  # its top row comes first
    if axes:
        picture = _with_axes(picture, {label: axis @ view for label, axis in axes.items()})
    output = io.BytesIO()
    picture.reduce(_SUPERSAMPLING).save(output, "PNG")
    return output.getvalue()


def _add_halo(image: Array, corners: Array, colour: Array) -> None:
    """Tint the pixels around triangles that are too small to be noticed by themselves."""
    from scipy import ndimage  # slow to import, and a table's plan does not need it

    height, width, _ = image.shape
    _, row, column = _covered_pixels(corners, width)
    is_covered = np.zeros((height, width), bool)
    is_covered[row, column] = True
    if is_covered.mean() > _NOTICEABLE_SHARE:
        return
    column, row = corners[..., :2].reshape(-1, 2).astype(int).T  # a triangle may cover no pixel
    is_covered[row, column] = True
    is_near = ndimage.distance_transform_edt(~is_covered) < _HALO_WIDTH * max(height, width)
    image[is_near] += _HALO_STRENGTH * (colour - image[is_near])


def _with_axes(picture: Image.Image, axes: Mapping[str, Array]) -> Image.Image:
    """Widen a picture, and draw axes in its lower left corner. They are in the view's axes."""
    panel = 2 * _AXES_MARGIN
    widened = Image.new("RGB", (picture.width + panel, max(picture.height, panel)), _WHITE)
    widened.paste(picture, (panel, 0))
    draw = ImageDraw.Draw(widened)
    font = ImageFont.load_default(_AXIS_LABEL_SIZE)
    origin = np.array([_AXES_MARGIN, widened.height - _AXES_MARGIN])
    for label, (right, up, _) in axes.items():
        on_paper = np.array([right, -up])
        tip = origin + _AXIS_LENGTH * on_paper
        draw.line([*origin, *tip], fill="black", width=3)
        beyond_tip = tip + 0.6 * _AXIS_LABEL_SIZE * on_paper / (np.hypot(right, up) or 1)
        draw.text(tuple(beyond_tip), label, fill="black", font=font, anchor="mm")
    return widened


def _project(points: Array, view: Array, pixels: int) -> Array:
    """Return each point's x, y and depth, scaled so that the mesh fills a square of ``pixels``."""
    rotated = points.astype(np.float64) @ view
    extent = np.ptp(rotated, axis=0)[:2].max() or 1
    return (rotated - rotated.min(axis=0)) * (pixels - 2 * _MARGIN) / extent + _MARGIN


def _brightness(normals: Array) -> Array:
    lengths = np.maximum(np.linalg.norm(normals, axis=1), 1e-30)  # a triangle may have no area
    cosines = normals @ unit(np.array(_LIGHT_DIRECTION)) / lengths
    return _AMBIENT_LIGHT + _DIRECT_LIGHT * cosines


def _nearest_triangles(corners: Array, normals: Array, width: int, height: int) -> Array:
    """Return the triangle nearest to the viewer at each pixel, as [row, column]."""
    triangle, row, column = _covered_pixels(corners, width)
    # The depth of each covered pixel follows from the equation of its triangle's plane.
    origin = corners[triangle, 0]
    normal = normals[triangle]
    offset = normal[:, 0] * (column - origin[:, 0]) + normal[:, 1] * (row - origin[:, 1])
    depth = origin[:, 2] - offset / normal[:, 2]

    depth_buffer = np.full((height, width), -np.inf)  # larger is nearer
    np.maximum.at(depth_buffer, (row, column), depth)
    visible = depth == depth_buffer[row, column]
    nearest = np.full((height, width), _BACKGROUND)
    nearest[row[visible], column[visible]] = triangle[visible]
    return nearest


def _covered_pixels(corners: Array, width: int) -> tuple[Array, Array, Array]:
    """Return the triangle, the row and the column of every pixel that each triangle covers."""
    # A span is the part of one row that one triangle covers.
    corner_y = corners[..., 1]
    triangle, row = _expand_ranges(np.ceil(corner_y.min(axis=1)), np.floor(corner_y.max(axis=1)))

    # It runs between the points where the triangle's sides cross the row. These are [span, side].
    x = corners[triangle, :, 0]
    y = corners[triangle, :, 1]
    next_corner = [1, 2, 0]
    with np.errstate(divide="ignore", invalid="ignore"):  # a level side crosses nowhere
        share_of_side = (row[:, None] - y) / (y[:, next_corner] - y)
        crossing_x = x + share_of_side * (x[:, next_corner] - x)
        crosses = (share_of_side >= 0) & (share_of_side <= 1)
    left = np.where(crosses, crossing_x, width).min(axis=1)
    right = np.where(crosses, crossing_x, 0).max(axis=1)

    span, column = _expand_ranges(np.ceil(left), np.floor(right))
    return triangle[span], row[span], column


def _expand_ranges(first: Array, last: Array) -> tuple[Array, Array]:
    """List the integers of many inclusive ranges, and return each one's range and its value.

    The ranges 2 to 4 and 7 to 7 give ``[0, 0, 0, 1]`` and ``[2, 3, 4, 7]``.
    """
    lengths = np.maximum(last - first + 1, 0).astype(np.int64)
    range_index = np.repeat(np.arange(len(lengths)), lengths)
    starts_in_output = np.cumsum(lengths) - lengths
    offsets = np.arange(len(range_index)) - starts_in_output[range_index]
    return range_index, first[range_index].astype(np.int64) + offsets
