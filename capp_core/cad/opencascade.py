"""A STEP file's solid, through OpenCASCADE. Only the child process imports this."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.BRepLProp import BRepLProp_SLProps
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GCPnts import GCPnts_AbscissaPoint
from OCP.gp import gp_Pnt, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_REVERSED, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

from capp_core import limits
from capp_core.cad.solid import CONCAVE, CONVEX, REVOLVED, SMOOTH, Array, Edge, Face, Solid, unit
from capp_core.errors import InputError

_SAG, _TURN = 4e-4, 0.35  # of the mesh: as a share of the part's size, and in radians
_POINTS = 16
_SMOOTH_SINE = 0.05
_GOLDEN = (5**0.5 - 1) / 2


def read_solid(path: str, number: int | None) -> Solid:
    """The solid of that ``number``, or else the largest."""
    reader = STEPControl_Reader()
    if reader.ReadFile(path) != IFSelect_RetDone or not reader.TransferRoots():
        raise InputError("It holds no shape that can be read.", "Export the part as a solid.")
    if not (solids := list(_parts(reader.OneShape(), TopAbs_SOLID))):
        raise InputError("It holds surfaces, but no solid.", "Stitch them, and export the solid.")
    volumes = [abs(_mass(BRepGProp.VolumeProperties_s, solid)) for solid in solids]
    if number is None:
        number = int(np.round(np.array(volumes) / (max(volumes) or 1), 6).argmax())
    if number >= len(solids):
        raise InputError(f"It has no solid {number + 1}.", f"Choose from 1 to {len(solids)}.")
    solid, box = solids[number], Bnd_Box()
    shapes = [TopoDS.Face(face) for face in _parts(solid, TopAbs_FACE)]
    if len(shapes) > limits.MODEL_FACES:
        message = f"It has {len(shapes):,} faces; the limit is {limits.MODEL_FACES:,}."
        raise InputError(message, "Suppress threads, lettering and knurls, and export it again.")
    BRepBndLib.AddOptimal_s(solid, box, False, False)
    size = np.subtract(box.CornerMax().Coord(), box.CornerMin().Coord())
    sag = _SAG * (2 * _mass(BRepGProp.SurfaceProperties_s, solid)) ** 0.5
    valid = BRepCheck_Analyzer(solid).IsValid()
    BRepMesh_IncrementalMesh(solid, sag, False, _TURN, True)
    surfaces = [_Surface(shape) for shape in shapes]
    faces = [surface.face() for surface in surfaces]
    if sum(len(face.triangles) for face in faces) > limits.MODEL_TRIANGLES:
        raise InputError("Its faces are too intricate.", "Suppress threads, lettering and knurls.")
    return Solid(faces, list(_edges(surfaces)), size, volumes[number], valid, sag, number, volumes)


def _parts(shape: Any, kind: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def _mass(measure: Any, shape: Any) -> float:
    measure(shape, properties := GProp_GProps())
    return properties.Mass()


class _Surface:
    def __init__(self, shape: Any) -> None:
        self.shape, self._surface = shape, BRepAdaptor_Surface(shape)
        self._side = -1 if shape.Orientation() == TopAbs_REVERSED else 1
        self._local = BRepLProp_SLProps(self._surface, 2, 1e-9)

    def normal(self, u: float, v: float) -> Array:
        self._local.SetParameters(u, v)
        if not self._local.IsNormalDefined():
            return np.zeros(3)
        return self._side * np.array(self._local.Normal().Coord())

    def face(self) -> Face:
        kind = self._surface.GetType().name.removeprefix("GeomAbs_").lower()
        triangles, parameters = self._mesh()
        points, normals, curves = [], [], []
        for u, v in _spread(triangles, parameters):
            normals.append(self.normal(u, v))
            points.append(self._local.Value().Coord())
            if kind != "plane" and self._local.IsCurvatureDefined():
                curves.append(max(self._local.MaxCurvature(), self._local.MinCurvature(), key=abs))
        area = _mass(BRepGProp.SurfaceProperties_s, self.shape)
        face = Face(
            "free", abs(area), np.reshape(points, (-1, 3)), np.reshape(normals, (-1, 3)), triangles
        )
        if points and np.ptp(face.normals, axis=0).max() < 1e-6:
            face.surface, face.axis, face.origin = "plane", face.normals[0], face.points[0]
        elif curves and (curve := self._side * sorted(curves)[len(curves) // 2]):
            face.bend, face.radius = CONCAVE if curve > 0 else CONVEX, 1 / abs(curve)
            if kind in REVOLVED:
                position = getattr(self._surface, kind.capitalize())().Position()
                face.surface, face.axis = kind, np.array(position.Direction().Coord())
                face.origin = np.array(position.Location().Coord())
        return face

    def _mesh(self) -> tuple[Array, Array]:
        """The triangles' corners in space, and on the surface."""
        mesh = BRep_Tool.Triangulation_s(self.shape, location := TopLoc_Location())
        if mesh is None or not mesh.NbTriangles():
            return np.zeros((0, 3, 3)), np.zeros((0, 3, 2))
        nodes, placed = range(1, mesh.NbNodes() + 1), location.Transformation()
        points = np.array([mesh.Node(node).Transformed(placed).Coord() for node in nodes])
        parameters = np.array([mesh.UVNode(node).Coord() for node in nodes])
        corners = np.array([mesh.Triangle(n).Get() for n in range(1, mesh.NbTriangles() + 1)]) - 1
        return points[corners[:, :: self._side]], parameters[corners[:, :: self._side]]


