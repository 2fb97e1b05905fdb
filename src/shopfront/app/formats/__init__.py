"""Users' files in, and results out. The readers' entry points are here; the writers are in `exports`."""

from shopfront.app.formats.imported import Imported
from shopfront.app.formats.json_text import decode_json, read_json
from shopfront.app.formats.options import ReadOptions
from shopfront.app.formats.reading import read_file, read_files

__all__ = ["Imported", "ReadOptions", "decode_json", "read_file", "read_files", "read_json"]
