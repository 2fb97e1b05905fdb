"""Zip archives, workbooks among them, opened within a limit on what they unpack to."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from shopfront.app.formats.imported import refusal

MAX_UNPACKED_BYTES = 64 * 2**20
_MAX_MEMBERS = 1000
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)


class Unpacker:
    """Opens the archives of one import. They share one allowance."""

    def __init__(self, limit: int = MAX_UNPACKED_BYTES) -> None:
        self.limit = limit
        self._unpacked = 0

    def names(self, data: bytes, name: str) -> list[str]:
        """The members' names. Counts their sizes against the limit, and unpacks nothing."""
        with _opened(data, name) as archive:
            members = archive.infolist()
        self._unpacked += sum(member.file_size for member in members)  # zipfile reads no more than this declares.
        if self._unpacked > self.limit or len(members) > _MAX_MEMBERS:
            limits = f"{self.limit / 2**20:.4g} MiB in {_MAX_MEMBERS} files"
            found = f"{self._unpacked / 2**20:.4g} MiB in {len(members)} files"
            raise refusal("too_large", f"It unpacks to {found}, and the limit is {limits}.", name or None)
        # Only these two are unpacked a piece at a time; a piece of bzip2 or LZMA can be of any size.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise refusal("damaged_file", "It is compressed in an unusual way. Zip it with Deflate.", name or None)
        return [member.filename for member in members]

    def files(self, data: bytes, name: str) -> list[tuple[str, bytes]]:
        """The members of an archive whose `names` were taken, without what operating systems leave in it."""
        files = []
        with _opened(data, name) as archive:
            for member in archive.infolist():
                path = PurePosixPath(member.filename)
                if not member.is_dir() and not any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts):
                    with archive.open(member) as content:
                        files.append((path.name, content.read(member.file_size)))
        return files


def repack(data: bytes, name: str) -> bytes:
    """The archive uncompressed, with no member larger than it declares, for a library that trusts it."""
    with _opened(data, name) as archive:
        members = [(member.filename, archive.open(member).read(member.file_size)) for member in archive.infolist()]
    return write_zip(dict(members).items(), zipfile.ZIP_STORED)


def write_zip(files: Iterable[tuple[str, bytes]], compression: int = zipfile.ZIP_DEFLATED) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", compression) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return out.getvalue()


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except _DAMAGE:
        detail = "It is damaged, cut short or protected by a password. Save it again."
        raise refusal("damaged_file", detail, name or None) from None
