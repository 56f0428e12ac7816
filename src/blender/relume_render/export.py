"""Turns an evaluated scene into relume's."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import bpy
import numpy as np

import relume

from .camera import camera
from .images import Images
from .lamps import lamp
from .materials import Materials
from .meshes import MeshArrays
from .nodes import Evaluator
from .notes import Note, Notes
from .units import Array
from .world import world_lights

# A mesh's address, the names of its materials, and whether the camera sees it.
MeshKey: TypeAlias = tuple[int, tuple[str, ...], bool]

LEFT_OUT = {"CURVES": "hair", "POINTCLOUD": "point clouds", "VOLUME": "volumes", "GREASEPENCIL": "grease pencil"}


class Export:
    def __init__(self, depsgraph: bpy.types.Depsgraph, notes: Notes) -> None:
        self._depsgraph, self._notes = depsgraph, notes
        self._images = Images()
        self._materials = Materials(self._images, notes)
        self._builder = relume.SceneBuilder(up="z")
        self._parts: dict[MeshKey, list[tuple[relume.Shape, relume.Material]]] = {}
        self._copies: dict[tuple[MeshKey, str], list[Array]] = defaultdict(list)
        # Blender's Pass Index, by the name of an object.
        self.indices: dict[str, int] = {}

    def scene(self, check: Callable[[], None]) -> relume.Scene:
        """`check` is called often, and may raise."""
        scene, layer = self._depsgraph.scene_eval, self._depsgraph.view_layer_eval
        for instance in self._depsgraph.object_instances:
            check()
            with self._at(instance.object.name) as note:
                self._add(instance, note)
        for (key, name), matrices in self._copies.items():
            with self._at(name):
                for shape, material in self._parts[key]:
                    self._builder.add_shape(shape, material, name=name, transform=matrices)
        world = layer.world_override or scene.world
        for light in world_lights(world, self._images, self._notes.about("the world")):
            self._builder.add_light(light)
        self._builder.add_camera(camera(scene.camera, scene.render, self._notes.about(scene.camera.name)))
        return self._builder.build()

    @contextmanager
    def _at(self, name: str) -> Iterator[Note]:
        """One object that makes no sense does not cost the picture."""
        note = self._notes.about(name)
        try:
            yield note
        except relume.InvalidError as error:
            note(f"left out, since {error}")

    def _add(self, instance: bpy.types.DepsgraphObjectInstance, note: Note) -> None:
        # Curves, text and metaballs come a second time, as their meshes.
        owner = instance.object
        if owner.type in LEFT_OUT:
            note(f"relume does not render {LEFT_OUT[owner.type]}")
        if instance.show_particles and any(own.settings.render_type == "PATH" for own in owner.particle_systems):
            note("relume does not render hair")
        if not instance.show_self or owner.type not in ("MESH", "LIGHT"):
            return
        if owner.light_linking.receiver_collection or owner.light_linking.blocker_collection:
            note("light linking is left out")
        matrix = np.array(instance.matrix_world)
        if owner.type == "LIGHT":
            light = lamp(owner, matrix, Evaluator(self._images, note))
            if light is not None:
                self._builder.add_light(light)
        elif len(owner.data.polygons) and _has_area(matrix):
            self._add_mesh(owner, instance.parent or owner, matrix, note)

    def _add_mesh(self, owner: bpy.types.Object, parent: bpy.types.Object, matrix: Array, note: Note) -> None:
        layer = self._depsgraph.view_layer
        if not (owner.visible_shadow and owner.visible_diffuse and owner.visible_glossy and owner.visible_transmission):
            note("an object can be hidden from the camera, but not from other rays")
        if owner.is_shadow_catcher or parent.original.holdout_get(view_layer=layer):
            note("holdouts and shadow catchers are plain surfaces")
        is_seen = owner.visible_camera and parent.visible_camera
        is_seen = is_seen and not parent.original.indirect_only_get(view_layer=layer)
        materials = [slot.material for slot in owner.material_slots] or [None]
        materials = [layer.material_override] if layer.material_override else materials
        key = (owner.data.as_pointer(), tuple(own.name_full if own else "" for own in materials), is_seen)
        if key not in self._parts:
            coatings = [self._materials.coating(own, is_seen) for own in materials]
            self._parts[key] = MeshArrays(owner.data, note).parts(coatings)
        self._copies[key, owner.name].append(matrix)
        self.indices[owner.name] = owner.pass_index


def _has_area(matrix: Array) -> bool:
    """A scale of 0 is a common way to hide an object."""
    return bool(np.isfinite(matrix).all() and np.count_nonzero(matrix[:3, :3].any(axis=0)) > 1)
