"""Measures one Blender room three ways: in Cycles, and in relume as Blender's OBJ and as its glTF file.

    pip install bpy==4.5.18
    cargo build --release && python3 benches/blender.py target/release/relume

The room is lit by a ceiling panel, and then by a uniform sky through its window. A radiance of 1 in Cycles is 1 cd/m².
"""

import csv
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy
from mathutils import Vector

Triple = tuple[float, float, float]

LUMINANCE = (0.2126, 0.7152, 0.0722)
PANEL, SKY = 500.0, 2000.0
UP, DOWN = (0.0, 0.0, 1.0), (0.0, 0.0, -1.0)
# Positions and normals, with Blender's z up: the work plane, the ceiling, two walls, and the floor under the table.
SENSORS: list[tuple[Triple, Triple]] = [((x, y, 0.85), UP) for x in (0.8, 2.5, 4.2) for y in (0.8, 2.0, 3.2)] + [
    ((1.0, 1.0, 2.65), DOWN),
    ((4.0, 3.0, 2.65), DOWN),
    ((0.05, 2.0, 1.5), (1.0, 0.0, 0.0)),
    ((2.5, 0.05, 1.5), (0.0, 1.0, 0.0)),
    ((2.5, 2.0, 0.05), UP),
]


def principled(name: str, color: Triple, **inputs: float) -> bpy.types.Material:
    material = bpy.data.materials.new(name)
    material.use_nodes = True
    sockets = material.node_tree.nodes["Principled BSDF"].inputs
    sockets["Base Color"].default_value = (*color, 1)
    sockets["Emission Color"].default_value = (1, 1, 1, 1)
    for key, value in inputs.items():
        sockets[key.replace("_", " ")].default_value = value
    return material


def box(low: Triple, high: Triple, material: bpy.types.Material) -> None:
    bpy.ops.mesh.primitive_cube_add(size=1, location=(Vector(low) + Vector(high)) / 2)
    bpy.context.object.scale = Vector(high) - Vector(low)
    bpy.context.object.data.materials.append(material)


def build(panel: float) -> None:
    """A room of 5 by 4 by 2.7 m, with Blender's default material on most walls."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    plain = principled("Default", (0.8, 0.8, 0.8))
    wood = principled("Wood", (0.35, 0.2, 0.09), Roughness=0.25)
    box((-0.2, -0.2, -0.2), (5.2, 4.2, 0), wood)
    box((-0.2, -0.2, 2.7), (5.2, 4.2, 2.9), plain)
    box((-0.2, 0, 0), (0, 4, 2.7), principled("Green", (0.25, 0.5, 0.3), Roughness=0.9))
    box((5, 0, 0), (5.2, 4, 2.7), plain)
    box((-0.2, -0.2, 0), (5.2, 0, 2.7), plain)
    for left, right, bottom, top in [(-0.2, 1.5, 0, 2.7), (3.5, 5.2, 0, 2.7), (1.5, 3.5, 0, 0.9), (1.5, 3.5, 2.2, 2.7)]:
        box((left, 4, bottom), (right, 4.2, top), plain)
    box((1.8, 1.5, 0.7), (3.2, 2.5, 0.75), wood)
    box((4.5, 1, 0), (4.95, 3, 2), principled("Steel", (0.7, 0.7, 0.72), Metallic=1, Roughness=0.35))
    box((0.1, 1.2, 0), (0.7, 2.8, 0.6), principled("Cloth", (0.5, 0.1, 0.08), Roughness=1, Specular_IOR_Level=0.2))
    box((2, 1.7, 2.66), (3, 2.3, 2.68), principled("Panel", (0.8, 0.8, 0.8), Emission_Strength=panel))


def in_cycles(sky: float, folder: Path) -> list[float]:
    """A sensor is a white matt disc, 1 cm across, whose luminance is its illuminance over pi."""
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (sky, sky, sky, 1)
    scene.render.engine = "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = 16
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = str(folder / "sensor.exr")
    cycles = scene.cycles
    cycles.samples, cycles.use_denoising, cycles.use_adaptive_sampling = 1024, False, False
    cycles.max_bounces = cycles.diffuse_bounces = cycles.glossy_bounces = 128
    cycles.sample_clamp_indirect = cycles.blur_glossy = 0

    bpy.ops.mesh.primitive_circle_add(radius=0.005, fill_type="NGON")
    disc = bpy.context.object
    disc.data.materials.append(principled("White", (1, 1, 1), Specular_IOR_Level=0))
    bpy.ops.object.camera_add(location=(0, 0, 0.01))
    scene.camera = bpy.context.object
    scene.camera.parent = disc
    scene.camera.data.type, scene.camera.data.ortho_scale, scene.camera.data.clip_start = "ORTHO", 0.004, 0.001

    values = []
    for position, normal in SENSORS:
        disc.location, disc.rotation_euler = position, Vector(normal).to_track_quat("Z").to_euler()
        bpy.ops.render.render(write_still=True)
        pixels = list(bpy.data.images.load(scene.render.filepath).pixels)
        values.append(math.pi * sum(weight * statistics.fmean(pixels[at::4]) for at, weight in enumerate(LUMINANCE)))
    return values


def in_relume(program: Path, model: Path, sky: float) -> list[float]:
    scene = model.with_suffix(".toml")
    scene.write_text(f'include = [{{ file = "{model.name}" }}]\n' + (f"sky = {{ radiance = {sky} }}\n" if sky else ""))
    # Both exporters turn z up into y up.
    points = "".join(f"{x} {z} {-y} {nx} {nz} {-ny}\n" for (x, y, z), (nx, ny, nz) in SENSORS)
    done = subprocess.run(
        [program, "measure", scene, "--points", "-", "--quiet"],
        input=points,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    return [float(row["lux"]) for row in csv.DictReader(done.stdout.splitlines())]


def difference(values: list[float], others: list[float]) -> str:
    shares = [value / other - 1 for value, other in zip(values, others, strict=True)]
    return f"{statistics.fmean(shares):+.1%} ({max(shares, key=abs):+.1%})"


def row(program: Path, name: str, panel: float, sky: float) -> str:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        build(panel)
        bpy.ops.wm.obj_export(filepath=str(folder / "room.obj"))
        bpy.ops.export_scene.gltf(filepath=str(folder / "room.glb"))
        cycles = in_cycles(sky, folder)
        obj, gltf = (in_relume(program, folder / file, sky) for file in ("room.obj", "room.glb"))
    differences = [difference(obj, gltf), difference(obj, cycles), difference(gltf, cycles)]
    return f"| {name} | {min(cycles):.0f} to {max(cycles):.0f} | {' | '.join(differences)} |"


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    rows = [row(program, "The panel", PANEL, 0), row(program, "The sky", 0, SKY)]
    print("| Light | Lux in Cycles | OBJ from glTF | OBJ from Cycles | glTF from Cycles |\n|---|---|---|---|---|")
    print("\n".join(rows))


if __name__ == "__main__":
    main()
