"""Takes a tree of shaders apart into what reflects, what emits and what lets rays through."""

from dataclasses import dataclass, replace

import numpy as np

from .fields import ONE, ZERO, Field, clamped, mixed, product
from .graph import Output
from .nodes import Evaluator
from .surfaces import Surface, Surfaces, black
from .textures import Painter
from .units import Array


@dataclass(frozen=True)
class Shader:
    # These two are of the share `opacity` of rays, which hit it.
    surface: Surface = black
    emission: Field = ZERO
    opacity: Field = ONE
    # The hue of those that do not, with its greatest channel at 1.
    tint: Field = ONE


class Shaders:
    def __init__(self, nodes: Evaluator) -> None:
        self.nodes, self.note = nodes, nodes.note
        self.paint = Painter(self.note)
        self.surfaces = Surfaces(nodes, self.paint)

    def feeding(self, at: Output, key: str | int) -> Shader:
        source, nodes = at.input(key), self.nodes
        if not isinstance(source, Output):
            return Shader()
        if source.socket is not None and source.socket.type != "SHADER":
            return Shader(emission=nodes.color(at, key))
        match source.node.type:
            case "MIX_SHADER":
                amount = nodes.share(source, 0)
                if amount.equals(0) or amount.equals(1):
                    return self.feeding(source, 1 if amount.equals(0) else 2)
                if sheet := self.surfaces.sheet(source.input(1), source.input(2), amount):
                    return Shader(sheet)
                return self._mixed(self.feeding(source, 1), self.feeding(source, 2), amount)
            case "ADD_SHADER":
                return self._added(self.feeding(source, 0), self.feeding(source, 1))
            case "EMISSION" | "BACKGROUND":
                return Shader(emission=self._emission(source, "Color", "Strength"))
            case "BSDF_TRANSPARENT":
                color = clamped(nodes.color(source, "Color"), self.note)
                tint = nodes.apply(lambda rgb: np.maximum(rgb, 1e-9) / np.maximum(_peak(rgb), 1e-9), color)
                return Shader(opacity=nodes.apply(lambda rgb: 1 - _peak(rgb), color), tint=tint)
        surface = self.surfaces.of(source)
        if surface is None:
            self.note(f"{source.node.bl_label} is not supported, so it is matt")
            surface = self.surfaces.matt(source)
        if source.node.type != "BSDF_PRINCIPLED":
            return Shader(surface)
        emission = self._emission(source, "Emission Color", "Emission Strength")
        return Shader(surface, emission, nodes.share(source, "Alpha"))

    def _emission(self, at: Output, color: str, strength: str) -> Field:
        amount = self.nodes.number(at, strength)
        return ZERO if amount.equals(0) else product(self.nodes.color(at, color), amount, self.note)

    def _mixed(self, first: Shader, second: Shader, amount: Field) -> Shader:
        opacity = mixed(first.opacity, second.opacity, amount, self.note)
        if first.opacity.equals(0) or second.opacity.equals(0):
            amount = ONE if first.opacity.equals(0) else ZERO
        elif not opacity.equals(1):
            amount = self.nodes.apply(lambda t, own, both: t * own / both, amount, second.opacity, opacity)
        return Shader(
            self.surfaces.blend(first.surface, second.surface, clamped(amount, self.note)),
            mixed(first.emission, second.emission, amount, self.note),
            opacity,
            second.tint if first.opacity.equals(1) else first.tint,
        )

    def _added(self, first: Shader, second: Shader) -> Shader:
        emission = self.nodes.apply(np.add, first.emission, second.emission)
        if not (first.opacity.equals(1) and second.opacity.equals(1)):
            self.note("Add Shader is taken as an even mix where a part is transparent")
            return self._mixed(first, second, Field.of(0.5))
        if black in (first.surface, second.surface):
            return replace(second if first.surface is black else first, emission=emission)
        self.note("Add Shader cannot reflect more than falls on it, so bright sums are dimmer")
        even = self.surfaces.blend(first.surface, second.surface, Field.of(0.5))
        return Shader(lambda gain, finish: even(2 * gain, finish), emission)


def _peak(color: Array) -> Array:
    return np.asarray(color.max(axis=-1, keepdims=True))
