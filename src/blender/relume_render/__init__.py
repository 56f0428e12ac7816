"""relume as a render engine of Blender."""

import bpy

from . import panels
from .engine import RelumeEngine


def register() -> None:
    bpy.utils.register_class(RelumeEngine)
    panels.register(RelumeEngine.bl_idname)


def unregister() -> None:
    panels.unregister(RelumeEngine.bl_idname)
    bpy.utils.unregister_class(RelumeEngine)
