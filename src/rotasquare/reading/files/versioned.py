"""Files that state a format number, so that one from a later release is refused and not misread."""

import json
from typing import Any

from rotasquare.model.errors import InputError
from rotasquare.reading.cells import whole
from rotasquare.reading.files.encodings import decode


def check_format(file: str, stated: object, known: int) -> None:
    found = whole(str(stated).strip())
    if found is None or found < 1:
        raise InputError(f'{file}: its format number, "{stated}", is damaged.')
    if found > known:
        raise InputError(
            f"{file}: this file has format {found}, from a newer release of rotasquare; "
            f"this one reads up to format {known}. Upgrade rotasquare to open it."
        )


def json_object(file: str, data: bytes, known: int) -> dict[str, Any]:
    """The content of a file that starts with a brace, up to the format `known`."""
    text = decode(file, data).text
    try:
        content: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: the JSON is damaged or cut off: {error}.") from None
    check_format(file, content.get("format", known), known)
    return content
