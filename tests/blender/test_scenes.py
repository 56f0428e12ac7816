import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from studio import LUMINANCE, add, aim, cases, feed, lamp, material, node, principled, show, world


def glowing(color=(1, 1, 1)):
    made = material()
    return show(made, node(made, "Emission", {0: color}))


def markers():
    for place, color in [((-1.2, 0, 0.2), (1, 0, 0)), ((0.8, 1, 1.2), (0, 1, 0)), ((0.5, -1, 0.1), (0, 0, 1))]:
        add("cube", glowing(color), size=0.6, location=place)


CAMERAS = {
    "wide": dict(lens=24),
    "shifted": dict(lens=30, shift_x=0.1, shift_y=-0.08),
    "upright sensor": dict(lens=30, sensor_fit="VERTICAL", sensor_height=20, shift_x=0.1),
    "portrait": dict(lens=24, shift_y=0.1),
    "portrait across": dict(lens=30, sensor_fit="HORIZONTAL", shift_y=0.1),
    "orthographic": dict(type="ORTHO", ortho_scale=5, shift_x=-0.1),
    "region": dict(lens=30, shift_x=0.05),
    "lens": dict(lens=35),
    "panorama": dict(type="PANO", panorama_type="EQUIRECTANGULAR"),
    "fisheye": dict(type="PANO", panorama_type="FISHEYE_EQUIDISTANT", fisheye_fov=1.5),
}


@pytest.mark.parametrize("name", cases(CAMERAS, "portrait", "orthographic", "region"))
def test_the_framing_is_that_of_cycles(studio, name):
    markers()
    render, lens = studio.scene.render, studio.camera.data
    render.resolution_x, render.resolution_y = {"portrait": (72, 96), "fisheye": (96, 96)}.get(
        name.split()[0], (96, 72)
    )
    studio.camera.rotation_euler.rotate_axis("Z", 0.2)
    for key, value in CAMERAS[name].items():
        setattr(lens, key, value)
    if name == "region":
        render.use_border, render.border_min_x, render.border_max_x, render.border_max_y = True, 0.13, 0.87, 0.81
    if name == "lens":
        lens.dof.use_dof, lens.dof.focus_distance, lens.dof.aperture_fstop = True, 3, 0.1
    if name == "panorama":
        aim(studio.camera, (0, 0, 0.5), (1, 0.3, 0.4))
    studio.scene.relume.quality = "BEST"

    def spots(picture):
        """The middle of each marker, and how far it spreads."""
        places, weights = np.indices(picture.shape[:2])[..., None], picture[..., :3] / picture[..., :3].sum(axis=(0, 1))
        middles = (places * weights).sum(axis=(1, 2), keepdims=True)
        return np.array([middles[:, 0, 0], np.sqrt(((places - middles) ** 2 * weights).sum(axis=(1, 2)))])

    assert spots(studio.render()) == pytest.approx(spots(studio.render("CYCLES")), abs=0.15)
    assert studio.reports == []


def test_modifiers_instances_curves_and_slots_are_as_in_cycles(studio):
    world()
    studio.camera.data.lens = 28
    monkey = add("monkey", principled((0.8, 0.2, 0.1)), location=(0, 0, 20))
    monkey.data.materials.append(principled((0.1, 0.2, 0.8)))
    monkey.data.polygons.foreach_set("material_index", [face.center.x > 0 for face in monkey.data.polygons])
    monkey.modifiers.new("Smooth", "SUBSURF").render_levels = 1
    collection = bpy.data.collections.new("Heads")
    collection.objects.link(monkey)
    collection.instance_offset = monkey.location
    for place, scale in [((-2, 0, 0), (1, 1, 1)), ((0, 1, 1), (-0.7, 0.7, 1)), ((0, 0, 0), (0, 0, 0))]:
        bpy.ops.object.collection_instance_add(collection="Heads", location=place)
        bpy.context.object.scale = scale
    bpy.ops.object.text_add(location=(0, -2, 0), radius=1.5)
    bpy.context.object.data.extrude = 0.1
    bpy.context.object.data.materials.append(principled((0.1, 0.6, 0.1), Alpha=0.5))
    grid = add("grid", x_subdivisions=2, y_subdivisions=1, size=1.5, location=(2.5, 0.5, 0))
    grid.instance_type, grid.show_instancer_for_render = "VERTS", False
    add("cone", principled((0.1, 0.1, 0.1)), radius1=0.3, depth=0.8).parent = grid
    add("cube", location=(0, 0, 0.5)).hide_render = True
    add("cube", size=1, location=(1, -1.5, 1)).visible_camera = False
    studio.assert_like_cycles()


def test_alpha_and_the_passes_are_as_in_cycles(studio):
    add("cube", principled((0.7, 0.3, 0.2), Specular_IOR_Level=0), size=1.6, location=(0, 0, 0.4)).pass_index = 7
    world((20, 20, 20))
    layer = studio.scene.view_layers[0]
    layer.use_pass_z = layer.use_pass_normal = layer.use_pass_object_index = layer.use_pass_diffuse_color = True
    studio.scene.render.film_transparent = True
    names = ["Alpha", "Image", "Normal", "DiffCol", "Depth", "IndexOB"]
    ours, theirs = (dict(zip(names, studio.passes(engine, *names), strict=True)) for engine in ("RELUME", "CYCLES"))
    for name in names[:4]:
        assert np.abs(ours[name] - theirs[name]).mean() < 0.01 * np.abs(theirs[name]).max(), name
    inside, outside = theirs["Alpha"] > 0.999, theirs["Alpha"] == 0
    assert inside.any() and outside.any()
    assert np.median(np.abs(ours["Depth"][inside] / theirs["Depth"][inside] - 1)) < 0.003
    assert (ours["IndexOB"][inside] == 7).all() and (ours["IndexOB"][outside] == 0).all()
    assert (ours["Depth"][outside] > 1e9).all()


