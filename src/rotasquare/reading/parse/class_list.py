"""Matches the class list with the answers: whoever on it never answered is placed too."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

from rotasquare.model.errors import InputError
from rotasquare.model.names import fold
from rotasquare.model.spelling import near_miss
from rotasquare.model.words import listed
from rotasquare.model.words import people as count_people
from rotasquare.reading.context import Context, Question
from rotasquare.reading.parse.people import Person, joining


def with_class_list(
    answered: list[Person], on_list: list[Person], place: str, context: Context
) -> list[Person]:
    """Everyone who answered, with what the list adds about them, and then the rest of the list."""
    partner = _match(answered, on_list)
    people = list(answered)
    for at, to in _nicknames(answered, on_list, partner).items():
        context.warnings.append(
            f'"{answered[at].name}" (row {answered[at].row}) was taken to be "{on_list[to].name}" of the '
            "class list, who has the same address."
        )
        partner[at], people[at] = to, replace(answered[at], name=on_list[to].name)
    if not partner and len(answered) > 1:
        raise InputError(
            f'{place}: nobody on this class list is in the answers: it has "{on_list[0].called}" where they '
            f'have "{answered[0].called}". Both need the same names, e-mail addresses or student numbers.'
        )
    spelling = {fold(column): column for column in answered[0].traits}
    on_list = [
        replace(
            person, row=None, traits={spelling.get(fold(c), c): text for c, text in person.traits.items()}
        )
        for person in on_list
    ]
    for at, to in partner.items():
        people[at] = people[at].completed_by(on_list[to])
    matched = set(partner.values())
    absent = [person for at, person in enumerate(on_list) if at not in matched]
    if partner and all(fold(answered[at].name) == fold(on_list[to].code) != "" for at, to in partner.items()):
        absent = [replace(person, name=person.code or person.name) for person in absent]
    _report(place, absent, [person for at, person in enumerate(answered) if at not in partner], context)
    return people + absent


def name_key(name: str) -> str:
    """`Lee, Ann` is `Ann Lee`."""
    return " ".join(sorted(re.split(r"[\s,]+", fold(name))))


def _match(answered: list[Person], on_list: list[Person]) -> dict[int, int]:
    """Pairs them off, by the surest sign first. Of two namesakes on the list, one answer accounts for one."""
    one_kind = any(person.name for person in answered) and any(person.name for person in on_list)
    shared = sorted(set(map(fold, answered[0].traits)) & set(map(fold, on_list[0].traits)))

    def with_traits(person: Person) -> str:
        traits = {fold(column): fold(text) for column, text in person.traits.items()}
        return person.name and "|".join([name_key(person.name), *(traits.get(c, "") for c in shared)])

    signs: list[Callable[[Person], str]] = [
        lambda p: p.address and p.name and f"{fold(p.address)}|{name_key(p.name)}",
        with_traits,
        lambda p: name_key(p.name),
        # Siblings share an address, so with names on both sides it counts only if part of the name agrees.
        lambda p: p.address and "|".join([fold(p.address), *fold(p.name).split()[:one_kind]]),
        lambda p: (p.name if p.name[-1:].isdigit() and " " not in p.name else "").lstrip("0"),
    ]
    if all(" " not in person.name for person in answered):  # the form asked only for first names
        signs.append(lambda person: fold(person.name).partition(" ")[0])
    partner: dict[int, int] = {}
    for sign in signs:
        _pair_off(partner, list(map(sign, answered)), list(map(sign, on_list)))
    fields = [("name", "code"), ("code", "name")]  # a student number may be the only name
    agreeing = [answered[at].code.lstrip("0") == on_list[to].code.lstrip("0") for at, to in partner.items()]
    if sum(agreeing) > 0.8 * len(agreeing) and "1" not in (
        person.code for person in answered
    ):  # a row number
        fields.append(("code", "code"))
    for pair in fields:
        sides = zip((answered, on_list), pair, strict=True)
        _pair_off(partner, *([fold(getattr(p, field)).lstrip("0") for p in side] for side, field in sides))
    return partner


def _nicknames(answered: list[Person], on_list: list[Person], partner: dict[int, int]) -> dict[int, int]:
    """An address that is left over just once on each side is one person's, whatever they call themselves."""
    taken, found = set(partner.values()), dict[int, int]()
    sides = [
        [fold(person.address) * (at not in done) for at, person in enumerate(side)]
        for side, done in ((answered, partner), (on_list, taken))
    ]
    counts = Counter(sides[0] + sides[1])
    _pair_off(found, *([address * (counts[address] == 2) for address in side] for side in sides))
    return found


def _pair_off(partner: dict[int, int], answered: list[str], on_list: list[str]) -> None:
    taken = set(partner.values())
    free = defaultdict(list)
    for at, key in reversed(list(enumerate(on_list))):
        if key and at not in taken:
            free[key].append(at)
    for at, key in enumerate(answered):
        if at not in partner and free.get(key):
            partner[at] = free[key].pop()


def _report(place: str, absent: list[Person], strangers: list[Person], context: Context) -> None:
    joined = {fold(name) for pair in context.mapping.same_person.items() for name in pair}
    strangers = [person for person in strangers if fold(person.called) not in joined]
    if names := [person.called for person in absent if fold(person.called) not in joined]:
        context.warnings.append(
            f"{count_people(len(names))} on the class list ({place}) did not answer, and will be "
            f"placed where there is room: {listed(names, most=len(names))}."
        )
    for person in strangers[:20]:
        text = f'"{person.called}" (row {person.row}) answered but is not on the class list.'
        if match := near_miss(person.called, names[:2000]):
            text += f' If this is "{match}", correct one of the two: now both are placed.'
            context.suggest(Question("person", text, joining(person.called, match)))
        else:
            context.warnings.append(text)
    if len(strangers) > 20:
        context.warnings.append(
            f"{len(strangers) - 20:,} more people answered but are not on the class list."
        )
