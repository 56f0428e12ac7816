import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import relume
from relume import Camera, Light, Material, SceneBuilder, Shape, Texture

SQUARE = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
HEAD_ON = Camera((0, 0, 5), (0, 0, 0), projection="orthographic", height=2, size=(8, 8))


def under_a_white_sky(shape, material, camera=HEAD_ON, **settings):
    builder = SceneBuilder().add_shape(shape, material).add_light(Light.sky(1))
    return np.asarray(builder.build().render(camera=camera, **settings))


def test_a_picture_is_rows_of_linear_rgb_from_the_top():
    quarters = np.array([[(1, 0, 0), (0, 2, 0)], [(0, 0, 3), (4, 4, 4)]], float)
    glowing = Material.diffuse(0, emission=Texture(quarters, nearest=True))
    picture = (
        SceneBuilder().add_shape(Shape.quad(SQUARE), glowing).build().render(camera=HEAD_ON, size=(4, 4), samples=4)
    )
    pixels = np.asarray(picture)
    assert pixels.dtype == np.float32 and picture.size == (4, 4)
    assert pixels == pytest.approx(quarters.repeat(2, axis=0).repeat(2, axis=1))
    pixels[:] = 0
    assert np.asarray(picture).max() == 4
    assert picture._repr_png_().startswith(b"\x89PNG") and picture.shown().shape == (4, 4, 3)


def test_the_command_gives_the_same_file(files, tmp_path):
    relume.load(files / "groups.toml").render(size=(32, 24), samples=4, seed=3, threads=1).save(tmp_path / "ours.exr")
    arguments = ["render", files / "groups.toml", "--size", "32x24", "--spp", "4", "--seed", "3", "-o", "its.exr"]
    subprocess.run([Path(sys.executable).with_name("relume"), *arguments], cwd=tmp_path, check=True)
    assert (tmp_path / "ours.exr").read_bytes() == (tmp_path / "its.exr").read_bytes()


@pytest.mark.parametrize("arguments, status", [(["--version"], 0), (["check", "none.toml"], 1), (["rendre"], 2)])
def test_the_command_has_its_exit_status(arguments, status):
    assert subprocess.run([sys.executable, "-m", "relume", *arguments], capture_output=True).returncode == status


def test_a_bare_model_is_staged_for_pictures_and_not_for_measurements(files):
    scene = relume.load(files / "roof.ply")
    assert np.asarray(scene.render(size=(16, 12), samples=2)).mean() > 100 and scene.staging
    with pytest.warns(relume.RelumeWarning) as told:
        assert scene.measure([0, 9, 0])["lux"] == 0
    assert any("stays dark" in str(own.message) and own.filename == __file__ for own in told)


def test_bytes_are_srgb_for_a_colour_and_linear_for_an_amount():
    half = Texture(np.full((2, 2), 128, np.uint8))
    matt = under_a_white_sky(Shape.quad(SQUARE), Material.diffuse(half), method="whitted", samples=16)
    veil = under_a_white_sky(Shape.quad(SQUARE), Material.diffuse(0, opacity=half), method="whitted", samples=256)
    assert matt.mean() == pytest.approx(0.2159, abs=1e-3) and veil.mean() == pytest.approx(127 / 255, abs=4e-3)


@pytest.mark.parametrize("method", ["hybrid", "path"])
@pytest.mark.parametrize("metallic, roughness", [(1, 0.4), (1, 1), (0.5, 0.8)])
def test_white_metal_with_multiple_scattering_vanishes_in_a_furnace(method, metallic, roughness):
    metal = Material.pbr(1, metallic=metallic, roughness=roughness, multiple_scattering=True, like_cycles=metallic < 1)
    pixels = under_a_white_sky(Shape.sphere((0, 0, 0), 1.2), metal, method=method, samples=2048)
    # One sample has a deviation under 0.5, so five standard errors are 0.7%.
    assert pixels.mean() == pytest.approx(1, abs=0.007)


def test_instances_lie_where_their_matrices_put_them():
    matrices = np.tile(np.diag([0.25, 0.25, 1, 1]), (2, 1, 1))
    matrices[:, :3, 3] = [(-0.75, 0.75, 0), (0.25, -0.25, 1)]
    builder = SceneBuilder().add_shape(Shape.quad(SQUARE), name="tiles", transform=matrices).add_light(Light.sky(1))
    picture = builder.build().render(camera=HEAD_ON, samples=4, passes=True, transparent=True)
    depth = np.full((8, 8), np.inf)
    depth[:2, :2], depth[4:6, 4:6] = 5, 4
    assert picture.passes["depth"] == pytest.approx(depth)
    assert np.array_equal(picture.passes["alpha"], np.isfinite(depth)) and np.asarray(picture)[7, 7].max() == 0
    assert picture.object_names[picture.passes["object"][0, 0]] == "tiles"
    assert picture.passes["normal"][0, 0] == pytest.approx([0, 0, 1]) and picture.passes["albedo"][
        0, 0
    ] == pytest.approx(0.7)


def test_any_layout_of_an_array_gives_the_same_mesh():
    plain = under_a_white_sky(Shape(SQUARE, [[0, 1, 2], [0, 2, 3]]), Material.diffuse(0.5), samples=2)
    strided = np.asfortranarray(np.repeat(SQUARE, 2, axis=0).astype(">f4"))[::2]
    assert np.array_equal(under_a_white_sky(Shape(strided, np.arange(4.0)), Material.diffuse(0.5), samples=2), plain)


def test_a_relit_solution_is_that_of_the_relit_scene(room):
    solution = room.build().solve(quality="good")
    assert solution.light_groups == ["bulb", "panel"]
    whole = np.asarray(solution.render())
    bulb, panel = (np.asarray(solution.relight({off: 0}).render()) for off in ("panel", "bulb"))
    tint = np.array([2, 1, 0.5])
    moved = solution.relight({"panel": tint, "bulb": 0}, add=Light.point((1, 2, 0), 150, group="new"))
    assert moved.light_groups == ["new", "panel"]

    def means(pixels):
        return pixels.reshape(2, 18, 2, 24, 3).mean(axis=(1, 3))

    # A good picture's brightness is right to 1%.
    assert means(bulb + panel) == pytest.approx(means(whole), rel=0.02)
    assert means(np.asarray(moved.render())) == pytest.approx(means(3 * bulb + tint * panel), rel=0.02)
    assert np.array_equal(solution.render(), whole)


def test_one_solution_serves_another_camera(room):
    scene, backwards = room.build(), Camera((0, 1.2, -1.9), (0.5, 1, 1), size=(24, 18))
    shared, own = np.asarray(scene.solve().render(backwards)), np.asarray(scene.render(camera=backwards))
    assert shared.shape == (18, 24, 3) and shared.mean() == pytest.approx(own.mean(), rel=0.02)


def test_paint_like_that_of_cycles_is_not_black_from_behind_its_normals():
    leaning = Shape(SQUARE, [0, 1, 2, 3], normals=[(np.sqrt(0.75), 0, 0.5)] * 4)
    aslant = Camera((-5, 0, 5), (0, 0, 0), projection="orthographic", height=0.5, size=(8, 8))
    pixels = under_a_white_sky(leaning, Material.pbr(0.8, specular=0, like_cycles=True), aslant, samples=2048)
    # The normals see three quarters of the sky. The tolerance is as in the furnace.
    assert pixels.mean() == pytest.approx(0.8 * 0.75, abs=0.007)
