"""Opens any CSV, TSV, XLSX, XLS or ODS file, going by its content and not its name."""

import os
from pathlib import Path

from rotasquare.model.errors import InputError
from rotasquare.reading.files.delimited import split_text
from rotasquare.reading.files.encodings import decode
from rotasquare.reading.files.limits import MAX_FILE_BYTES
from rotasquare.reading.files.sheet import Sheet, Source

FilePath = str | os.PathLike[str]

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FOREIGN_STARTS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"{\\rtf": "a word-processor document",
}


def load(path: FilePath, *, encoding: str | None = None, separator: str | None = None) -> Source:
    """The sheets of a file, of which at least one holds something."""
    return parse(*read_bytes(path), encoding=encoding, separator=separator)


def named_sheet(source: Source, name: str) -> Sheet:
    """The sheet of that name, or else the first that holds a table."""
    filled = [sheet for sheet in source.sheets if sheet.rows]
    tables = (sheet for sheet in filled if len(sheet.rows) > 1 and not sheet.hidden)
    return source.named(name) or next(tables, filled[0])


def read_bytes(path: FilePath) -> tuple[str, bytes]:
    """The path as messages give it, and the content."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
    file = os.fsdecode(path)
    try:
        if Path(file).is_dir():
            raise InputError(f"{file}: this is a folder, not a file.")
        with Path(file).open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else stream.read(MAX_FILE_BYTES + 1)  # a pipe has no size
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{file}: there is no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: the file cannot be opened: {getattr(error, 'strerror', error)}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{file}: the file is too large; the limit is 100 MB.")
    if not data:
        raise InputError(f"{file}: the file is empty.")
    return file, data


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_STARTS)


def parse(file: str, data: bytes, *, encoding: str | None = None, separator: str | None = None) -> Source:
    if is_workbook(data):
        from rotasquare.reading.files.workbook import open_workbook

        source = open_workbook(file, data)
    else:
        source = _text_source(file, data, encoding, separator)
    if not any(sheet.rows for sheet in source.sheets):
        raise InputError(f"{file}: the file is empty: no cell holds anything.")
    return source


def _text_source(file: str, data: bytes, encoding: str | None, separator: str | None) -> Source:
    for start, what in _FOREIGN_STARTS.items():
        if data.startswith(start):
            raise _not_a_table(file, what)
    decoded = decode(file, data, encoding)
    opening = "".join(decoded.text[:200].split()).lower()
    if opening.startswith(("<!doctype", "<html", "<?xml", "<table", "<head", "<meta")):
        raise _not_a_table(file, "a web page or XML")
    if opening.startswith(('{"', "[{", "[[")):
        raise _not_a_table(file, "JSON")
    return Source(file, (split_text(file, decoded.text, separator),), decoded.encoding, decoded.warnings)


def _not_a_table(file: str, what: str) -> InputError:
    return InputError(f"{file}: this is {what}, not a table. Save the table as CSV, XLSX, XLS or ODS.")
