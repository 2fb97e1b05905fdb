"""From any file that a user brings to a request."""

from collections.abc import Sequence
from typing import Any

from shopfront.app.formats import benchmarks
from shopfront.app.formats.imported import Imported, refusal
from shopfront.app.formats.json_text import read_json_text
from shopfront.app.formats.options import ReadOptions
from shopfront.app.formats.text import decode_text


def read_file(data: bytes, name: str = "", options: ReadOptions | None = None) -> dict[str, Any]:
    """The request that a file stands for, as JSON that is yet to be validated."""
    request: dict[str, Any] = read_files([(name, data)], options).checked()
    return request


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions | None = None) -> Imported:
    """The request that named files stand for together, with the places of its parts."""
    options = options or ReadOptions()
    ((name, data),) = files
    notes: list[str] = []
    text = decode_text(data, options.encoding, notes)
    if options.format == "json" or (options.format is None and text.lstrip().startswith(("{", "["))):
        imported = read_json_text(text)
        if not isinstance(imported.document, dict):
            raise refusal("invalid_type", "The JSON must be an object: a request or an instance.")
        if "instance" not in imported.document:
            imported = imported.under("instance")
    else:
        imported = benchmarks.read_benchmark(text, name, options.format)
    imported.notes += notes
    return imported
