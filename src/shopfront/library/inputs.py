"""From whatever a caller has in hand, files, dicts or objects, to a valid request."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from shopfront import examples
from shopfront.app.formats import Imported, ReadOptions
from shopfront.app.formats.reading import read_sorted
from shopfront.app.formats.text import decode_text
from shopfront.library.display import FilePath, suffix_of
from shopfront.solvers.basics.faults import pointer
from shopfront.solvers.documents.request import Request
from shopfront.solvers.plan.instance import PlanInstance
from shopfront.solvers.shop.instance import ShopInstance
from shopfront.solvers.validation import parse_document, parse_request

Source = FilePath | Sequence[FilePath] | Mapping[str, Any] | Request | ShopInstance | PlanInstance
"""A file, a folder of CSV tables, several files, or a request or an instance as a dict or an object."""

_ROLES = ("prices", "carbon", "baseline")
_FOR_FILES = (*ReadOptions.model_fields, *_ROLES)


class Shop(ShopInstance):
    """A `ShopInstance` whose `kind` goes without saying."""

    kind: Literal["shop"] = "shop"


class ReadNote(UserWarning):
    """What was assumed or left out in reading a file."""


def read(source: Source, /, **settings: Any) -> Request:
    """The valid request that the source stands for. Raises `InvalidInputError` with every fault and its place.

    A setting is a field of the request, such as `time_limit`, which overrides the source's; an option for reading
    files, such as `decimal`; or the path of a file of `prices`, `carbon` or a `baseline`. `None` is no setting.
    """
    settings = {name: plain(value) for name, value in settings.items() if value is not None}
    imported = _imported(source, settings)
    settings = {name: value for name, value in settings.items() if name not in _FOR_FILES}
    request = imported.document
    if settings.get("algorithm") not in (None, request.get("algorithm", "auto")):
        request.pop("parameters", None)  # they were for another method
    request.update(settings)
    imported.elsewhere |= {pointer(name): f"the argument {name}" for name in settings}
    tell(imported.notes)
    return imported.parse(parse_request)


def write(source: Source, path: FilePath) -> None:
    """Save a request as `.json`, as a workbook (`.xlsx`), or as CSV tables in a `.zip`."""
    from shopfront.app.formats import workbooks

    writers = {"json": as_json, "xlsx": workbooks.request_workbook, "zip": workbooks.request_csv_zip}
    Path(path).write_bytes(writers[suffix_of(path, writers)](read(source)))


def example(name: str = examples.QUICK_START) -> Request:
    """One of the requests that ship with Shopfront."""
    if name not in examples.names():
        raise ValueError(f"There is no example {name!r}. There are: {', '.join(examples.names())}.")
    return parse_request(examples.load(name))


def as_json(document: BaseModel) -> bytes:
    """Of a document that has just been parsed. What was not given is left out, as a server may tell that apart."""
    return document.model_dump_json(exclude_unset=True).encode()


def plain(value: Any) -> Any:
    """A copy made of dicts, lists and Python's own numbers, so that objects are validated anew after any change."""
    if value is None or type(value) in (str, float, int, bool):
        return value
    if isinstance(value, BaseModel):
        return {
            key: plain(getattr(value, name))
            for name, key, default in _fields_of(type(value))
            if name in value.model_fields_set or name == "kind" or getattr(value, name) != default
        }
    if isinstance(value, Mapping):
        return {plain(name): plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return plain(value.tolist()) if hasattr(value, "tolist") else value  # NumPy's and pandas' numbers and arrays


@cache
def _fields_of(model: type[BaseModel]) -> list[tuple[str, str, Any]]:
    """Each with its key in a document, and its default."""
    return [
        (name, field.alias or name, field.get_default(call_default_factory=True))
        for name, field in model.model_fields.items()
    ]


def tell(notes: Sequence[str]) -> None:
    for note in notes:
        warnings.warn(note, ReadNote, stacklevel=3)


def reading_of(settings: Mapping[str, Any]) -> ReadOptions:
    """The options for reading files that are among these settings."""
    given = {name: plain(settings[name]) for name in ReadOptions.model_fields if settings.get(name) is not None}
    if isinstance(mapping := given.get("mapping"), str | PathLike):
        given["mapping"] = decode_text(Path(mapping).read_bytes())
    elif mapping is not None:
        given["mapping"] = json.dumps(mapping)
    return parse_document(ReadOptions, given)


def _imported(source: Source, settings: Mapping[str, Any]) -> Imported:
    if isinstance(source, Mapping | BaseModel):
        if options := [name for name in _FOR_FILES if name in settings]:
            raise TypeError(f"{', '.join(options)}: only for reading files. Set it in the instance itself.")
        document = plain(source)
        return Imported(document if "instance" in document else {"instance": document})
    paths = [source] if isinstance(source, str | PathLike) else source
    if not isinstance(paths, Sequence) or not all(isinstance(path, str | PathLike) for path in paths):
        raise TypeError(f"Give a path, a list of paths, a dict, a Request or an instance, not {type(source).__name__}.")
    from shopfront.app.cli.inputs import sort_paths  # Only here: it brings in the whole command line.

    beside = {role: Path(settings[role]) for role in _ROLES if role in settings}
    return read_sorted(sort_paths([Path(path) for path in paths], reading_of(settings), **beside))[0]
