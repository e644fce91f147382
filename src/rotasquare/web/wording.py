"""The library's messages name the command's flags. The page has fields instead."""

import re

_FIELDS = {
    "capacity": "Capacity",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "header-row": "Header row",
    "ignore": "Columns to ignore",
    "items": "Items table",
    "layout": "Layout",
    "minimum": "Minimum",
    "name-columns": "Columns with names",
    "partial": "Allow free slots",
    "people": "Class list",
    "points": "Points",
    "ranks": "Ranks",
    "rounds": "Rounds",
    "rules": "Rules table",
    "scores": "Scores",
    "separator": "Separator",
    "sheet": "Sheet",
}
_PHRASES = {
    "Give it to `check` or to --from.": "Start with the wishes, and then add it as the “Earlier schedule”.",
    "`rotasquare template`": "the template",
}
_FLAG = re.compile(rf"(?<![^\s(])--({'|'.join(_FIELDS)})(?![\w-])")


def in_page_words(message: str) -> str:
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    return _FLAG.sub(lambda flag: f"“{_FIELDS[flag[1]]}”", message)
