"""relume as a render engine of Blender."""

import atexit

import bpy

from . import panels
from .engine import RelumeEngine


def register() -> None:
    bpy.utils.register_class(RelumeEngine)
    panels.register(RelumeEngine.bl_idname)
    # Where Blender is a Python module, the process never ends while an engine is registered.
    if not bpy.app.binary_path:
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    if RelumeEngine.is_registered:
        panels.unregister(RelumeEngine.bl_idname)
        bpy.utils.unregister_class(RelumeEngine)
