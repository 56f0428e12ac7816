import bpy
import numpy as np
import pytest
from studio import SIZE, add, aim, cases, feed, image, lamp, material, node, principled, show, world

RED, GOLD = (0.7, 0.2, 0.1), (1, 0.77, 0.34)
PRINCIPLED = {
    "default": dict(),
    "matt": dict(color=RED, Roughness=1, Specular_IOR_Level=0),
    "black paint": dict(color=(0.02, 0.02, 0.02)),
    "plastic": dict(color=RED, Roughness=0.15),
    "strong highlight": dict(color=(0.1, 0.1, 0.2), Roughness=0.3, Specular_IOR_Level=1),
    "weak highlight": dict(color=(0.2, 0.2, 0.3), Roughness=0.4, Specular_IOR_Level=0.2),
    "high index": dict(color=(0.1, 0.2, 0.1), Roughness=0.3, IOR=2),
    "chrome": dict(Metallic=1, Roughness=0),
    "gold": dict(color=GOLD, Metallic=1, Roughness=0.3),
    "brushed steel": dict(color=(0.6, 0.6, 0.6), Metallic=1, Roughness=0.5),
    "rough metal": dict(color=GOLD, Metallic=1, Roughness=0.8),
    "half metal": dict(color=RED, Metallic=0.5),
    "glass": dict(color=(1, 1, 1), Transmission_Weight=1, Roughness=0),
    "green glass": dict(color=(0.4, 0.9, 0.5), Transmission_Weight=1, Roughness=0, IOR=1.33),
    "frosted glass": dict(color=(1, 1, 1), Transmission_Weight=1, Roughness=0.25),
    "half glass": dict(color=RED, Transmission_Weight=0.5, Roughness=0.1),
    "varnish": dict(color=RED, Coat_Weight=1, Coat_Roughness=0.05),
    "cloth": dict(color=(0.2, 0.3, 0.6), Roughness=0.9, Sheen_Weight=0.5),
    "glow": dict(Emission_Color=(1, 0.5, 0.2), Emission_Strength=3),
    "veil": dict(color=RED, Alpha=0.4),
}


def ball(studio, surface):
    """A ball that fills most of the picture, and the pixels that lie well inside it."""
    add("plane", principled((0.5, 0.5, 0.5)), size=12, location=(0, 0, -1.05))
    add("uv_sphere", surface)
    bpy.ops.object.shade_smooth()
    world((0.5, 0.5, 0.5))
    lamp("AREA", (3, -3, 4), energy=200, size=4)
    aim(studio.camera, (0, -4, 1), (0, 0, 0))
    rows, columns = np.indices(SIZE[::-1]) + 0.5
    return np.hypot(rows - SIZE[1] / 2, columns - SIZE[0] / 2) < 15.5


def card(studio, surface):
    """A square that fills most of the picture."""
    made = add("plane", surface)
    world((0.4, 0.4, 0.4))
    lamp("SUN", (3, 1, 2), energy=2)
    aim(studio.camera, (0, -0.3, 3.6), (0, 0, 0))
    return made


def patches(seed=0, channels=3):
    return np.random.default_rng(seed).random((4, 4, channels)).repeat(8, axis=0).repeat(8, axis=1)


def painted(surface, **inputs):
    feed(
        surface.node_tree,
        surface.node_tree.nodes["Principled BSDF"],
        {k.replace("_", " "): v for k, v in inputs.items()},
    )
    return surface


@pytest.mark.parametrize(
    "name", cases(PRINCIPLED, "default", "black paint", "half metal", "brushed steel", "green glass", "glow")
)
def test_a_principled_material_is_as_in_cycles(studio, name):
    studio.assert_like_cycles(ball(studio, principled(**PRINCIPLED[name])))
    assert [report for report in studio.reports if "mended" not in report] == []


def mix(own, amount, first, second):
    return node(own, "MixShader", {0: amount, 1: first, 2: second})


