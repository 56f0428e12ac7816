"""The render engine, as Blender calls it."""

import bpy

from . import result
from .job import Job


class RelumeEngine(bpy.types.RenderEngine):  # type: ignore[misc]
    bl_idname = "RELUME"
    bl_label = "relume"
    # It reads the nodes of Cycles, and leaves the viewport to EEVEE.
    bl_use_shading_nodes_custom = False
    bl_use_eevee_viewport = True
    bl_use_preview = False
    bl_use_postprocess = True

    def update_render_passes(self, scene: bpy.types.Scene = None, renderlayer: bpy.types.ViewLayer = None) -> None:
        for own in result.wanted(scene, renderlayer):
            self.register_pass(scene, renderlayer, own.name, len(own.channels), own.channels, own.kind)

    def render(self, depsgraph: bpy.types.Depsgraph) -> None:
        Job(self).run(depsgraph)
