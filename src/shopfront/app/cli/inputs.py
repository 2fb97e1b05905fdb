"""What the commands that read an instance share: its files, and the options for reading them."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from shopfront.app.cli.terminal import bad_input, note, read_bytes
from shopfront.app.formats import Imported, ReadOptions, read_files

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE",
        help="A request or an instance as JSON, a workbook, CSV tables or their folder, or a benchmark file. "
        "A price file among them becomes the tariff. - is standard input.",
    ),
]
Prices = Annotated[Path | None, typer.Option(help="An energy market's price file, to be the shop's tariff.")]
_FLAG_TYPES = {"start": str | None}  # Pydantic reads more forms of timestamp than Typer does.


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each field of `ReadOptions`, and pass them to it as `reading`."""
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[_FLAG_TYPES.get(name, field.annotation), typer.Option(help=field.description)],
        )
        for name, field in ReadOptions.model_fields.items()
    ]

    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            reading = ReadOptions(**{flag.name: arguments.pop(flag.name) for flag in flags})
        except ValidationError:
            raise bad_input("--start", "Give a timestamp such as 2026-03-02T06:00.") from None
        command(**arguments, reading=reading)

    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "reading"]
    run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
    return run


def read_request(paths: Sequence[Path | None], reading: ReadOptions) -> Imported:
    """Read the files, and tell the user what the reader has to say."""
    files = [file for path in paths if path is not None for file in (_tables_in(path) if path.is_dir() else [path])]
    imported = read_files([(file.name, read_bytes(file)) for file in files], reading)
    for text in imported.notes:
        note(f"Note: {text}")
    return imported


def _tables_in(folder: Path) -> list[Path]:
    files = sorted(file for file in folder.glob("[!.]*") if file.suffix.lower() in (".csv", ".tsv"))
    if not files:
        raise bad_input(str(folder), "This is a folder with no CSV files in it.")
    return files
