"""What settles a file that could be read in two ways."""

from typing import Literal

from shopfront.solvers.schema import Document

Format = Literal["json", "xlsx", "csv", "fjsplib", "jsplib", "taillard", "hybrid"]


class ReadOptions(Document):
    """How to read a file. Each is needed only where the file does not tell."""

    format: Format | None = None
    """The kind of file. By default it is told from the content."""
    encoding: str | None = None
    """The code page of text that is not Unicode, such as `cp1252` or `cp1256`."""