def test_false_colour_comes_with_the_lux(studio):
    add("plane", size=100)
    lamp("SUN", (0, 0, 1), energy=2)
    studio.scene.render.engine, studio.scene.relume.false_color = "RELUME", True
    picture, lux = studio.passes("RELUME", "Image", "Lux")
    assert lux == pytest.approx(2 * 683, rel=0.005)
    assert np.ptp(picture[20, 20]) > 0.05


@pytest.mark.parametrize("method", ["PATH", "PHOTON", "RADIOSITY", "WHITTED"])
def test_every_method_renders(studio, method):
    add("plane", principled((0.5, 0.5, 0.5), Specular_IOR_Level=0), size=100)
    lamp("SUN", (0, 0, 1), energy=np.pi)
    studio.scene.relume.method = method
    assert (studio.render()[..., :3] @ LUMINANCE).mean() == pytest.approx(0.5, rel=0.01)


def test_what_is_not_supported_is_named_once(studio):
    world()
    for index in range(5):
        surface = principled(name=f"Skin{index}", Subsurface_Weight=1)
        feed(surface.node_tree, surface.node_tree.nodes["Principled BSDF"], {0: node(surface, "TexNoise")})
        add("cube", surface, size=0.5, location=(index - 2, 0, 0))
    lost = material("Lost")
    missing = bpy.data.images.new("Missing", 1, 1)
    missing.source, missing.filepath = "FILE", "//nowhere.png"
    add("plane", show(lost, node(lost, "BsdfDiffuse", {0: node(lost, "TexImage", image=missing)})), size=9)
    bpy.ops.object.volume_add()
    assert studio.render()[..., :3].mean() > 0.1
    for words in ["subsurface", "Noise Texture", "nowhere.png", "volumes"]:
        assert sum(words in report for report in studio.reports) == 1, studio.reports
    assert any("Skin0, Skin1, Skin2 and 2 more" in report for report in studio.reports)


def test_an_object_that_makes_no_sense_is_named_and_the_rest_is_rendered(studio):
    world()
    add("cube").data.vertices[0].co.x = 1e20
    assert studio.render()[..., :3] == pytest.approx(1)
    assert sum("left out" in report and "(Cube)" in report for report in studio.reports) == 1


def test_the_settings_are_stored_as_they_were_released(studio):
    stored = studio.scene.relume.bl_rna.properties
    assert {"quality", "seconds", "method", "false_color", "denoise"} <= set(stored.keys())
    assert stored["quality"].enum_items.keys()[:4] == ["DRAFT", "GOOD", "BEST", "TIME"]
    assert stored["method"].enum_items.keys()[:5] == ["HYBRID", "PATH", "PHOTON", "RADIOSITY", "WHITTED"]


def test_the_panels_show_the_settings(studio, extension):
    studio.scene.render.engine, context = "RELUME", bpy.context
    shown = []
    layout = SimpleNamespace(prop=lambda owner, name, **_: shown.append(owner.bl_rna.properties[name].identifier))
    for panel in extension.panels.CLASSES[1:]:
        assert panel.poll(context)
        own = SimpleNamespace(layout=layout)
        own.rows = partial(panel.rows, own)
        panel.draw(own, context)
    assert shown[:3] == ["quality", "method", "false_color"] and "use_pass_z" in shown
    for name in {*extension.panels.BORROWED, "RENDER_PT_format", "RENDER_PT_color_management"}:
        assert "RELUME" in getattr(bpy.types, name).COMPAT_ENGINES, name


def test_the_picture_refines_until_it_is_cancelled(studio, extension, monkeypatch):
    # A bare room would be clean after its first samples.
    add("cube", size=14)
    add("monkey", size=2)
    lamp("POINT", (2, -2, 3), energy=300, shadow_soft_size=1)
    studio.scene.render.resolution_percentage = 400
    studio.scene.relume.quality = "BEST"
    shown, write = [], extension.result.write
    monkeypatch.setattr(extension.result, "write", lambda *own: (shown.append(own[1]), write(*own)))
    studio.is_cancelled = lambda: len(shown) >= 3
    assert studio.render()[..., :3].min() > 0
    samples = [picture.statistics["samples_per_pixel"] for picture in shown]
    assert len(samples) == 3 and samples[0] < samples[1] < samples[2]
    assert any(0 < fraction < 1 for fraction in studio.progress)


def test_the_zip_installs_and_renders_the_default_scene(archive, tmp_path):
    script = f"""
import os, sys, bpy
# Blender would take the copy that is installed for the tests before its own.
sys.path.insert(0, {str(tmp_path / "extensions/.local/lib/python3.11/site-packages")!r})
os.makedirs(sys.path[0])
bpy.ops.extensions.package_install_files(filepath={archive!r}, repo="user_default", enable_on_install=True)
assert sys.modules["relume"].__file__.startswith({str(tmp_path)!r}), sys.modules["relume"]
render = bpy.context.scene.render
render.engine, render.resolution_percentage, render.filepath = "RELUME", 5, {str(tmp_path / "cube.png")!r}
bpy.ops.render.render(write_still=True)
red = list(bpy.data.images.load(render.filepath).pixels)[::4]
assert max(red) > 2 * min(red) > 0
"""
    home = {"BLENDER_USER_RESOURCES": str(tmp_path), "HOME": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=home, check=True, timeout=100)
