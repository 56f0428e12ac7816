"""Turns an evaluated mesh into a shape for each of its materials. Its data crosses as whole arrays."""

from collections.abc import Sequence

import bpy
import numpy as np
from numpy.typing import DTypeLike

import relume

from .fields import Coordinates
from .materials import Coating
from .notes import Note
from .units import Array


def _read(items: bpy.types.bpy_prop_collection, key: str, width: int, dtype: DTypeLike = np.float32) -> Array:
    values = np.empty((len(items), width), dtype)
    items.foreach_get(key, values.ravel())
    return values


class MeshArrays:
    def __init__(self, mesh: bpy.types.Mesh, note: Note) -> None:
        self._mesh, self._note = mesh, note
        self._positions = _read(mesh.attributes["position"].data, "vector", 3)
        self._vertices = _read(mesh.attributes[".corner_vert"].data, "value", 1, np.int32)[:, 0]
        # The corners of each triangle, and the face that it is part of.
        self._triangles = _read(mesh.loop_triangles, "loops", 3, np.int32)
        self._faces = _read(mesh.loop_triangle_polygons, "value", 1, np.int32)[:, 0]
        is_flat = mesh.normals_domain == "FACE"
        self._normals = None if is_flat else _read(mesh.corner_normals, "vector", 3)

    def parts(self, coatings: Sequence[Coating | None]) -> list[tuple[relume.Shape, relume.Material]]:
        """`coatings` has one for each slot."""
        slots = self._mesh.attributes.get("material_index")
        of_faces = np.zeros(len(self._mesh.polygons), int) if slots is None else _read(slots.data, "value", 1, np.int32)
        of_triangles = np.clip(of_faces.ravel(), 0, len(coatings) - 1)[self._faces]
        chosen = [(coatings[slot], of_triangles == slot) for slot in np.flatnonzero(np.bincount(of_triangles))]
        return [(self._shape(own, coating), coating.material) for coating, own in chosen if coating]

    def _shape(self, chosen: Array, coating: Coating) -> relume.Shape:
        corners, colors = self._triangles[chosen], self._colors(coating.attribute)
        uvs = [self._uvs(coordinates) for coordinates in coating.uv_sets]
        # Where nothing differs between the corners of a vertex, any one stands for them all.
        is_shared = self._mesh.normals_domain != "CORNER" and not uvs and colors is None
        keys = self._vertices[corners] if is_shared else corners
        corner_of = np.full(keys.max() + 1, -1, np.int32)
        corner_of[keys] = corners
        is_used = corner_of >= 0
        used, numbers = corner_of[is_used], np.cumsum(is_used, dtype=np.int32) - 1
        normals, first, second, colors = (
            None if values is None else values[used] for values in (self._normals, *[*uvs, None, None][:2], colors)
        )
        positions = self._positions[self._vertices[used]]
        return relume.Shape(positions, numbers[keys], normals=normals, uvs=first, second_uvs=second, colors=colors)

    def _uvs(self, coordinates: Coordinates) -> Array:
        """For each corner."""
        mesh, matrix = self._mesh, np.array(coordinates.matrix, np.float32)
        if coordinates.source == "UV":
            usual = next((layer for layer in mesh.uv_layers if layer.active_render), None)
            layer = mesh.uv_layers.get(coordinates.layer) if coordinates.layer else usual
            places = np.zeros((len(self._vertices), 3), np.float32)
            if layer is None:
                self._note("a mesh lacks the UV map that its material asks for, so its images take one colour")
            else:
                places[:, :2] = np.nan_to_num(_read(layer.uv, "vector", 2), posinf=0, neginf=0)
        else:
            places = self._positions[self._vertices]
            if coordinates.source == "Generated":
                places = (places - np.array(mesh.texspace_location)) / (2 * np.array(mesh.texspace_size)) + 0.5
        x, y, z = (places @ matrix[:3, :3].T + matrix[:3, 3]).T
        if not coordinates.is_box:
            return np.column_stack([x, y])
        normals = np.zeros((len(x), 3), np.float32)
        normals[self._triangles] = _read(mesh.polygon_normals, "vector", 3)[self._faces, None]
        axis, is_ahead = np.abs(normals).argmax(axis=1), normals.T > 0
        across = [np.where(is_ahead[0], y, 1 - y), np.where(is_ahead[1], 1 - x, x), np.where(is_ahead[2], 1 - y, y)]
        return np.column_stack([np.choose(axis, across), np.choose(axis, [z, z, x])])

    def _colors(self, name: str | None) -> Array | None:
        """For each corner."""
        if name is None:
            return None
        attributes = self._mesh.color_attributes
        attribute = attributes.get(name or attributes.default_color_name)
        if attribute is None:
            self._note("a mesh lacks the colour attribute that its material asks for, so that is white")
            return None
        colors = _read(attribute.data, "color", 4)
        return colors[self._vertices] if attribute.domain == "POINT" else colors
