"""A document that was read from a file, and the way back from its parts to places in that file."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from shopfront.solvers.faults import Fault, InvalidInputError

Parsed = TypeVar("Parsed")
Locator = Callable[[Collection[str]], Mapping[str, str]]
"""From JSON pointers, to the places in the file of those that it knows."""


def refusal(code: str, detail: str, place: str | None = None) -> InvalidInputError:
    """The error for a file that cannot be read any further."""
    return InvalidInputError([Fault(pointer="", code=code, detail=detail, place=place)])


def ancestors(pointer: str) -> list[str]:
    """A pointer, then its parent, and so on short of the root."""
    parts = pointer.split("/")
    return ["/".join(parts[:length]) for length in range(len(parts), 1, -1)]


@dataclass
class Imported:
    document: Any
    """Decoded JSON, not yet validated."""
    locate: Locator = lambda pointers: {}
    notes: list[str] = field(default_factory=list)
    """What the user should know about how the file was read."""
    faults: list[Fault] = field(default_factory=list)
    """Faults that did not stop the reading, held back so that they are listed with those of validation."""

    def parse(self, validate: Callable[[Any], Parsed]) -> Parsed:
        """Validate the document. Every fault, the reader's and the validator's, is raised with its place."""
        try:
            parsed = validate(self.document)
        except InvalidInputError as error:
            known = {fault.pointer for fault in self.faults}
            fresh = [fault for fault in error.faults if known.isdisjoint(ancestors(fault.pointer))]
            raise InvalidInputError([*self.faults, *self.placed(fresh)]) from None
        if self.faults:
            raise InvalidInputError(self.faults)
        return parsed

    def checked(self) -> Any:
        """The document, unless the reader found faults in it."""
        return self.parse(lambda document: document)

    def placed(self, faults: list[Fault]) -> list[Fault]:
        """The faults, each with the place of the nearest part that the file has."""
        places = self.locate({pointer for fault in faults for pointer in ancestors(fault.pointer)})

        def place(fault: Fault) -> str | None:
            return fault.place or next((places[at] for at in ancestors(fault.pointer) if at in places), None)

        return [fault.model_copy(update={"place": place(fault)}) for fault in faults]

    def under(self, key: str) -> "Imported":
        """The same, as the one field of an object."""
        prefix = f"/{key}"

        def locate(pointers: Collection[str]) -> dict[str, str]:
            inner = {pointer.removeprefix(prefix) for pointer in pointers if pointer.startswith(prefix + "/")}
            return {prefix + pointer: place for pointer, place in self.locate(inner).items()}

        faults = [fault.model_copy(update={"pointer": prefix + fault.pointer}) for fault in self.faults]
        return Imported({key: self.document}, locate, self.notes, faults)
