import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import relume

ROOT = Path(__file__).parents[2]


def arguments(function):
    """Those that may be given by place come before a `*`, and each has its default."""
    for own in inspect.signature(function).parameters.values():
        if own.kind is own.VAR_KEYWORD:
            keywords = typing.get_args(own.annotation)
            yield from (f"*{name}" for name in (keywords[0].__annotations__ if keywords else ()))
        elif own.name != "self" and own.kind is not own.VAR_POSITIONAL:
            default = "" if own.default is own.empty else f"={own.default!r}".replace(" ", "")
            yield f"{'*' if own.kind is own.KEYWORD_ONLY else ''}{own.name}{default}"


def public():
    for name in relume.__all__:
        item = getattr(relume, name)
        yield name, item
        for member in vars(item) if inspect.isclass(item) else ():
            if not member.startswith("_") and member not in getattr(item, "__dataclass_fields__", ()):
                yield f"{name}.{member}", getattr(item, member)


def offered():
    def of(item):
        if inspect.isclass(item) and issubclass(item, Exception):
            return [f"*{base.__name__}" for base in item.__bases__]
        takes_core = inspect.isclass(item) and "_core." in str(inspect.signature(item))
        return list(arguments(item)) if callable(item) and not takes_core else []

    return {name: of(item) for name, item in public()}


def test_every_name_and_argument_that_was_released_is_kept():
    now = offered()
    released = {
        name: words for name, *words in map(str.split, (ROOT / "tests/frozen/python.txt").read_text().splitlines())
    }
    for name, words in released.items():
        by_place = [word for word in words if not word.startswith("*")]
        assert set(words) <= set(now[name]) and now[name][: len(by_place)] == by_place, name
    assert now.keys() <= released.keys(), "a new name is kept for ever: add it to tests/frozen/python.txt"


def test_it_ships_its_types_and_its_docstrings(tmp_path):
    assert [name for name, item in public() if not item.__doc__] == []
    assert (Path(relume.__file__).parent / "py.typed").exists()
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "relume._core"], cwd=tmp_path, check=True)


@pytest.mark.filterwarnings("default::relume.RelumeWarning")
def test_the_manuals_examples_run(tmp_path, monkeypatch):
    (tmp_path / "scenes").symlink_to(ROOT / "scenes")
    monkeypatch.chdir(tmp_path)
    examples, names = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL), {}
    for example in examples:
        exec(example, names)
    assert len(examples) > 3 and names["pixels"].shape[2] == 3
