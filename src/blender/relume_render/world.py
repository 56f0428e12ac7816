"""Turns the world's colour, map or sky into relume's sky and sun."""

import math
from dataclasses import replace

import bpy
import numpy as np

import relume

from .atmosphere import Atmosphere
from .fields import ONE, ZERO, Coordinates, Field, Placement, product
from .graph import Output, end_of
from .images import Images
from .nodes import GREY, Evaluator
from .notes import VOLUMES, Note
from .shaders import Shaders
from .textures import texture
from .units import LUMENS_PER_WATT

DIRECTION = Coordinates("Direction")

# The middle of Blender's maps is +x and their top is +z. Those of relume are -z and +y.
BLENDER_FROM_MAP = np.array([[0, 0, -1], [-1, 0, 0], [0, 1, 0]])

# The sky that stands in for those of Preetham and of Hosek and Wilkie is about so much brighter than they are.
NISHITA_OVER_OLDER = 30.0

GRADIENT_HEIGHT = 256


class WorldEvaluator(Evaluator):
    """Its images are maps of longitude by latitude."""

    def __init__(self, images: Images, note: Note, stand_ins: dict[Output, Field] | None = None) -> None:
        super().__init__(images, note)
        self._stand_ins = stand_ins
        self.skies: dict[Output, Atmosphere] = {}

    def source_of(self, at: Output) -> Coordinates | None:
        is_direction = (at.node.type, at.name) in (("TEX_COORD", "Generated"), ("TEX_COORD", "Object"))
        return DIRECTION if is_direction else None

    def _light_path(self, at: Output) -> Field:
        self.note("Light Path is not supported, so the camera sees the world that lights the scene")
        return ONE if at.name == "Is Diffuse Ray" else ZERO

    def _tex_coord(self, at: Output) -> Field:
        return self._directions(DIRECTION) if self.source_of(at) else self._unknown(at)

    def _mapping(self, at: Output) -> Field:
        return self._directions(self.mapped(at, DIRECTION))

    def _tex_gradient(self, at: Output) -> Field:
        if at.node.gradient_type != "LINEAR":
            self.note("Gradient Texture is always linear")
        return self.apply(
            lambda place: np.clip(place[..., :1], 0, 1), self._directions(self.coordinates(at, DIRECTION))
        )

    def _directions(self, coordinates: Coordinates) -> Field:
        places = (np.arange(2 * GRADIENT_HEIGHT) + 0.5) / GRADIENT_HEIGHT * np.pi
        down, round_ = np.meshgrid(places[:GRADIENT_HEIGHT], np.pi - places, indexing="ij")
        level = np.sin(down)
        points = np.dstack([level * np.cos(round_), level * np.sin(round_), np.cos(down), np.ones_like(down)])
        return Field((points @ np.array(coordinates.matrix)[:3].T).astype(np.float32), Placement(DIRECTION))

    def _tex_environment(self, at: Output) -> Field:
        image = self.images.field(at.node.image, Placement(self.coordinates(at, DIRECTION)), self.note)
        if image and at.node.projection != "EQUIRECTANGULAR":
            self.note("a mirror ball is not supported, so it counts as its mean")
            return Field.of(image.mean())
        return image or GREY

    def _tex_image(self, at: Output) -> Field:
        self.note("the world takes an Environment Texture; an Image Texture counts as its mean")
        return Field.of(super()._tex_image(at).mean())

    def _tex_sky(self, at: Output) -> Field:
        node = at.node
        if self._stand_ins is not None:
            return self._stand_ins.get(at, ZERO)
        placement = Placement(self.coordinates(at, DIRECTION))
        if node.sky_type != "NISHITA":
            self.note("only the Nishita sky is supported, so a dimmed one stands in")
            x, y, z = node.sun_direction
            air = Atmosphere(math.atan2(z, math.hypot(x, y)), math.atan2(x, y), 0, (1, 1, 1))
            return Field(air.radiance() / NISHITA_OVER_OLDER, placement)
        densities = (node.air_density, node.dust_density, node.ozone_density)
        self.skies[at] = Atmosphere(node.sun_elevation, node.sun_rotation, node.altitude, densities)
        return Field(self.skies[at].radiance(), placement)


def world_lights(world: bpy.types.World | None, images: Images, note: Note) -> list[relume.Light]:
    if world is None:
        return []
    end = end_of(world)
    if end is None:
        return [] if world.use_nodes else [relume.Light.sky(np.array(world.color) * LUMENS_PER_WATT)]
    if isinstance(end.input("Volume"), Output):
        note(VOLUMES)

    def radiance(nodes: WorldEvaluator) -> Field:
        return product(Shaders(nodes).feeding(end, "Surface").emission, Field.of(LUMENS_PER_WATT), note)

    nodes = WorldEvaluator(images, note)
    lights = [_sky(radiance(nodes), note)]
    for at, air in nodes.skies.items():
        if at.node.sun_disc:
            # What the nodes after the sky make of its disc.
            solid_angle = 4 * math.pi * math.sin(max(at.node.sun_size, 1e-4) / 4) ** 2
            disc = Field.of(air.sunlight() * at.node.sun_intensity / solid_angle)
            lit, unlit = (radiance(WorldEvaluator(images, note, {at: own})).mean() for own in (disc, ZERO))
            irradiance = np.broadcast_to(np.maximum(lit - unlit, 0) * solid_angle, 3)
            angle = math.degrees(at.node.sun_size)
            lights.append(relume.Light.directional(-air.towards_sun(), irradiance, angle=angle))
    return lights


def _sky(radiance: Field, note: Note) -> relume.Light:
    if radiance.placement is None:
        return relume.Light.sky(np.broadcast_to(np.maximum(radiance.mean(), 0), 3))
    matrix = np.array(radiance.placement.coordinates.matrix)[:3]
    left, stretches, right = np.linalg.svd(matrix[:, :3])
    if matrix[:, 3].any() or not np.allclose(stretches, stretches[0], rtol=1e-3):
        note("the world's map can be turned, but not moved or stretched")
    if radiance.channel is not None or min(radiance.gain) < 0:
        radiance = Field(np.maximum(radiance.values, 0), radiance.placement)
    return relume.Light.sky(texture(replace(radiance, attribute=None)), rotation=(left @ right).T @ BLENDER_FROM_MAP)
