import math

import numpy as np
import pytest
from studio import add, cases, feed, image, lamp, node, principled, show, world

LAMPS = {
    "point": ("POINT", dict(energy=500, color=(1, 0.7, 0.4), shadow_soft_size=0)),
    "soft point": ("POINT", dict(energy=500, shadow_soft_size=0.4)),
    "point by temperature": ("POINT", dict(energy=200, use_temperature=True, temperature=3000, exposure=1)),
    "point by radiance": ("POINT", dict(energy=500, shadow_soft_size=0.3, normalize=False)),
    "spot": ("SPOT", dict(energy=900, spot_size=1.0, spot_blend=0.5, shadow_soft_size=0)),
    "soft spot": ("SPOT", dict(energy=900, spot_size=1.6, spot_blend=0.15, shadow_soft_size=0.1)),
    "sun": ("SUN", dict(energy=3)),
    "wide sun": ("SUN", dict(energy=3, angle=0.9)),
    "sun by radiance": ("SUN", dict(energy=30, angle=0.4, normalize=False)),
    "square": ("AREA", dict(energy=150, size=2)),
    "rectangle": ("AREA", dict(energy=150, shape="RECTANGLE", size=4, size_y=0.3)),
    "disk": ("AREA", dict(energy=150, shape="DISK", size=1.5)),
    "ellipse by radiance": ("AREA", dict(energy=150, shape="ELLIPSE", size=0.4, size_y=3, normalize=False)),
    "spread": ("AREA", dict(energy=80, size=1, spread=1.2)),
    "beam": ("AREA", dict(energy=30, size=2, spread=0.1)),
}


def still_life():
    add("plane", principled((0.6, 0.6, 0.6)), size=12)
    add("cube", principled((0.7, 0.3, 0.2)), size=1, location=(0.3, 0, 0.5), rotation=(0, 0, 0.4))
    add("monkey", principled((0.2, 0.5, 0.7)), size=1, location=(-1.2, -0.4, 0.5))


@pytest.mark.parametrize("name", cases(LAMPS, "soft point", "spot", "sun", "rectangle"))
def test_a_lamp_lights_as_in_cycles(studio, name):
    kind, settings = LAMPS[name]
    still_life()
    lamp(kind, **settings)
    studio.assert_like_cycles()
    assert studio.reports == []


@pytest.mark.parametrize("kind, scale", [("AREA", (2, 0.5, 3)), ("AREA", (-1, 1, 1)), ("SPOT", (2, 2, 1))])
@pytest.mark.slow
def test_a_lamps_scale_counts(studio, kind, scale):
    still_life()
    lamp(kind, energy=300).scale = scale
    studio.assert_like_cycles()


@pytest.mark.slow
def test_a_lamps_nodes_count(studio):
    still_life()
    light = lamp("POINT", energy=100).data
    light.use_nodes = True
    show(light, node(light, "Emission", {"Color": node(light, "Blackbody", {0: 3500}), "Strength": 4}))
    studio.assert_like_cycles()


@pytest.mark.parametrize("roughness", [0, 0.15])
def test_an_area_lamp_shows_in_metal_and_hides_nothing(studio, roughness):
    add("plane", principled((0.9, 0.9, 0.9), Metallic=1, Roughness=roughness), size=12)
    world((0.2, 0.3, 0.5))
    lamp("AREA", (-1, 2, 1.2), (3, -5, -1), energy=20, size=2)
    studio.assert_like_cycles()


@pytest.mark.slow
def test_a_room_is_lit_through_an_area_lamp_in_its_window_and_by_one_in_its_ceiling(studio):
    room = add("cube", principled((0.7, 0.7, 0.7)), size=1, location=(0, -1, 2), scale=(8, 10, 4))
    window = add("cube", size=2.5, location=(-4, 0, 2))
    window.hide_render = True
    cut = room.modifiers.new("Window", "BOOLEAN")
    room.modifiers.new("Walls", "SOLIDIFY").offset = 1
    room.modifiers.move(1, 0)
    cut.object = window
    world((6, 8, 12))
    lamp("AREA", (-4, 0, 2), (0, 0, 2), energy=60, size=2.5)
    lamp("AREA", (1, 0, 3.999), (1, 0, 0), energy=60, size=1)
    studio.scene.cycles.samples = 256
    studio.assert_like_cycles()


def test_the_worlds_colour_lights_as_in_cycles(studio):
    still_life()
    sky = world((0.2, 0.5, 0.9))
    feed(sky.node_tree, sky.node_tree.nodes["Background"], {"Strength": 2})
    studio.assert_like_cycles()
    sky.use_nodes, sky.color = False, (0.4, 0.3, 0.1)
    studio.assert_like_cycles()


def test_a_turned_map_lights_as_in_cycles(studio):
    still_life()
    pixels = np.random.default_rng(1).random((4, 8, 3)).repeat(16, axis=0).repeat(16, axis=1)
    pixels[44:48, 20:24] = (300, 250, 200)
    sky = world()
    turned = node(sky, "Mapping", {0: node(sky, "TexCoord"), "Rotation": (0.2, 0.1, 1.1)})
    picture = node(sky, "TexEnvironment", {0: turned}, image=image(pixels, is_float=True))
    show(sky, node(sky, "Background", {"Color": picture, "Strength": 0.7}))
    studio.camera.data.lens = 14
    studio.assert_like_cycles()
    assert studio.reports == []


SKIES = {
    "default": dict(),
    "high": dict(sun_disc=False, sun_elevation=0.9, sun_rotation=2),
    "dusk": dict(sun_disc=False, sun_elevation=0.05, sun_rotation=-0.5),
    "hazy": dict(sun_elevation=0.7, sun_rotation=4, air_density=2, dust_density=4, ozone_density=3, sun_intensity=0.3),
    "mountain": dict(sun_elevation=1.2, altitude=3000, sun_size=0.1),
}


@pytest.mark.parametrize("name", cases(SKIES, "hazy"))
def test_the_sky_lights_as_in_cycles(studio, name):
    settings = SKIES[name]
    still_life()
    sky = world()
    show(sky, node(sky, "Background", {"Color": node(sky, "TexSky", **settings), "Strength": 0.1}))
    studio.camera.data.lens = 20 if settings else 50
    studio.assert_like_cycles()
    assert studio.reports == []


@pytest.mark.slow
def test_a_gradient_lights_as_in_cycles(studio):
    still_life()
    sky = world()
    upright = node(sky, "Mapping", {0: node(sky, "TexCoord"), "Rotation": (0, math.pi / 2, 0)})
    ramp = node(sky, "ValToRGB", {0: node(sky, "TexGradient", {0: upright})})
    ramp.color_ramp.elements[0].color = (1, 0.4, 0.1, 1)
    show(sky, node(sky, "Background", {"Color": ramp}))
    studio.camera.data.lens = 14
    studio.assert_like_cycles()
