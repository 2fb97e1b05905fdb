"""Looks at a large document field by field, which is several times faster than object by object."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

from pydantic import BaseModel

Columns = dict[tuple[type[BaseModel], str, type], list[Any]]  # by class, field, and the type of the values

D = TypeVar("D", bound=BaseModel)
T = TypeVar("T")

_CONTAINERS = {list, tuple, dict}
_remembered: ContextVar[dict[tuple[int, object], tuple[BaseModel, Any]] | None] = ContextVar("columns", default=None)


@contextmanager
def columns_remembered() -> Iterator[None]:
    """For code that asks many questions of documents and changes none: each is gone through once."""
    known = _remembered.get()
    token = _remembered.set({} if known is None else known)
    try:
        yield
    finally:
        _remembered.reset(token)


def remembered(document: D, question: Callable[[D], T]) -> T:
    """The answer, which is kept while columns are remembered."""
    known, key = _remembered.get(), (id(document), question)
    if known is None:
        return question(document)
    if key not in known:
        known[key] = document, question(document)
    answer: T = known[key][1]
    return answer


def columns_of(document: BaseModel) -> Columns:
    """The values of each field, wherever its objects are in the document, as `column` gives them."""
    return remembered(document, _columns)


def values_in(document: BaseModel, shape: type[BaseModel], field: str) -> list[Any]:
    found = (values for key, values in columns_of(document).items() if key[1] == field and issubclass(key[0], shape))
    return list(chain.from_iterable(found))


def column(objects: Iterable[object], field: str) -> list[Any]:
    """A field's values over all the objects, with lists and tables flattened. 0, None and the like are left out."""
    return _flattened(map(attrgetter(field), objects))[0]


def transposed(rows: Iterable[Iterable[Any]], width: int) -> list[list[Any]]:
    """With one visit to each row: most of the time goes into fetching it from memory."""
    cells = list(chain.from_iterable(rows))
    return [cells[index::width] for index in range(width)]


def cells_of(shape: type[BaseModel], objects: Iterable[BaseModel]) -> dict[str, list[Any]]:
    """Each field's value in each of the objects."""
    fields = list(shape.model_fields)
    rows = map(itemgetter(*fields), map(attrgetter("__dict__"), objects))
    return dict(zip(fields, transposed(rows, len(fields)) if len(fields) > 1 else [list(rows)], strict=True))


def fields_getter(*fields: str) -> Callable[[BaseModel], tuple[Any, ...]]:
    """As `attrgetter` for two or more fields, in a third of the time that Pydantic's attributes take."""
    getter = itemgetter(*fields)
    return lambda document: getter(document.__dict__)


def _columns(document: BaseModel) -> Columns:
    found: Columns = {}
    waiting: list[tuple[type[BaseModel], list[Any]]] = [(type(document), [document])]
    while waiting:
        shape, objects = waiting.pop()
        for field, cells in cells_of(shape, objects).items():
            values, kinds = _flattened(cells)
            for kind in kinds:
                alike = values if len(kinds) == 1 else [value for value in values if type(value) is kind]
                found.setdefault((shape, field, kind), []).extend(alike)
                if issubclass(kind, BaseModel):
                    waiting.append((kind, alike))
    return found


def _flattened(cells: Iterable[Any]) -> tuple[list[Any], set[type]]:
    values = list(filter(None, cells))
    while not _CONTAINERS.isdisjoint(kinds := set(map(type, values))):
        values = list(filter(None, chain.from_iterable(values if kinds == {list} else map(_items, values))))
    return values, kinds


def _items(value: Any) -> Iterable[Any]:
    items: Iterable[Any] = value.values() if type(value) is dict else value if type(value) in _CONTAINERS else (value,)
    return items
