"""The example requests that ship with Shopfront."""

import json
from functools import cache
from pathlib import Path
from typing import Any

QUICK_START = "quick-start"

_PACKAGE = Path(__file__).parent
# A wheel carries a copy of the checkout's examples/.
_FOLDER = _PACKAGE / "example_files" if (_PACKAGE / "example_files").is_dir() else _PACKAGE.parents[1] / "examples"


@cache
def names() -> tuple[str, ...]:
    """The quick start comes first."""
    return tuple(sorted((path.stem for path in _FOLDER.glob("*.json")), key=lambda name: (name != QUICK_START, name)))


def load(name: str) -> dict[str, Any]:
    """A fresh copy of the request, whose `name` is its title. Raises `KeyError` where there is no such example."""
    if name not in names():
        raise KeyError(name)
    request: dict[str, Any] = json.loads((_FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    return request
