"""What a scene holds that relume cannot take."""

from collections.abc import Callable
from typing import TypeAlias

Note: TypeAlias = Callable[[str], None]

# Those that come up in several files. They are told once only if their words are the same.
STRAY_ATTRIBUTE = "a colour attribute is taken only as a base colour or a factor of one, and is white elsewhere"
VOLUMES = "volumes are left out, but for absorption in glass"


class Notes:
    """Each is told once, with the first few places where it came up."""

    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = {}

    def about(self, place: str) -> Note:
        return lambda note: self._places.setdefault(note, {}).setdefault(place)

    def lines(self) -> list[str]:
        def listed(places: list[str]) -> str:
            return ", ".join(places[:3]) + (f" and {len(places) - 3} more" if len(places) > 3 else "")

        return [f"{note} ({listed(list(places))})" for note, places in self._places.items()]
