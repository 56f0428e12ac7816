import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[2] / "src/blender"
sys.path[:0] = [str(SOURCE), str(Path(__file__).parent)]


@pytest.fixture(scope="session")
def extension():
    module = importlib.import_module("relume_render")
    module.register()
    yield module
    module.unregister()


@pytest.fixture
def studio(extension, tmp_path, monkeypatch):
    from studio import Studio

    studio = Studio(tmp_path)

    class Spy:
        """Stands between a job and Blender, which gives a script no reports and no way to cancel."""

        def __init__(self, engine):
            self.engine = engine

        def __getattr__(self, name):
            return getattr(self.engine, name)

        def report(self, _, text):
            studio.reports.append(text)

        def update_progress(self, fraction):
            studio.progress.append(fraction)

        def test_break(self):
            return studio.is_cancelled()

    monkeypatch.setattr(extension.engine, "Job", lambda engine: extension.job.Job(Spy(engine)))
    return studio


@pytest.fixture
def archive(tmp_path):
    """The extension's zip, from the wheel that RELUME_WHEEL names, or else from a new one."""
    wheel = ["--wheel", os.environ["RELUME_WHEEL"]] if "RELUME_WHEEL" in os.environ else []
    command = [sys.executable, SOURCE / "package.py", "-o", tmp_path, *wheel]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()
