"""What is wrong with a user's input, and where."""

from collections.abc import Iterable

from shopfront.solvers.schema import Document


class Fault(Document):
    """One thing wrong with the input."""

    pointer: str
    """JSON pointer to the place in the document."""
    code: str
    """Stable name of the kind of fault."""
    detail: str
    """The cause, in the plant's own ids."""
    place: str | None = None
    """For a file: the sheet, row and column, or the line."""
    option: str | None = None
    """For a file that can be read in several ways: the import option that settles it."""
    choices: list[str] | None = None
    """The values of that option to choose from."""


class InvalidInputError(Exception):
    """Input that cannot be used. Carries every fault that was found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__("; ".join(f"{fault.place or fault.pointer}: {fault.detail}" for fault in self.faults))


def pointer(*path: str | int) -> str:
    """The RFC 6901 pointer of a path."""
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in path)
