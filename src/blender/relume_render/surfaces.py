"""Turns Blender's BSDF nodes into relume's reflection models."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

import relume

from .fields import Field, clamped, mixed, product
from .graph import Output
from .nodes import Evaluator
from .textures import Painter

# Makes a material whose colour is multiplied by a gain, with more keywords. Only the outermost of a blend gets those.
Surface: TypeAlias = Callable[[float, dict[str, Any]], relume.Material]

# Below this, a flat mirror loses next to no light between its facets.
SMOOTH = 0.25

# By its roughness, what Blender's sheen reflects over what glTF's does. Measured on a ball under an even sky.
SHEEN_SHARES = {0.1: 0.0, 0.3: 0.14, 0.5: 0.58, 0.7: 1.12, 1.0: 1.87}

# Inputs of the Principled BSDF that relume has no twin for: the value at which each does nothing, and what is done.
UNSUPPORTED = {
    "Subsurface Weight": (0, "subsurface scattering is not supported, so it is matt"),
    "Anisotropic": (0, "anisotropy is left out"),
    "Thin Film Thickness": (0, "thin films are left out"),
    "Diffuse Roughness": (0, "diffuse roughness is left out"),
}


def black(_: float, finish: dict[str, Any]) -> relume.Material:
    return relume.Material.diffuse(0.0, **finish)


class Surfaces:
    def __init__(self, nodes: Evaluator, paint: Painter) -> None:
        self.nodes, self.paint, self.note = nodes, paint, nodes.note
        # From the material's displacement, for a BSDF that has no normal of its own.
        self.bump: Field | None = None

    def of(self, at: Output) -> Surface | None:
        """`None` if the node is no BSDF that relume knows."""
        make = getattr(self, f"_{at.node.type.lower()}", None)
        # The relief comes first, since tangents follow the first set of coordinates.
        return make and (lambda gain, finish: make(at, gain, {**self._relief(at), **finish}))

    def matt(self, at: Output) -> Surface:
        """Stands in for a BSDF, with its colour."""
        has_color = at.input("Color") is not None
        return lambda gain, finish: relume.Material.diffuse(
            self.paint(self._color(at, gain)) if has_color else 0.0, **finish
        )

    def sheet(self, first: "Output | Any", second: "Output | Any", amount: Field) -> Surface | None:
        """A mix of a Diffuse and a Translucent BSDF as one model, which has less noise than a choice between two."""
        parts = {own.node.type: own for own in (first, second) if isinstance(own, Output)}
        if parts.keys() != {"BSDF_DIFFUSE", "BSDF_TRANSLUCENT"} or amount.varies:
            return None
        matt, clear = parts["BSDF_DIFFUSE"], parts["BSDF_TRANSLUCENT"]
        share = amount.number() if clear is second else 1 - amount.number()

        def make(gain: float, finish: dict[str, Any]) -> relume.Material:
            finish = {**self._relief(matt), **finish}
            colors = [
                product(self._color(at, gain), Field.of(own), self.note)
                for at, own in ((matt, 1 - share), (clear, share))
            ]
            return relume.Material.translucent(self.paint(colors[0]), self.paint(colors[1]), **finish)

        return make

    def blend(self, first: Surface, second: Surface, amount: Field) -> Surface:
        if amount.equals(0) or amount.equals(1) or first is second:
            return second if amount.equals(1) else first
        return lambda gain, finish: relume.Material.blend(
            first(gain, {}), second(gain, {}), self.paint.amount(amount), **finish
        )

    def _color(self, at: Output, gain: float, key: str = "Color") -> Field:
        return clamped(product(self.nodes.color(at, key), Field.of(gain), self.note), self.note)

    def _amount(self, at: Output, key: str) -> relume.Texture | float:
        return self.paint.amount(self.nodes.share(at, key))

    def _ior(self, at: Output) -> float:
        return float(np.clip(self.nodes.constant(at, "IOR")[0], 0.1, 10))

    def _relief(self, at: Output) -> dict[str, Any]:
        source, height = at.input("Normal"), self.bump
        if isinstance(source, Output) and source.node.type == "BUMP":
            if not isinstance(source.input("Normal"), Output):
                scale = self.nodes.constant(source, "Strength")[0] * self.nodes.constant(source, "Distance")[0]
                height = self.nodes.number(source, "Height")
                height = product(height, Field.of(-scale if source.node.invert else scale), self.note)
            else:
                self.note("a bump on top of another normal is left out")
                return self._relief(source)
        elif isinstance(source, Output) and source.node.type == "NORMAL_MAP" and source.node.space == "TANGENT":
            image = self.paint(self.nodes.color(source, "Color"))
            if isinstance(image, relume.Texture):
                return dict(normal_map=image, normal_scale=self.nodes.constant(source, "Strength")[0])
        elif isinstance(source, Output):
            self.note("a normal is taken only from Bump, or from Normal Map in tangent space")
        return dict(bump=self.paint(height)) if height and height.varies else {}

    def _bsdf_principled(self, at: Output, gain: float, finish: dict[str, Any]) -> relume.Material:
        for key, (idle, note) in UNSUPPORTED.items():
            if not self.nodes.number(at, key).equals(idle):
                self.note(note)
        metallic, clear = self.nodes.share(at, "Metallic"), self.nodes.share(at, "Transmission Weight")
        clear = mixed(clear, Field.of(0), metallic, self.note) if not clear.equals(0) else clear
        if not clear.equals(0) and not self.nodes.number(at, "Coat Weight").equals(0):
            self.note("a coat is left off glass")
        relief: dict[str, Any] = {
            key: finish.pop(key) for key in ("normal_map", "normal_scale", "bump") if key in finish
        }

        def opaque(gain: float, finish: dict[str, Any]) -> relume.Material:
            # What is not glass has all of the metal.
            share = metallic if clear.equals(0) else self.nodes.apply(lambda m, c: m / (1 - c), metallic, clear)
            return self._opaque(at, gain, clamped(share, self.note), {**relief, **finish})

        def glass(gain: float, finish: dict[str, Any]) -> relume.Material:
            return self._glass(at, self._color(at, gain, "Base Color"), {**relief, **finish})

        return self.blend(opaque, glass, clear)(gain, finish)

    def _opaque(self, at: Output, gain: float, metallic: Field, finish: dict[str, Any]) -> relume.Material:
        nodes = self.nodes
        color, has_attribute = self.paint.base_color(self._color(at, gain, "Base Color"))
        # A level of a half is what the index of refraction gives. Above it, only the reflection head on can grow.
        level = product(nodes.number(at, "Specular IOR Level"), Field.of(2), self.note)
        excess = nodes.apply(lambda level: np.maximum(level, 1), level)
        coat = nodes.share(at, "Coat Weight")
        if not coat.equals(0) and not (
            nodes.color(at, "Coat Tint").equals(1) and nodes.number(at, "Coat IOR").equals(1.5)
        ):
            self.note("a coat is always colourless, with an index of 1.5")
        share = np.interp(nodes.number(at, "Sheen Roughness").number(), list(SHEEN_SHARES), list(SHEEN_SHARES.values()))
        weight = product(nodes.number(at, "Sheen Weight"), Field.of(share), self.note)
        sheen = clamped(product(nodes.color(at, "Sheen Tint"), weight, self.note), self.note)
        return relume.Material.pbr(
            color,
            metallic=self.paint.amount(metallic),
            roughness=self._amount(at, "Roughness"),
            ior=self._ior(at),
            specular=self.paint.amount(clamped(level, self.note)) if self._ior(at) != 1 else 0.0,
            specular_color=self.paint(product(nodes.color(at, "Specular Tint"), excess, self.note)),
            clearcoat=self.paint.amount(coat),
            clearcoat_roughness=self._amount(at, "Coat Roughness"),
            sheen=self.paint(sheen),
            sheen_roughness=self._amount(at, "Sheen Roughness"),
            multiple_scattering=at.node.distribution == "MULTI_GGX",
            like_cycles=True,
            vertex_colors=has_attribute,
            **finish,
        )

    def _glass(self, at: Output, color: Field, finish: dict[str, Any]) -> relume.Material:
        roughness = self._amount(at, "Roughness")
        return relume.Material.glass(self.paint(color), ior=self._ior(at), roughness=roughness, **finish)

    def _bsdf_glass(self, at: Output, gain: float, finish: dict[str, Any]) -> relume.Material:
        # Unlike the Principled BSDF's, its colour counts in full at each face, and tints what it reflects.
        color = self._color(at, gain)
        return self._glass(at, self.nodes.apply(np.square, color), dict(specular=self.paint(color), **finish))

    def _bsdf_refraction(self, at: Output, gain: float, finish: dict[str, Any]) -> relume.Material:
        self.note("Refraction BSDF is taken as glass, which also reflects")
        return self._bsdf_glass(at, gain, finish)

    def _bsdf_diffuse(self, at: Output, gain: float, finish: dict[str, Any]) -> relume.Material:
        if not self.nodes.number(at, "Roughness").equals(0):
            self.note(UNSUPPORTED["Diffuse Roughness"][1])
        color, has_attribute = self.paint.base_color(self._color(at, gain))
        return relume.Material.diffuse(color, vertex_colors=has_attribute, **finish)

    def _bsdf_translucent(self, at: Output, gain: float, finish: dict[str, Any]) -> relume.Material:
        return relume.Material.translucent(0.0, self.paint(self._color(at, gain)), **finish)

    def _bsdf_glossy(self, at: Output, gain: float, finish: dict[str, Any]) -> relume.Material:
        if at.node.distribution == "MULTI_GGX" and self.nodes.share(at, "Roughness").number() > SMOOTH:
            return self._metal(at, self._color(at, gain), finish)
        color = self.paint(self._color(at, gain))
        return relume.Material.mirror(color, roughness=self._amount(at, "Roughness"), **finish)

    def _bsdf_metallic(self, at: Output, gain: float, finish: dict[str, Any]) -> relume.Material:
        if at.node.fresnel_type == "F82":
            if not self.nodes.color(at, "Edge Tint").equals(1):
                self.note("the edge tint of metal is left out")
            return self._metal(at, self._color(at, gain, "Base Color"), finish)
        eta, k = self.nodes.constant(at, "IOR"), self.nodes.constant(at, "Extinction")
        return self._metal(at, Field.of(((eta - 1) ** 2 + k**2) / ((eta + 1) ** 2 + k**2)), finish)

    def _metal(self, at: Output, color: Field, finish: dict[str, Any]) -> relume.Material:
        roughness, keeps_energy = self._amount(at, "Roughness"), at.node.distribution == "MULTI_GGX"
        return relume.Material.pbr(
            self.paint(color), metallic=1.0, roughness=roughness, multiple_scattering=keeps_energy, **finish
        )
