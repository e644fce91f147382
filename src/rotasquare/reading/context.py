"""What one run of `read` knows so far, and what it has to tell the user."""

from dataclasses import dataclass, field

from rotasquare.model.errors import InputError
from rotasquare.reading.columns import Column
from rotasquare.reading.items import Catalogue
from rotasquare.reading.options import ReadOptions
from rotasquare.reading.table import Table


@dataclass
class Context:
    file: str
    options: ReadOptions
    catalogue: Catalogue | None = None  # the items table
    named: list[Column] = field(default_factory=list)  # by the option name_columns
    ignored: list[Column] = field(default_factory=list)  # by the option ignore
    notes: list[str] = field(default_factory=list)  # sentences for the description
    warnings: list[str] = field(default_factory=list)
    decimal: str | None = None

    # A preview goes on past an option that is missing, and shows how far a failed run came.
    previewing: bool = False
    missing: dict[str, str] = field(default_factory=dict)  # the message for each such option
    suggested: dict[str, int] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    table: Table | None = None

    def ask_for(self, options: list[str], message: str) -> None:
        """Stops for lack of these options. A preview returns instead, and the caller carries on by guess."""
        if not self.previewing:
            raise InputError(message)
        self.missing.update(dict.fromkeys(options, message))
