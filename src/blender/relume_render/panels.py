"""relume's settings, and the panels that show them."""

from collections.abc import Iterator

import bpy

# A .blend file stores the place of an item, so new ones go last.
QUALITIES = [
    ("DRAFT", "Draft", "Stop with noise at 32 dB"),
    ("GOOD", "Good", "Stop with noise at 40 dB"),
    ("BEST", "Best", "Stop with noise at 46 dB"),
    ("TIME", "Time", "Stop after so many seconds"),
]
METHODS = [
    ("HYBRID", "Hybrid", "Radiosity, photon maps and a final gather together"),
    ("PATH", "Path Tracing", "Unbiased, and not denoised"),
    ("PHOTON", "Photon Mapping", "Photon maps and a final gather"),
    ("RADIOSITY", "Radiosity", "The patches alone, with diffuse light only"),
    ("WHITTED", "Ray Tracing", "Direct light, mirrors and glass, with no interreflection"),
]

# Those of EEVEE that edit what relume reads too.
BORROWED = {
    "DATA_PT_EEVEE_light",
    "DATA_PT_spot",
    "DATA_PT_camera_dof",
    "DATA_PT_camera_dof_aperture",
    "EEVEE_MATERIAL_PT_context_material",
    "EEVEE_MATERIAL_PT_surface",
    "EEVEE_WORLD_PT_surface",
}


def _update_passes(_: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    for layer in context.scene.view_layers:
        layer.update_render_passes()


class RelumeSettings(bpy.types.PropertyGroup):  # type: ignore[misc]
    # Blender reads its properties from here, and they are no types.
    __annotations__ = {
        "quality": bpy.props.EnumProperty(name="Quality", items=QUALITIES, default="GOOD"),
        "seconds": bpy.props.FloatProperty(name="Seconds", description="For each frame", default=10, min=0),
        "method": bpy.props.EnumProperty(name="Method", items=METHODS, default="HYBRID"),
        "false_color": bpy.props.BoolProperty(
            name="False Colour in Lux",
            description="Show the light that falls on each surface, at 683 lumens to the watt",
            update=_update_passes,
        ),
        "denoise": bpy.props.BoolProperty(name="Denoise", description="Untick it to use your own", default=True),
    }


class _Panel:
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    COMPAT_ENGINES = {"RELUME"}
    layout: bpy.types.UILayout

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return context.engine in cls.COMPAT_ENGINES

    def rows(self, owner: bpy.types.bpy_struct, *names: str) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        for name in names:
            self.layout.prop(owner, name)


class RELUME_PT_render(_Panel, bpy.types.Panel):  # type: ignore[misc]
    bl_label = "relume"
    bl_context = "render"

    def draw(self, context: bpy.types.Context) -> None:
        own = context.scene.relume
        self.rows(own, "quality", *(["seconds"] if own.quality == "TIME" else []), "method", "false_color", "denoise")
        self.rows(context.scene.render, "film_transparent")


class RELUME_PT_passes(_Panel, bpy.types.Panel):  # type: ignore[misc]
    bl_label = "Passes"
    bl_context = "view_layer"

    def draw(self, context: bpy.types.Context) -> None:
        self.rows(context.view_layer, "use_pass_z", "use_pass_normal", "use_pass_object_index")
        self.layout.prop(context.view_layer, "use_pass_diffuse_color", text="Albedo")


CLASSES = (RelumeSettings, RELUME_PT_render, RELUME_PT_passes)


def _shared_panels() -> Iterator[type[bpy.types.Panel]]:
    for panel in bpy.types.Panel.__subclasses__():
        engines = getattr(panel, "COMPAT_ENGINES", ())
        if "BLENDER_RENDER" in engines or engines and panel.__name__ in BORROWED:
            yield panel


def register(engine: str) -> None:
    for own in CLASSES:
        bpy.utils.register_class(own)
    bpy.types.Scene.relume = bpy.props.PointerProperty(type=RelumeSettings)
    for panel in _shared_panels():
        panel.COMPAT_ENGINES.add(engine)


def unregister(engine: str) -> None:
    for panel in _shared_panels():
        panel.COMPAT_ENGINES.discard(engine)
    del bpy.types.Scene.relume
    for own in reversed(CLASSES):
        bpy.utils.unregister_class(own)
