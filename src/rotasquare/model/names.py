"""Looks up names as people type them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.words import listed

_LABELLED = re.compile(r"(.+?) \(.*\)")  # namesakes are told apart as `Name (detail)`


def fold(text: str) -> str:
    """The form in which two spellings are the same name: case and spacing do not count."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


class Directory:
    """Finds the position of a name among the agents, the items or the rounds."""

    def __init__(self, names: Sequence[str], noun: str) -> None:
        self.names = names
        self.noun = noun

    def matches(self, name: str) -> list[int]:
        """Every position that `name` could mean: several when it is shared, none when it is unknown."""
        if name in self._exact:
            return [self._exact[name]]
        return self._folded.get(fold(name)) or self._unlabelled.get(fold(name), [])

    def position(self, name: str) -> int:
        found = self.matches(name)
        if not found:
            raise InputError(f'there is no {self.noun} called "{name}".{did_you_mean(name, self.names)}')
        if len(found) > 1:
            labels = listed([f'"{self.names[position]}"' for position in found])
            raise InputError(f'"{name}" fits more than one {self.noun}: {labels}. Write the one you mean.')
        return found[0]

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def _folded(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, name in enumerate(self.names):
            positions[fold(name)].append(position)
        return dict(positions)

    @cached_property
    def _unlabelled(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, name in enumerate(self.names):
            if labelled := _LABELLED.fullmatch(name):
                positions[fold(labelled[1])].append(position)
        return {name: shared for name, shared in positions.items() if len(shared) > 1}
