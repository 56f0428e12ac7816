"""Builds small scenes in Blender, and renders them in both engines."""

import bpy
import numpy as np
from mathutils import Vector
from pytest import approx, mark, param

SIZE = (48, 36)
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])


def cases(names, *quick):
    """All but the `quick` ones are slow."""
    assert set(quick) <= set(names)
    return [param(name, marks=() if name in quick else mark.slow) for name in names]


def node(owner, kind, inputs=None, **settings):
    """An input is a value, or another node or its output."""
    tree = getattr(owner, "node_tree", owner)
    made = tree.nodes.new("ShaderNode" + kind)
    for key, value in settings.items():
        setattr(made, key, value)
    feed(tree, made, inputs or {})
    return made


def feed(tree, target, inputs):
    for key, value in inputs.items():
        sockets = [socket for socket in target.inputs if socket.enabled]
        socket = sockets[key] if isinstance(key, int) else next(own for own in sockets if own.name == key)
        if isinstance(value, bpy.types.Node):
            value = next(own for own in value.outputs if own.enabled)
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, socket)
        else:
            socket.default_value = (*value, 1) if socket.type == "RGBA" and len(value) == 3 else value


def show(owner, shader, key="Surface"):
    feed(owner.node_tree, owner.node_tree.get_output_node("ALL"), {key: shader})
    return owner


def material(name="Material"):
    made = bpy.data.materials.new(name)
    made.use_nodes = True
    return made


def principled(color=(0.8, 0.8, 0.8), name="Material", **inputs):
    made = material(name)
    inputs = {"Base Color": color} | {key.replace("_", " "): value for key, value in inputs.items()}
    feed(made.node_tree, made.node_tree.nodes["Principled BSDF"], inputs)
    return made


def image(pixels, is_float=False, space=None):
    """From rows of RGB or RGBA, bottom first."""
    pixels = np.asarray(pixels, np.float32)
    made = bpy.data.images.new("Image", *pixels.shape[1::-1], alpha=True, float_buffer=is_float)
    if space:
        made.colorspace_settings.name = space
    made.pixels.foreach_set(np.pad(pixels, [(0, 0), (0, 0), (0, 4 - pixels.shape[2])], constant_values=1).ravel())
    made.pack()
    return made


def add(kind, surface=None, **settings):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**settings)
    made = bpy.context.object
    if surface:
        made.data.materials.append(surface)
    return made


def aim(owner, position, target):
    owner.location = position
    owner.rotation_euler = (Vector(target) - Vector(position)).to_track_quat("-Z", "Y").to_euler()
    return owner


def lamp(kind, position=(1, -1, 3), target=(0, 0, 0), **settings):
    made = bpy.data.objects.new(kind.title(), bpy.data.lights.new(kind.title(), kind))
    bpy.context.collection.objects.link(made)
    for key, value in settings.items():
        setattr(made.data, key, value)
    return aim(made, position, target)


def world(color=(1, 1, 1)):
    made = bpy.context.scene.world = bpy.data.worlds.new("World")
    made.use_nodes = True
    feed(made.node_tree, made.node_tree.nodes["Background"], {"Color": color})
    return made


class Studio:
    def __init__(self, folder):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        self.folder, self.reports, self.scene = folder, [], bpy.context.scene
        self.progress, self.is_cancelled = [], lambda: False
        bpy.ops.object.camera_add()
        self.camera = self.scene.camera = aim(bpy.context.object, (3, -5, 3), (0, 0, 0.5))
        render, cycles = self.scene.render, self.scene.cycles
        (render.resolution_x, render.resolution_y), render.resolution_percentage = SIZE, 100
        render.image_settings.file_format, render.image_settings.color_mode = "OPEN_EXR", "RGBA"
        # Cycles as it is with none of its short cuts.
        cycles.samples, cycles.use_denoising, cycles.use_adaptive_sampling = 128, False, False
        cycles.max_bounces = cycles.diffuse_bounces = cycles.glossy_bounces = cycles.transmission_bounces = 64
        cycles.transparent_max_bounces, cycles.sample_clamp_indirect, cycles.blur_glossy = 64, 0, 0

    def render(self, engine="RELUME"):
        """Rows of RGBA from the top."""
        self.scene.render.engine, self.scene.render.filepath = engine, str(self.folder / "picture.exr")
        bpy.ops.render.render(write_still=True)
        return self.read(self.scene.render.filepath)

    def read(self, path):
        loaded = bpy.data.images.load(str(path))
        loaded.colorspace_settings.name, loaded.alpha_mode = "Non-Color", "CHANNEL_PACKED"
        return np.array(loaded.pixels).reshape(loaded.size[1], loaded.size[0], 4)[::-1]

    def passes(self, engine, *names):
        """Each as the compositor gets it."""
        self.scene.render.engine, self.scene.use_nodes = engine, True
        tree = self.scene.node_tree
        files = tree.nodes.new("CompositorNodeOutputFile")
        files.base_path, files.format.file_format, files.format.color_depth = str(self.folder), "OPEN_EXR", "32"
        files.file_slots.clear()
        for name in names:
            tree.links.new(tree.nodes["Render Layers"].outputs[name], files.file_slots.new(name))
        bpy.ops.render.render()
        tree.nodes.remove(files)
        return [self.read(self.folder / f"{name}0001.exr")[..., :3] for name in names]

    def assert_like_cycles(self, where=None):
        """Within 3% in each colour over the pixels `where`, or all. No tile of 6 by 6 is far off, which a picture that
        is shifted, turned or mirrored would be."""
        ours, theirs = self.render()[..., :3], self.render("CYCLES")[..., :3]
        assert ours.shape == theirs.shape
        means = [picture[where if where is not None else ...].reshape(-1, 3).mean(axis=0) for picture in (ours, theirs)]
        assert means[1] @ LUMINANCE > 1e-3
        print(f"{means[0] @ LUMINANCE / (means[1] @ LUMINANCE) - 1:+.2%} from Cycles")
        assert means[0] @ LUMINANCE / (means[1] @ LUMINANCE) - 1 == approx(0, abs=0.03)
        assert means[0] == approx(means[1], abs=0.03 * means[1].max())
        rows, columns = np.array(ours.shape[:2]) // 6
        tiles = [
            own[: 6 * rows, : 6 * columns].reshape(rows, 6, columns, 6, 3).mean(axis=(1, 3)) for own in (ours, theirs)
        ]
        assert (np.abs(tiles[0] - tiles[1]) / (tiles[1].max(axis=2, keepdims=True) + tiles[1].mean())).max() < 0.1
