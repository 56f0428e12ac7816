"""One render: exports the scene, runs relume, and shows its progress."""

import warnings
from time import perf_counter
from typing import Any

import bpy

import relume

from . import result
from .export import Export
from .notes import Notes


class Cancelled(Exception):
    pass


class Job:
    def __init__(self, engine: bpy.types.RenderEngine) -> None:
        self._engine = engine

    def run(self, depsgraph: bpy.types.Depsgraph) -> None:
        notes = Notes()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", relume.RelumeWarning)
            try:
                self._render(depsgraph, notes)
            except Cancelled:
                pass
            except relume.Error as error:
                self._engine.error_set(str(error))
                self._engine.report({"ERROR"}, f"relume: {error}")
        for line in dict.fromkeys([*notes.lines(), *(str(warning.message) for warning in caught)]):
            self._engine.report({"WARNING"}, f"relume: {line}")

    def _render(self, depsgraph: bpy.types.Depsgraph, notes: Notes) -> None:
        start, scene, layer = perf_counter(), depsgraph.scene_eval, depsgraph.view_layer_eval
        self._engine.update_stats("", "Reading the scene")
        export = Export(depsgraph, notes)
        converted = export.scene(self._check)

        def show(picture: relume.Picture) -> None:
            tile = self._engine.begin_result(0, 0, *picture.size, layer=layer.name, view=self._engine.active_view_get())
            result.write(tile.layers[0], picture, scene, export.indices)
            self._engine.end_result(tile)

        settings = _settings(scene, layer, perf_counter() - start)
        picture = converted.render(progress=self._progress, preview=show, **settings)
        show(picture)
        figures = picture.statistics
        noise = f", noise at {figures['estimated_psnr']:.1f} dB" if figures["estimated_psnr"] else ""
        self._engine.update_stats("", f"{figures['samples_per_pixel']:.0f} samples a pixel{noise}")

    def _check(self) -> None:
        if self._engine.test_break():
            raise Cancelled

    def _progress(self, stage: str, fraction: float) -> None:
        self._check()
        self._engine.update_stats("", f"{stage.capitalize()}: {fraction:.0%}")
        self._engine.update_progress(fraction if stage == "render" else 0.0)


def _settings(scene: bpy.types.Scene, layer: bpy.types.ViewLayer, spent: float) -> dict[str, Any]:
    own, render = scene.relume, scene.render
    budget = dict(time=max(own.seconds - spent, 0.0)) if own.quality == "TIME" else dict(quality=own.quality.lower())
    return dict(
        method=own.method.lower(),
        false_color="illuminance" if own.false_color else None,
        # Noise that stands still through an animation looks like dirt on the lens.
        seed=abs(scene.frame_current),
        noisy=not own.denoise,
        transparent=render.film_transparent and not own.false_color,
        passes=any(getattr(layer, option) for option in result.PASSES),
        threads=render.threads if render.threads_mode == "FIXED" else None,
        **budget,
    )
