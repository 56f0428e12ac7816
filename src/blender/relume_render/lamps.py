"""Turns Blender's four kinds of lamp, in its units, into relume's."""

import math

import bpy
import numpy as np

import relume

from .graph import end_of
from .nodes import Evaluator
from .shaders import Shaders
from .units import LUMENS_PER_WATT, Array


def lamp(owner: bpy.types.Object, matrix: Array, nodes: Evaluator) -> relume.Light | None:
    """`None` for one that gives no light."""
    light, note = owner.data, nodes.note
    (x, y, z), position = matrix[:3, :3].T, matrix[:3, 3]
    # A portal only steers the samples of Cycles.
    if light.type == "AREA" and getattr(getattr(light, "cycles", None), "is_portal", False):
        return None
    strength = _strength(light, nodes)
    if strength.min() < 0:
        note("negative light is left out")
    strength = np.maximum(strength, 0)
    if not strength.any() or light.type != "POINT" and not z.any():
        return None
    if not light.use_shadow or not (owner.visible_diffuse and owner.visible_glossy):
        note("every lamp casts shadows, and lights matt and gloss alike")

    if light.type == "SUN":
        strength = strength * (1 if light.normalize else _area_of_sun(light.angle))
        # Blender gives what falls across the axis, to which the rim of a wide disc adds less.
        return relume.Light.directional(
            -z, strength / math.cos(light.angle / 4) ** 2, angle=min(math.degrees(light.angle), 180)
        )
    if light.type == "AREA":
        across, along = x * light.size, y * (light.size_y if light.shape in ("RECTANGLE", "ELLIPSE") else light.size)
        is_round, normal = light.shape in ("DISK", "ELLIPSE"), np.cross(across, along)
        area = float(np.linalg.norm(normal)) * (math.pi / 4 if is_round else 1)
        if area < 1e-12:
            return None
        radiance = strength / math.pi / (area if light.normalize else 1)
        spread = min(max(math.degrees(light.spread), 1), 180)
        along = -along if normal @ z > 0 else along
        return relume.Light.area(position, across, along, radiance, round=is_round, spread=spread)

    radius = light.shadow_soft_size
    intensity = strength / (4 * math.pi) * (1 if light.normalize else 4 * math.pi * radius**2 or 4)
    if light.type == "POINT":
        return relume.Light.point(position, intensity, radius=radius, soft_falloff=light.use_soft_falloff)
    lengths = np.linalg.norm([x, y, z], axis=1)
    if not math.isclose(lengths[0], lengths[1], rel_tol=0.01):
        note("the beam of a spot is always round")
    # Its scale widens its cone.
    widening, edge = math.sqrt(lengths[0] * lengths[1]) / lengths[2], math.cos(light.spot_size / 2)
    outer, inner = (
        math.degrees(math.atan2(widening * math.sqrt(max(1 - cos**2, 0)), cos))
        for cos in (edge, edge + (1 - edge) * light.spot_blend)
    )
    return relume.Light.spot(
        position,
        -z,
        intensity,
        angle=max(outer, 0.01),
        inner_angle=inner,
        radius=radius,
        soft_falloff=light.use_soft_falloff,
    )


def _area_of_sun(angle: float) -> float:
    return math.pi * math.sin(angle / 2) ** 2 or 1


def _strength(light: bpy.types.Light, nodes: Evaluator) -> Array:
    """In lumens, or in lux for a sun."""
    color = np.array(light.color) * (light.temperature_color if light.use_temperature else 1)
    end = end_of(light)
    if end is not None:
        emission = Shaders(nodes).feeding(end, "Surface").emission
        if emission.varies:
            nodes.note("an image on a lamp counts as its mean")
        color = color * emission.mean()
    return np.asarray(color * light.energy * 2**light.exposure * LUMENS_PER_WATT)
