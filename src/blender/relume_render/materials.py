"""Turns a material into relume's."""

from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

import relume

from .fields import Coordinates, Field, product
from .graph import Output, end_of
from .images import Images
from .nodes import Evaluator
from .notes import VOLUMES, Notes
from .shaders import Shaders
from .units import LUMENS_PER_WATT


@dataclass(frozen=True)
class Coating:
    """A material, and what a mesh must bring for it."""

    material: relume.Material
    uv_sets: list[Coordinates] = field(default_factory=list)
    attribute: str | None = None


class Materials:
    def __init__(self, images: Images, notes: Notes) -> None:
        self._images, self._notes = images, notes
        self._known: dict[tuple[str, bool], Coating | None] = {}

    def coating(self, material: bpy.types.Material | None, is_seen: bool) -> Coating | None:
        """`None` for one that has no surface."""
        key = ("" if material is None else material.name_full, is_seen)
        if key not in self._known:
            self._known[key] = self._converted(material, dict(visible_to_camera=is_seen))
        return self._known[key]

    def _converted(self, material: bpy.types.Material | None, finish: dict[str, Any]) -> Coating | None:
        end = None if material is None else end_of(material)
        if material is None or not material.use_nodes:
            return Coating(_plain(material, finish))
        if end is None:
            return Coating(relume.Material.diffuse(0.0, **finish))
        nodes = Evaluator(self._images, self._notes.about(material.name))
        shaders = Shaders(nodes)
        shaders.surfaces.bump = _displacement(material, end, nodes)
        shader, volume = shaders.feeding(end, "Surface"), end.input("Volume")
        if isinstance(volume, Output):
            has_surface = isinstance(end.input("Surface"), Output)
            if volume.node.type == "VOLUME_ABSORPTION" and has_surface and shader.opacity.equals(1):
                absorption = (1 - nodes.constant(volume, "Color")) * nodes.constant(volume, "Density")
                finish["absorption"] = np.maximum(absorption, 0)
            else:
                nodes.note(VOLUMES)
            if not has_surface:
                return None

        if not shader.emission.equals(0):
            emission = shader.emission
            emission = emission if emission.varies else nodes.apply(lambda rgb: np.maximum(rgb, 0), emission)
            finish["emission"] = shaders.paint(product(emission, Field.of(LUMENS_PER_WATT), nodes.note))
            finish["emits_both_sides"] = True
        if shader.tint.equals(1):
            finish["opacity"] = shaders.paint(shader.opacity)
        else:
            passed = nodes.apply(lambda hit, tint: (1 - hit) * tint, shader.opacity, shader.tint)
            finish["transparency"] = shaders.paint(passed)
        try:
            return Coating(shader.surface(1.0, finish), shaders.paint.uv_sets, shaders.paint.attribute)
        except relume.InvalidError as error:
            nodes.note(f"{error}, so a plain material stands in")
            return Coating(_plain(material, dict(visible_to_camera=finish["visible_to_camera"])))


def _plain(material: bpy.types.Material | None, finish: dict[str, Any]) -> relume.Material:
    """As Cycles shows a face with no material, or one without nodes."""
    if material is None:
        return relume.Material.pbr(0.8, like_cycles=True, **finish)
    return relume.Material.diffuse(np.clip(material.diffuse_color[:3], 0, 1), **finish)


def _displacement(material: bpy.types.Material, end: Output, nodes: Evaluator) -> Field | None:
    source = end.input("Displacement")
    if not isinstance(source, Output):
        return None
    if source.node.type != "DISPLACEMENT" or material.displacement_method != "BUMP":
        nodes.note("displacement does not move surfaces; that of a Displacement node is shown as a bump")
    if source.node.type != "DISPLACEMENT":
        return None
    return product(nodes.number(source, "Height"), nodes.number(source, "Scale"), nodes.note)