SHADERS = {
    "diffuse": lambda own: node(own, "BsdfDiffuse", {0: RED}),
    "glossy": lambda own: node(own, "BsdfAnisotropic", {0: GOLD, "Roughness": 0.2}),
    "rough glossy": lambda own: node(own, "BsdfAnisotropic", {0: (0.8, 0.8, 0.8)}),
    "metallic": lambda own: node(own, "BsdfMetallic", {0: GOLD, "Edge Tint": (1, 1, 1)}),
    "glass": lambda own: node(own, "BsdfGlass", {0: (0.7, 0.9, 1)}),
    "emission": lambda own: node(own, "Emission", {0: RED, 1: 4}),
    "mix": lambda own: mix(own, 0.3, node(own, "BsdfDiffuse", {0: RED}), node(own, "BsdfAnisotropic", {1: 0.1})),
    "shade": lambda own: mix(own, 0.4, node(own, "BsdfDiffuse"), node(own, "BsdfTranslucent", {0: GOLD})),
    "tinted film": lambda own: mix(own, 0.8, node(own, "BsdfDiffuse"), node(own, "BsdfTransparent", {0: RED})),
    "glowing paint": lambda own: node(
        own, "AddShader", {0: node(own, "BsdfDiffuse"), 1: node(own, "Emission", {0: RED})}
    ),
}


@pytest.mark.parametrize("name", cases(SHADERS, "tinted film"))
def test_another_shader_is_as_in_cycles(studio, name):
    surface = material()
    studio.assert_like_cycles(ball(studio, show(surface, SHADERS[name](surface))))


@pytest.mark.slow
def test_no_material_and_one_without_nodes_are_as_in_cycles(studio):
    inside = ball(studio, None)
    studio.assert_like_cycles(inside)
    plain = bpy.data.materials.new("Plain")
    plain.diffuse_color = (*RED, 1)
    bpy.data.objects["Sphere"].data.materials.append(plain)
    studio.assert_like_cycles(inside)


def picture(own, pixels=None, vector=None, space=None, **settings):
    made = image(patches() if pixels is None else pixels, space=space)
    return node(own, "TexImage", {"Vector": vector} if vector else {}, image=made, **settings)


def mapped(own, source, kind="POINT"):
    values = {"Location": (0.2, 0.1, 0), "Rotation": (0, 0, 0.5), "Scale": (1.5, 0.7, 1)}
    return node(own, "Mapping", {0: node(own, "TexCoord").outputs[source], **values}, vector_type=kind)


def ramp(own):
    made = node(own, "ValToRGB", {0: picture(own)})
    made.color_ramp.elements[0].color, made.color_ramp.elements[1].position = (*RED, 1), 0.4
    return made


def curves(own):
    made = node(own, "RGBCurve", {"Color": picture(own)})
    made.mapping.curves[3].points.new(0.3, 0.6)
    made.mapping.curves[0].points.new(0.6, 0.2)
    made.mapping.update()
    return made


def grouped(own):
    tree = bpy.data.node_groups.new("Group", "ShaderNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Color", in_out=way, socket_type="NodeSocketColor")
    inverse = node(tree, "Invert", {"Color": tree.nodes.new("NodeGroupInput")})
    feed(tree, tree.nodes.new("NodeGroupOutput"), {0: inverse})
    muted = node(own, "Gamma", {0: picture(own), 1: 3}, mute=True)
    reroute = own.node_tree.nodes.new("NodeReroute")
    feed(own.node_tree, reroute, {0: muted})
    return node(own, "Group", {0: reroute}, node_tree=tree)


def blended(kind):
    return lambda own: node(
        own,
        "Mix",
        {0: 0.7, 1: picture(own), 2: picture(own, patches(1))},
        data_type="RGBA",
        blend_type=kind,
        clamp_result=True,
    )


COLORS = {
    "image": picture,
    "linear image": lambda own: picture(own, space="Non-Color"),
    "float image": lambda own: node(own, "TexImage", image=image(patches(), is_float=True)),
    "mapping": lambda own: picture(own, vector=mapped(own, "UV")),
    "inverse mapping": lambda own: picture(own, vector=mapped(own, "UV", "TEXTURE"), extension="MIRROR"),
    "clipped": lambda own: picture(own, vector=mapped(own, "UV"), extension="CLIP"),
    "object space": lambda own: picture(own, vector=mapped(own, "Object")),
    "generated": lambda own: picture(own, vector=mapped(own, "Generated"), extension="EXTEND"),
    "checker": lambda own: node(own, "TexChecker", {0: node(own, "TexCoord").outputs["UV"], 1: RED, "Scale": 3}),
    "ramp": ramp,
    "curves": curves,
    "hue": lambda own: node(own, "HueSaturation", {"Hue": 0.7, "Saturation": 0.6, "Value": 0.8, "Color": picture(own)}),
    "contrast": lambda own: node(own, "BrightContrast", {0: node(own, "Gamma", {0: picture(own), 1: 0.6}), 2: -0.4}),
    "channel": lambda own: node(own, "SeparateColor", {0: picture(own)}).outputs["Green"],
    "math": lambda own: node(
        own, "MapRange", {0: node(own, "Math", {0: picture(own), 1: 0.5}, operation="POWER"), 3: 0.9, 4: 0.1}
    ),
    "group": grouped,
    "tint": lambda own: node(own, "Mix", {0: 1, 1: picture(own), 2: GOLD}, data_type="RGBA", blend_type="MULTIPLY"),
    **{kind.lower(): blended(kind) for kind in ("MIX", "OVERLAY", "SCREEN", "SOFT_LIGHT", "DARKEN")},
}


