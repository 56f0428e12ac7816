"""Turns the camera and the output's frame into relume's camera."""

import math
from typing import Any

import bpy
import numpy as np

import relume

from .notes import Note
from .units import Array

# A Gaussian is nearest to Blender's Blackman-Harris filter at this standard deviation for each pixel of its size.
DEVIATION = 0.278


def frame(render: bpy.types.RenderSettings) -> tuple[Array, Array, Array]:
    """In pixels: the size of the whole picture, and the two corners of the region that is rendered."""
    size = np.array([render.resolution_x, render.resolution_y]) * render.resolution_percentage // 100
    if not render.use_border:
        return size, np.zeros(2, int), size
    shares = [[render.border_min_x, render.border_min_y], [render.border_max_x, render.border_max_y]]
    low, high = (np.array(shares, np.float32) * size.astype(np.float32)).astype(int)
    return size, low, high


def camera(owner: bpy.types.Object, render: bpy.types.RenderSettings, note: Note) -> relume.Camera:
    if owner.type != "CAMERA":
        raise relume.InvalidError(f"the scene's camera, {owner.name}, is another kind of object")
    lens, matrix = owner.data, np.array(owner.matrix_world)
    position, up, sight = matrix[:3, 3], matrix[:3, 1], -matrix[:3, 2] / np.linalg.norm(matrix[:3, 2])
    size, low, high = frame(render)
    if render.pixel_aspect_x != render.pixel_aspect_y:
        note("pixels are always square")
    if render.use_multiview:
        note("stereo is not supported, so every view is the same")
    if render.use_motion_blur:
        note("motion blur is left out")
    optics = _panorama(lens, size, render.use_border, note) if lens.type == "PANO" else {}
    if not optics:
        optics = _frustum(lens, size, low, high)
        if lens.dof.use_dof:
            optics |= _depth_of_field(lens, position, sight)
    width, height = (high - low).tolist()
    blur = DEVIATION * render.filter_size if render.filter_size > 0.1 else None
    return relume.Camera(position, position + sight, up=up, size=(width, height), blur=blur, **optics)


def _frustum(lens: bpy.types.Camera, size: Array, low: Array, high: Array) -> dict[str, Any]:
    is_upright = lens.sensor_fit == "VERTICAL"
    sensor = lens.sensor_height if is_upright else lens.sensor_width
    # The sensor spans this many pixels, and this much of the plane at a depth of 1.
    pixels = size.max() if lens.sensor_fit == "AUTO" else size[int(is_upright)]
    span = lens.ortho_scale if lens.type == "ORTHO" else sensor / lens.lens
    rows = high[1] - low[1]
    shift = (np.array([lens.shift_x, lens.shift_y]) * pixels + (low + high - size) / 2) / rows
    optics = dict(shift=shift, clip=(lens.clip_start, lens.clip_end))
    if lens.type == "ORTHO":
        return dict(projection="orthographic", height=span * rows / pixels, **optics)
    return dict(fov=2 * math.degrees(math.atan(span * rows / pixels / 2)), **optics)


def _depth_of_field(lens: bpy.types.Camera, position: Array, sight: Array) -> dict[str, Any]:
    dof, target = lens.dof, lens.dof.focus_object
    focus = dof.focus_distance if target is None else abs((np.array(target.matrix_world)[:3, 3] - position) @ sight)
    focal_length = 1 if lens.type == "ORTHO" else lens.lens / 1000
    return dict(aperture=focal_length / max(dof.aperture_fstop, 1e-5), focus=max(focus, 1e-5))


def _panorama(lens: bpy.types.Camera, size: Array, has_region: bool, note: Note) -> dict[str, Any]:
    """Empty if relume has none like it."""
    extent = [lens.longitude_min, lens.longitude_max, 2 * lens.latitude_min, 2 * lens.latitude_max]
    if not has_region:
        if lens.panorama_type == "EQUIRECTANGULAR" and np.allclose(extent, [-np.pi, np.pi] * 2, atol=1e-3):
            return dict(projection="panorama")
        if lens.panorama_type == "FISHEYE_EQUIDISTANT" and size[0] == size[1]:
            return dict(projection="fisheye", fov=min(math.degrees(lens.fisheye_fov), 360))
    note("a panorama must be whole and equirectangular, or a square equidistant fisheye; a perspective stands in")
    return {}