def _spread(triangles: Array, parameters: Array) -> list[list[float]]:
    """Points of the surface that each stand for as much of its area."""
    if not len(triangles):
        return []
    sides = triangles[:, 1:] - triangles[:, :1]
    areas = np.cumsum(np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1))
    turns = np.arange(_POINTS) + 0.5
    chosen = np.minimum(np.searchsorted(areas, turns / _POINTS * areas[-1]), len(areas) - 1)
    depth, side = np.sqrt(turns * _GOLDEN % 1), turns * 2**0.5 % 1
    weights = 0.1 / 3 + 0.9 * np.column_stack((1 - depth, depth * side, depth * (1 - side)))
    return np.einsum("pc,pcu->pu", weights, parameters[chosen]).tolist()


def _edges(surfaces: list[_Surface]) -> Iterator[Edge]:
    met: dict[int, list[tuple[Any, int, Array]]] = {}
    for number, surface in enumerate(surfaces):
        for edge in map(TopoDS.Edge, _parts(surface.shape, TopAbs_EDGE)):
            if BRep_Tool.Degenerated_s(edge):
                continue
            curve = BRepAdaptor_Curve(edge)
            middle = (curve.FirstParameter() + curve.LastParameter()) / 2
            normal = surface.normal(*BRepAdaptor_Curve2d(edge, surface.shape).Value(middle).Coord())
            for other, first, other_normal in met.setdefault(hash(edge), []):
                if first != number and other.IsSame(edge):
                    curve.D1(middle, point := gp_Pnt(), tangent := gp_Vec())
                    along = unit(np.array(tangent.Coord())) * (
                        -1 if edge.Orientation() == TopAbs_REVERSED else 1
                    )
                    sine = float(np.cross(normal, other_normal) @ along)
                    is_smooth = abs(sine) < _SMOOTH_SINE and normal @ other_normal > 0
                    bend = SMOOTH if is_smooth else CONVEX if sine > -1e-9 else CONCAVE
                    length = GCPnts_AbscissaPoint.Length_s(curve)
                    yield Edge(
                        (first, number),
                        bend,
                        length,
                        np.array(point.Coord()),
                        along,
                        (other_normal, normal),
                    )
            met[hash(edge)].append((edge, number, normal))
