"""Writes a picture and its passes into Blender's render result."""

from dataclasses import dataclass

import bpy
import numpy as np

import relume

from .units import LUMENS_PER_WATT, LUMINANCE, Array, srgb_decoded

# What Cycles gives the sky.
FAR = 1e10


@dataclass(frozen=True)
class Pass:
    name: str
    channels: str
    kind: str


# By the option of a view layer that asks for each.
PASSES = {
    "use_pass_z": Pass("Depth", "Z", "VALUE"),
    "use_pass_normal": Pass("Normal", "XYZ", "VECTOR"),
    "use_pass_object_index": Pass("IndexOB", "X", "VALUE"),
    "use_pass_diffuse_color": Pass("DiffCol", "RGB", "COLOR"),
}
COMBINED, LUX = Pass("Combined", "RGBA", "COLOR"), Pass("Lux", "X", "VALUE")


def wanted(scene: bpy.types.Scene, layer: bpy.types.ViewLayer) -> list[Pass]:
    chosen = [own for option, own in PASSES.items() if getattr(layer, option)]
    return [COMBINED, *chosen, *([LUX] if scene.relume.false_color else [])]


def write(
    layer: bpy.types.RenderLayer, picture: relume.Picture, scene: bpy.types.Scene, indices: dict[str, int]
) -> None:
    pixels, passes = np.asarray(picture), picture.passes
    is_transparent = scene.render.film_transparent and "alpha" in passes
    alpha = passes["alpha"] if is_transparent else np.ones(pixels.shape[:2], np.float32)
    if scene.relume.false_color:
        colors = _false_color(picture) / 2**scene.view_settings.exposure
        values = {"Combined": np.dstack([colors, np.ones_like(alpha)]), "Lux": pixels @ LUMINANCE}
    else:
        values = {"Combined": np.dstack([pixels / LUMENS_PER_WATT, alpha])}
    if "object" in passes:
        numbers = np.array([indices.get(name, 0) for name in picture.object_names])
        values |= {"Depth": np.minimum(passes["depth"], FAR), "IndexOB": numbers[passes["object"]]}
        values |= {"Normal": passes["normal"], "DiffCol": passes["albedo"]}
    for own in layer.passes:
        if own.name in values:
            own.rect.foreach_set(np.ascontiguousarray(values[own.name][::-1], np.float32).ravel())


def _false_color(picture: relume.Picture) -> Array:
    """Linear. The legend lies over the top right corner, since Blender's picture cannot grow."""
    (width, height), shown = picture.size, picture.shown()
    frame, legend = shown[:height, :width].copy(), shown[:, width:]
    last_row = np.flatnonzero((legend != legend[0, 0]).any(axis=(1, 2))).max(initial=0)
    legend = legend[: min(last_row + 9, height)]
    if 3 * legend.shape[1] <= width:
        frame[: len(legend), -legend.shape[1] :] = legend
    return srgb_decoded(frame / 255)
