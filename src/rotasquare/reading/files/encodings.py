"""From bytes to text: a byte order mark, then UTF-8, then the most plausible older encoding."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass

from rotasquare.model.errors import InputError
from rotasquare.model.words import listed

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
# Encodings of the Latin script, likeliest first, with the accented letters of the languages that use them.
_ALPHABETS = (
    ("windows-1252", _WESTERN),
    ("windows-1252", "áðéíóúýþæö"),
    ("mac-roman", _WESTERN),
    ("cp850", _WESTERN),
    ("windows-1250", "áčďéěíňóřšťúůýžäľĺôŕ"),
    ("windows-1250", "ąćęłńóśźż"),
    ("windows-1250", "čćđšžéö"),
    ("windows-1250", "ăâîşţ"),
    ("iso-8859-2", "ąćęłńóśźż"),
    ("windows-1254", "çğıöşüâîİ"),
    ("windows-1257", "ąčęėįšųūžāēģīķļņ"),
)
_OTHER_SCRIPTS = [
    "cp1251",
    "koi8_r",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "big5",
    "euc_kr",
]
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n\x80-\xff]{0,40}[\x80-\xff][^,;\t\r\n]{0,80}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_PUNCTUATION = re.compile(r"[’´·\xa0]|(?<![a-z])[^\w\x00-\x7f](?![a-z])|[“„«‘¿¡](?=\w)|[”»…](?!\w)")
_SAMPLE = 200_000


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    warnings: tuple[str, ...] = ()


def decode(file: str, data: bytes, encoding: str | None = None) -> Decoded:
    if encoding is not None:
        decoded = _decode_as(file, data, encoding)
    elif certain := _marked(data):
        decoded = _decode_as(file, data, certain)
    else:
        decoded = _decode_unmarked(file, data)
    text = decoded.text.lstrip("\ufeff").rstrip("\x1a")
    if "\x00" in text or len(_CONTROL.findall(text[:4000])) > max(2, len(text[:4000]) // 50):
        raise _not_text(file)
    return Decoded(text, decoded.encoding, decoded.warnings)


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 4 and even.count(0) < len(even) / 20:
        return "utf-16-le"
    if even.count(0) > len(even) / 4 and odd.count(0) < len(odd) / 20:
        return "utf-16-be"
    return None


def _decode_as(file: str, data: bytes, encoding: str) -> Decoded:
    try:
        text = data.decode(encoding)
        text.encode()  # a few codecs let lone surrogates through, which nothing could print
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{file}, line {line}: this is not {encoding} text. "
            "The file is damaged or cut off, or needs another --encoding."
        ) from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f'Unknown encoding "{encoding}". Try utf-8, utf-16 or windows-1252.') from None
    return Decoded(text, encoding)


def _decode_unmarked(file: str, data: bytes) -> Decoded:
    with suppress(UnicodeDecodeError):
        return Decoded(data.decode(), "utf-8")
    if b"\x00" in data:
        raise _not_text(file)
    lines = data.splitlines(keepends=True)
    older = [line for line in lines if not _is_utf8(line)]
    encoding = _guess(file, b"\n".join(dict.fromkeys(_FOREIGN_CELL.findall(b"".join(older)[:_SAMPLE]))))
    # Rows pasted together from two programs can be in two encodings.
    mixed = encoding == "windows-1252" and sum(not line.isascii() for line in lines) > len(older)
    if mixed:
        data = b"".join(
            line if _is_utf8(line) else line.decode(encoding, "replace").encode() for line in lines
        )
    text = _decode_as(file, data, "utf-8" if mixed else encoding).text
    cells = re.split(r'[,;\t\r\n"]', b"".join(older)[:_SAMPLE].decode(encoding, "replace"))
    samples = list(dict.fromkeys(f'"{cell.strip()[:40]}"' for cell in cells if not cell.isascii()))
    warning = (
        f"{file} does not state its encoding, and {encoding} was a guess. "
        f"If {listed(samples[:4])} looks wrong, give --encoding."
    )
    return Decoded(text, encoding, (warning,))


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True


def _guess(file: str, sample: bytes) -> str:
    """A general detector confuses the Latin encodings on short names, so it judges only other scripts."""
    in_runs = sum(map(len, re.findall(rb"(?:[\x80-\xff][@-~]?){2,}[\x80-\xff]{2}|[\x80-\xff]{3,}", sample)))
    if in_runs > sum(byte > 127 for byte in sample) / 2:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, threshold=0.5).best()
        if best is None:
            raise InputError(f"{file}: the text is in no encoding that could be recognised. Give --encoding.")
        return best.encoding
    return min(_ALPHABETS, key=lambda pair: _oddness(sample.decode(pair[0], "replace"), pair[1]))[0]


def _oddness(text: str, alphabet: str) -> int:
    """How many characters a writer with this alphabet would not have typed."""
    text = _PUNCTUATION.sub(lambda mark: "\ufffd" * (mark[0] == "\ufffd") or " ", text)
    foreign = [(at, letter) for at, letter in enumerate(text) if not letter.isascii()]
    strange = sum(letter not in alphabet and letter.lower() not in alphabet + "ªº" for _, letter in foreign)
    return strange + sum(letter.isupper() and text[at - 1 : at].islower() for at, letter in foreign)


def _not_text(file: str) -> InputError:
    return InputError(
        f"{file}: this is neither text nor a workbook. It is damaged, encrypted or another kind of file; "
        "save the table as CSV, XLSX, XLS or ODS."
    )
