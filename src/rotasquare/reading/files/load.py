"""Opens any CSV, TSV, XLSX, XLS or ODS file, going by its content and not its name."""

import os
import sys
from pathlib import Path
from typing import Any

from rotasquare.model.errors import InputError
from rotasquare.model.messages import Message, Option
from rotasquare.model.words import listed
from rotasquare.reading.files.delimited import split_text
from rotasquare.reading.files.encodings import decode
from rotasquare.reading.files.limits import MAX_FILE_BYTES
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.vocabulary import SECRET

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
    if is_frame(path):
        return _frame_source(path)
    return parse(*read_bytes(path), encoding=encoding, separator=separator)


def is_frame(given: object) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    return pandas is not None and isinstance(given, pandas.DataFrame)


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def is_table(given: object) -> bool:
    return is_path(given) or is_frame(given)


def _frame_source(frame: Any) -> Source:
    """The frame as a spreadsheet would hold it. Its index is a column, unless it only numbers the rows."""
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        names = ["" if name is None else name for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    levels = (list(filter(None, map(str, c if isinstance(c, tuple) else [c]))) for c in frame.columns)
    rows = [[" ".join([*level[:1], *(f"[{part}]" for part in level[1:])]) for level in levels]]
    for row in frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None):
        rows.append([str(cell).removesuffix(".0" * isinstance(cell, float)) for cell in row])
    filled = [at for at, row in enumerate(rows) if "".join(row).strip()]
    if not filled:
        raise InputError("The data frame is empty.")
    sheet = Sheet("the data frame", None, [rows[at] for at in filled], [at + 1 for at in filled])
    return Source(sheet.file, (sheet,))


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
        from rotasquare.reading.files.workbook import only_file, open_workbook

        data = only_file(file, data)
    source = open_workbook(file, data) if is_workbook(data) else _text_source(file, data, encoding, separator)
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
    sheet = split_text(file, decoded.text, separator)
    warnings = (encoding_warning(file, decoded.encoding, sheet.rows),) if decoded.is_guess else ()
    return Source(file, (sheet,), decoded.encoding, warnings)


def encoding_warning(file: str, encoding: str, rows: list[list[str]]) -> Message:
    secret = {at for row in rows[:10] for at, cell in enumerate(row[:200]) if SECRET.within(cell)}
    cells = (cell for row in rows for at, cell in enumerate(row) if at not in secret and not cell.isascii())
    samples = listed([f'"{cell.strip()[:40]}"' for cell in dict.fromkeys(cells)][:4]) or "a name"
    guess = f"{file} does not state its encoding, and {encoding} was a guess."
    return Message(f"{guess} If {samples} looks wrong, give ", Option("encoding"), ".")


def _not_a_table(file: str, what: str) -> InputError:
    return InputError(f"{file}: this is {what}, not a table. Save the table as CSV, XLSX, XLS or ODS.")
