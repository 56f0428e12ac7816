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
    # A script is not given the reports of a render.
    monkeypatch.setattr(
        extension.RelumeEngine, "report", lambda _, __, text: studio.reports.append(text), raising=False
    )
    return studio


@pytest.fixture
def archive(tmp_path):
    """The extension's zip, from the wheel that RELUME_WHEEL names, or else from a new one."""
    wheel = ["--wheel", os.environ["RELUME_WHEEL"]] if "RELUME_WHEEL" in os.environ else []
    command = [sys.executable, SOURCE / "package.py", "-o", tmp_path, *wheel]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()