@pytest.mark.parametrize("name", cases(COLORS, "mapping", "group"))
def test_a_colour_from_nodes_is_as_in_cycles(studio, name):
    surface = material()
    card(studio, painted(surface, Base_Color=COLORS[name](surface)))
    studio.assert_like_cycles()
    assert studio.reports == []


@pytest.mark.slow
def test_a_box_projection_is_as_in_cycles(studio):
    surface = material()
    add("cube", painted(surface, Base_Color=picture(surface, vector=node(surface, "TexCoord"), projection="BOX")))
    world()
    for side in (1, -1):
        aim(studio.camera, (3 * side, 3 * side, 3 * side), (0, 0, 0))
        studio.assert_like_cycles()


def test_packed_maps_with_holes_and_glow_are_as_in_cycles(studio):
    surface = material()
    color = picture(surface, patches(channels=4), interpolation="Closest")
    color.image.alpha_mode = "CHANNEL_PACKED"
    packed = node(surface, "SeparateColor", {0: picture(surface, 0.3 + 0.7 * patches(2), space="Non-Color")}).outputs
    inputs = dict(Base_Color=color, Alpha=color.outputs["Alpha"], Roughness=packed["Green"], Metallic=packed["Blue"])
    card(studio, painted(surface, **inputs, Emission_Color=picture(surface, patches(3)), Emission_Strength=0.3))
    studio.assert_like_cycles()


@pytest.mark.parametrize("kind", cases(["normal map", "bump", "displacement"], "normal map"))
def test_relief_is_as_in_cycles(studio, kind):
    surface = material()
    if kind == "normal map":
        tilts = np.dstack([0.3 + 0.4 * patches(channels=2), np.ones((32, 32))])
        painted(surface, Normal=node(surface, "NormalMap", {"Color": picture(surface, tilts, space="Non-Color")}))
    else:
        wave = 0.5 + 0.5 * np.sin(np.linspace(0, 2 * np.pi, 64, endpoint=False))
        heights = node(surface, "TexImage", image=image(np.tile(wave[:, None], (64, 1, 3)), is_float=True))
        if kind == "bump":
            painted(surface, Normal=node(surface, "Bump", {"Height": heights, "Distance": 0.2}))
        else:
            show(surface, node(surface, "Displacement", {"Height": heights, "Scale": 0.2}), "Displacement")
    card(studio, surface)
    studio.assert_like_cycles()


@pytest.mark.slow
def test_a_colour_attribute_and_a_second_uv_map_are_as_in_cycles(studio):
    surface = material()
    inputs = {0: 1, 1: picture(surface, vector=node(surface, "UVMap", uv_map="Other")), 2: node(surface, "VertexColor")}
    mesh = card(
        studio, painted(surface, Base_Color=node(surface, "Mix", inputs, data_type="RGBA", blend_type="MULTIPLY"))
    ).data
    mesh.uv_layers.new(name="Other").uv.foreach_set("vector", [1, 0, 1, 0.5, 0, 0.5, 0, 0])
    mesh.color_attributes.new("Paint", "FLOAT_COLOR", "POINT").data.foreach_set(
        "color", np.maximum(np.eye(4), 0.3).ravel()
    )
    mesh.color_attributes.default_color_name = "Paint"
    studio.assert_like_cycles()
    assert studio.reports == []


@pytest.mark.parametrize("name", cases(["overhead", "low"], "overhead"))
def test_paint_that_is_seen_head_on_is_as_in_cycles_under_any_sun(studio, name):
    add("plane", principled(Roughness=0.3), size=20)
    lamp("SUN", (1, 0, 2 if name == "overhead" else 0.1), energy=3)
    aim(studio.camera, (0, 0, 3), (0, 0, 0))
    studio.assert_like_cycles()
