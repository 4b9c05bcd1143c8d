"""Building solids with OpenCASCADE: for the tests, for turning models, and for the STEP sample.

python -m benchmarks.solids sample_parts/pump_bracket.step writes the sample again.
"""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_Transform,
)
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
)
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.Message import Message, Message_Gravity
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer

Point = Sequence[float]
DOWN = (0, 0, -1)


def box(low: Point, high: Point) -> Any:
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape()


def cylinder(start: Point, diameter: float, length: float, way: Point = DOWN) -> Any:
    return BRepPrimAPI_MakeCylinder(
        gp_Ax2(gp_Pnt(*start), gp_Dir(*way)), diameter / 2, length
    ).Shape()


def cone(start: Point, first: float, last: float, length: float, way: Point = DOWN) -> Any:
    return BRepPrimAPI_MakeCone(
        gp_Ax2(gp_Pnt(*start), gp_Dir(*way)), first / 2, last / 2, length
    ).Shape()


def prism(corners: Sequence[Point], along: Point) -> Any:
    outline = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        outline.Add(gp_Pnt(*corner))
    outline.Close()
    return BRepPrimAPI_MakePrism(
        BRepBuilderAPI_MakeFace(outline.Wire()).Face(), gp_Vec(*along)
    ).Shape()


def rounded_box(low: Point, high: Point, radius: float) -> Any:
    (x0, y0, z0), (x1, y1, z1) = low, high
    shape = box((x0 + radius, y0, z0), (x1 - radius, y1, z1))
    others = [box((x0, y0 + radius, z0), (x1, y1 - radius, z1))] if y1 - y0 > 2 * radius else []
    for x in (x0 + radius, x1 - radius):
        others += [
            cylinder((x, y, z1), 2 * radius, z1 - z0) for y in sorted({y0 + radius, y1 - radius})
        ]
    return _combined(BRepAlgoAPI_Fuse, shape, others)


def cut(shape: Any, *tools: Any) -> Any:
    return _combined(BRepAlgoAPI_Cut, shape, tools)


def _combined(operation: Any, shape: Any, others: Sequence[Any]) -> Any:
    for other in others:
        shape = operation(shape, other).Shape()
    (merging := ShapeUpgrade_UnifySameDomain(shape)).Build()
    return merging.Shape()


def turned(shape: Any, axis: Point = (1, 2, 3), angle: float = 0.7) -> Any:
    (motion := gp_Trsf()).SetRotation(gp_Ax1(gp_Pnt(5, -7, 11), gp_Dir(*axis)), angle)
    return BRepBuilderAPI_Transform(shape, motion, True).Shape()


def read(path: Path) -> Any:
    (reader := STEPControl_Reader()).ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()


def write(path: Path, *shapes: Any) -> Path:
    for printer in Message.DefaultMessenger_s().Printers():  # or it prints a banner for each file
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    writer = STEPControl_Writer()
    for shape in shapes:
        writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(path))
    return path


def pump_bracket() -> Any:
    tools = [
        box((0, 0, 14), (26, 80, 36)),
        box((114, 0, 14), (140, 80, 36)),
        rounded_box((40, 14, 22), (100, 66, 36), 8),
        cylinder((70, 40, 22), 30, 22),
        cylinder((70, 40, 8), 36, 8),
        rounded_box((60, -10, 30), (80, 20, 36), 2),
        prism([(26, 0, 32), (30, 0, 36), (26, 0, 36)], (0, 80, 0)),
        prism([(114, 0, 32), (110, 0, 36), (114, 0, 36)], (0, 80, 0)),
    ]
    for x, y in ((13, 15), (13, 65), (127, 15), (127, 65)):
        tools += [cylinder((x, y, 14), 9, 14), cylinder((x, y, 14), 15, 5)]
    for x, y in ((48, 22), (48, 58), (92, 22), (92, 58)):
        tools += [cylinder((x, y, 22), 5, 22), cone((x, y, 22), 10, 5, 2.5)]
    for x in (50, 90):
        tools += [cylinder((x, 0, 12), 6.8, 10, (0, 1, 0)), cone((x, 10, 12), 6.8, 0, 2, (0, 1, 0))]
    return cut(rounded_box((0, 0, 0), (140, 80, 36), 6), *tools)


if __name__ == "__main__":
    target = write(Path(sys.argv[1]), pump_bracket())
    header = f"FILE_NAME('{target.name}','',(''),(''),'Open CASCADE','CAPP Workbench','');"
    target.write_text(re.sub(r"FILE_NAME\(.*?\);", header, target.read_text(), count=1, flags=re.S))
