"""Works out the colours and numbers that a node tree feeds to its shaders."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from . import arithmetic
from .fields import ONE, ZERO, Coordinates, Field, Placement, Wrap, clamped, combined, mixed, product
from .graph import Output
from .images import Images
from .notes import Note
from .units import Array, color_of_temperature

GREY = Field.of(0.5)
WRAPS: dict[str, Wrap] = {"REPEAT": "repeat", "EXTEND": "clamp", "CLIP": "black", "MIRROR": "mirror"}

# Where ramps and curves are read.
PLACES = np.linspace(0, 1, 257).tolist()


class Evaluator:
    """For the tree of one material or lamp. A node that it does not know passes on its input, or is a mid grey."""

    def __init__(self, images: Images, note: Note) -> None:
        self.images, self.note = images, note
        self._known: dict[Output, Field] = {}

    def color(self, at: Output, key: str | int) -> Field:
        """What feeds an input of the node `at`."""
        source = at.input(key)
        if not isinstance(source, Output):
            return ZERO if source is None else Field.of(source)
        if source not in self._known:
            self._known[source] = getattr(self, f"_{source.node.type.lower()}", self._unknown)(source)
        return self._known[source]

    def number(self, at: Output, key: str | int) -> Field:
        return self.color(at, key).grey()

    def share(self, at: Output, key: str | int) -> Field:
        return clamped(self.number(at, key), self.note)

    def constant(self, at: Output, key: str | int) -> Array:
        """Three numbers, for an input that relume cannot vary."""
        field = self.color(at, key)
        if field.varies:
            self.note(f"{key} of {at.node.bl_label} cannot vary, so its mean is taken")
        return np.broadcast_to(field.mean(), 3)

    def coordinates(self, at: Output, usual: Coordinates) -> Coordinates:
        """What feeds the Vector of the node `at`."""
        source = at.input("Vector")
        if not isinstance(source, Output):
            return usual
        node = source.node
        if node.type == "MAPPING":
            return self.mapped(source, usual)
        known = self.source_of(source)
        if known is None:
            self.note(f"{source.name} of {node.bl_label} is not supported as texture coordinates")
        return known or usual

    def mapped(self, at: Output, usual: Coordinates) -> Coordinates:
        """What the Mapping node `at` gives."""
        values = (self.constant(at, key) for key in ("Location", "Rotation", "Scale"))
        return self.coordinates(at, usual).mapped(arithmetic.mapping(at.node.vector_type, *values))

    def source_of(self, at: Output) -> Coordinates | None:
        match at.node.type, at.name:
            case "UVMAP", _:
                return Coordinates("UV", at.node.uv_map)
            case "TEX_COORD", "UV":
                return Coordinates("UV")
            case "TEX_COORD", "Generated":
                return Coordinates("Generated")
            case "TEX_COORD", "Object" if at.node.object is None:
                return Coordinates("Object")
        return None

    def apply(self, function: Callable[..., Array], *fields: Field) -> Field:
        return combined(function, self.note, *fields)

    def _unknown(self, at: Output) -> Field:
        inputs = [socket.name for socket in at.node.inputs if socket.enabled and socket.type == "RGBA"]
        if at.node.type.startswith("TEX_"):
            self.note(f"{at.node.bl_label} is not supported, so it is one plain colour")
        else:
            self.note(f"the node {at.node.bl_label} is not supported")
        return self.color(at, inputs[0]) if inputs and at.name == "Color" else GREY

    def _rgb(self, at: Output) -> Field:
        return Field.of(at.node.outputs[0].default_value)

    _value = _rgb

    def _blackbody(self, at: Output) -> Field:
        return Field.of(color_of_temperature(self.constant(at, "Temperature")[0]))

    def _light_path(self, at: Output) -> Field:
        self.note("Light Path is not supported, so every ray finds what the camera does")
        return ONE if at.name == "Is Camera Ray" else ZERO

    def _fresnel(self, at: Output) -> Field:
        self.note(f"{at.node.bl_label} is not supported, so it is the same at every angle")
        if at.name == "Facing":
            return Field.of(1 / 3)
        ior = (
            self.constant(at, "IOR")[0]
            if at.node.type == "FRESNEL"
            else 1 / max(1 - self.constant(at, "Blend")[0], 1e-5)
        )
        head_on = ((ior - 1) / (ior + 1)) ** 2
        return Field.of(head_on + (1 - head_on) / 21)

    _layer_weight = _fresnel

    def _ambient_occlusion(self, at: Output) -> Field:
        self.note("Ambient Occlusion is left out, since the shade that it paints is solved for")
        return self.color(at, "Color") if at.name == "Color" else ONE

    def _vertex_color(self, at: Output) -> Field:
        return replace(ONE, attribute=at.node.layer_name) if at.name == "Color" else ONE

    def _attribute(self, at: Output) -> Field:
        is_color = at.name == "Color" and at.node.attribute_type == "GEOMETRY"
        return replace(ONE, attribute=at.node.attribute_name) if is_color else self._unknown(at)

    def _tex_image(self, at: Output) -> Field:
        node, coordinates = at.node, self.coordinates(at, Coordinates("UV"))
        if node.projection in ("SPHERE", "TUBE"):
            self.note("images are not projected on a sphere or a tube, but flat")
        coordinates = replace(coordinates, is_box=node.projection == "BOX")
        placement = Placement(coordinates, WRAPS[node.extension], node.interpolation == "Closest")
        image = self.images.field(node.image, placement, self.note)
        if at.name != "Alpha":
            return image or GREY
        is_opaque = image is None or image.texels[..., 3].min() >= (255 if image.texels.dtype == np.uint8 else 1)
        return ONE if image is None or is_opaque and placement.wrap != "black" else replace(image, channel="alpha")

    def _tex_checker(self, at: Output) -> Field:
        coordinates = self.coordinates(at, Coordinates("Generated"))
        colors = (self.color(at, "Color2"), self.color(at, "Color1")) if at.name == "Color" else (ZERO, ONE)
        if coordinates.source != "UV":
            self.note("Checker Texture is supported only on a UV map, so it is one plain colour")
            return mixed(*colors, GREY, self.note)
        placement = Placement(coordinates.mapped(np.diag([*self.constant(at, "Scale") / 2, 1])), is_nearest=True)
        return mixed(*colors, Field(np.eye(2, dtype=np.float32)[..., None], placement), self.note)

    def _mix(self, at: Output) -> Field:
        node = at.node
        is_color = getattr(node, "data_type", "RGBA") == "RGBA"
        amount = self.share(at, 0) if getattr(node, "clamp_factor", True) else self.number(at, 0)
        read = self.number if getattr(node, "data_type", "") == "FLOAT" else self.color
        first, second, kind = read(at, 1), read(at, 2), node.blend_type if is_color else "MIX"
        if kind not in arithmetic.BLENDS:
            self.note(f"the blend {kind.title()} is not supported, so it is a plain mix")
        if kind == "MULTIPLY":
            result = product(first, mixed(ONE, second, amount, self.note), self.note)
        else:
            blend = (
                self.apply(arithmetic.BLENDS[kind], first, second)
                if kind in arithmetic.BLENDS.keys() - {"MIX"}
                else second
            )
            result = mixed(first, blend, amount, self.note)
        is_clamped = is_color and (node.clamp_result if node.type == "MIX" else node.use_clamp)
        return clamped(result, self.note) if is_clamped else result

    _mix_rgb = _mix

    def _math(self, at: Output) -> Field:
        node = at.node
        inputs = [self.number(at, index) for index in range(sum(socket.enabled for socket in node.inputs))]
        if node.operation not in arithmetic.MATH:
            self.note(f"the operation {node.operation.title()} is not supported")
            return inputs[0]
        if node.operation == "MULTIPLY":
            result = product(inputs[0], inputs[1], self.note)
        else:
            result = self.apply(arithmetic.MATH[node.operation], *[*inputs, ZERO, ZERO][:3])
        return clamped(result, self.note) if node.use_clamp else result

    def _clamp(self, at: Output) -> Field:
        return self.apply(np.clip, *(self.number(at, key) for key in ("Value", "Min", "Max")))

    def _map_range(self, at: Output) -> Field:
        if at.node.interpolation_type != "LINEAR":
            self.note("Map Range is always linear")

        def mapped(value: Array, low: Array, high: Array, start: Array, end: Array) -> Array:
            share = np.where(high != low, (value - low) / (high - low), 0)
            return np.asarray(start + (end - start) * (np.clip(share, 0, 1) if at.node.clamp else share))

        read = self.number if at.node.data_type == "FLOAT" else self.color
        return self.apply(mapped, *(read(at, index) for index in range(5)))

    def _valtorgb(self, at: Output) -> Field:
        table = np.array([at.node.color_ramp.evaluate(place) for place in PLACES])
        table = table[:, 3:] if at.name == "Alpha" else table[:, :3]
        return self.apply(lambda places: arithmetic.looked_up(table, places), self.number(at, "Fac"))

    def _curve_rgb(self, at: Output) -> Field:
        curves: Any = at.node.mapping
        curves.initialize()
        *own, common = curves.curves
        table = np.array([[curves.evaluate(curve, curves.evaluate(common, x)) for curve in own] for x in PLACES])
        return self._faded(at, self.apply(lambda color: arithmetic.looked_up(table, color), self.color(at, "Color")))

    def _invert(self, at: Output) -> Field:
        return self._faded(at, self.apply(lambda color: 1 - color, self.color(at, "Color")))

    def _hue_sat(self, at: Output) -> Field:
        color, (hue, saturation, value) = self.color(at, "Color"), (self.number(at, index) for index in range(3))
        if hue.equals(0.5) and saturation.equals(1):
            return self._faded(at, product(color, value, self.note))
        return self._faded(at, self.apply(arithmetic.adjusted, color, hue, saturation, value))

    def _faded(self, at: Output, result: Field) -> Field:
        return mixed(self.color(at, "Color"), result, self.number(at, "Fac"), self.note)

    def _gamma(self, at: Output) -> Field:
        inputs = self.color(at, "Color"), self.number(at, "Gamma")
        return self.apply(lambda color, gamma: np.where(color > 0, color**gamma, color), *inputs)

    def _brightcontrast(self, at: Output) -> Field:
        inputs = self.color(at, 0), self.number(at, 1), self.number(at, 2)
        return self.apply(
            lambda color, bright, contrast: np.maximum(color + contrast * (color - 0.5) + bright, 0), *inputs
        )

    def _rgbtobw(self, at: Output) -> Field:
        return self.number(at, "Color")

    def _separate_color(self, at: Output) -> Field:
        if getattr(at.node, "mode", "RGB") != "RGB":
            return self._unknown(at)
        return self.color(at, 0).part(list(at.node.outputs).index(at.socket))

    _sepxyz = _separate_color

    def _combine_color(self, at: Output) -> Field:
        if getattr(at.node, "mode", "RGB") != "RGB":
            return self._unknown(at)
        return self.apply(arithmetic.stacked, *(self.number(at, index) for index in range(3)))

    _combxyz = _combine_color
