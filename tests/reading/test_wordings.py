"""The same wishes under many headers, as forms in several languages export them."""

import pytest

import rotasquare as rs
from tests.reading.tables import ITEMS, NAMES, PEOPLE, expected_ranks, orders, ranks_of, save

CHOICE_HEADERS = [
    "1st choice|2nd choice|3rd choice",
    "Who is your first choice?|Who is your second choice?|And your third choice? (optional)",
    "4. What is your FIRST choice?|5. What is your SECOND choice?|6. What is your THIRD choice?",
    "Choice one|Choice two|Choice three",
    "Choice 1 (pick one)|Choice 2 (pick one)|Choice 3",
    "choice_1|choice_2|choice_3",
    "Pref1|Pref2|Pref3",
    "Rank 1|Rank 2|Rank 3",
    "1|2|3",
    "#1|#2|#3",
    "1st|2nd|3rd",
    "Session 1|Session 2|Session 3",
    "Name of workshop 1|Name of workshop 2|Name of workshop 3",
    "After-school club 1|After-school club 2|After-school club 3",
    "First workshop|Second workshop|Third workshop",
    "Top choice|2nd choice|3rd choice",
    "Favourite|Second favourite|Third favourite",
    "First choice|Second choice|Backup",
    "First choice|Second choice|Last choice",
    "Choice A|Choice B|Choice C",
    "Choice|Choice|Choice",
    "Choice|Choice 2|Choice 3",
    "Your top 3 choices for 2026 [1st]|Your top 3 choices for 2026 [2nd]|Your top 3 choices for 2026 [3rd]",
    "Pick 3 [1]|Pick 3 [2]|Pick 3 [3]",
    "Week 12 activity choice 1|Week 12 activity choice 2|Week 12 activity choice 3",
    "Flex day 1st choice|Flex day 2nd choice|Flex day 3rd choice",
    "Erstwunsch|Zweitwunsch|Drittwunsch",
    "1. Wahl|2. Wahl|3. Wahl",
    "Vœu n°1|Vœu n°2|Vœu n°3",
    "1er choix|2ème choix|3e choix",
    "Primera opción|Segunda opción|Tercera opción",
    "1ª opção|2ª opção|3ª opção",
    "Eerste keuze|Tweede keuze|Derde keuze",
    "Ensimmäinen toive|Toinen toive|Kolmas toive",
    "Dewis 1|Dewis 2|Dewis 3",
    "第1希望|第2希望|第3希望",
    "第一志愿|第二志愿|第三志愿",
    "الخيار ١|الخيار ٢|الخيار ٣",
]


@pytest.mark.parametrize("headers", CHOICE_HEADERS)
def test_choice_columns(tmp_path, headers):
    rows = [["Timestamp", "Name", "Grade", "Siblings", *headers.split("|"), "Comments"]]
    for n, (name, order) in enumerate(zip(NAMES, orders(), strict=True)):
        rows.append([f"3/{n + 1}/2026 9:00", name, 5 + n % 3, n % 2, *order[:3], "No nuts" * (n == 3)])
    problem = rs.read(save(tmp_path, rows), rounds=2, capacity=4)
    assert ranks_of(problem) == expected_ranks(3)
    assert problem.reading.points == (3, 2, 1)


@pytest.mark.parametrize(
    ("headers", "cell"),
    [
        ("Why is that your first choice?|Why is that your second choice?", "Because of {n} and {k}"),
        ("Reason for choice 1|Reason for choice 2", "fun"),
        ("Friend 1|Friend 2", "{friend}"),
        ("First choice of roommate|Second choice of roommate", "{friend}"),
        ("Parent 1|Parent 2", "Adult {n}{k}"),
        ("Emergency phone 1|Emergency phone 2", "555010{n}{k}"),
        ("Have you done your first choice before?|Have you done your second choice before?", "{yes}"),
        ("How sure are you? [Maths]|How sure are you? [Art]", "{digit}"),
        ("Allergies|Days you can come", "Mon;Tue;"),
        ("T-shirt size|Lunch choice", "{yes}"),
    ],
)
@pytest.mark.parametrize("layout", ["choices", "grid", "list"])
def test_other_questions_are_not_wishes(tmp_path, headers, cell, layout):
    wishes = {
        "choices": ["1st choice", "2nd choice", "3rd choice"],
        "grid": [f"Rank the workshops [{item}]" for item in ITEMS],
        "list": ["Put these in order"],
    }
    rows = [["Name", *wishes[layout], *headers.split("|")]]
    for n, (name, order) in enumerate(zip(NAMES, orders(), strict=True)):
        answers = {
            "choices": order[:3],
            "grid": [order.index(item) + 1 if item in order[:3] else "" for item in ITEMS],
            "list": [";".join(order[:3]) + ";"],
        }
        fills = [
            {
                "n": n,
                "k": k,
                "friend": NAMES[n - k - 1],
                "yes": ["Yes", "No"][n * k % 2],
                "digit": (n + k) % 5 + 1,
            }
            for k in range(2)
        ]
        rows.append([name, *answers[layout], *(cell.format(**fill) for fill in fills)])
    problem = rs.read(save(tmp_path, rows), capacity=4, rounds=3)
    assert ranks_of(problem) == expected_ranks(3)
    assert problem.rounds == ("Round 1", "Round 2", "Round 3")


@pytest.mark.parametrize(
    "headers",
    [
        "First name={g}|Last name={f}",
        "Last={f}|First={g}",
        "Surname={f}|Forename={g}|Preferred name=Sam",
        "Parent's name=Pat {f}|Child's name={g} {f}",
        "Your name=Pat {f}|Camper first name={g}|Camper last name={f}",
        "Your name=Pat {f}|What is the name of your child?={g} {f}",
        "Teacher name=Mx {f}|Student={g} {f}",
        "School name=Hill {f}|Name={g} {f}",
        "Name (first and last)={g} {f}",
        "Name (as your teacher knows you)={g} {f}",
        "Who are you?={g} {f}",
        "Full name={g} {f}|First name={g}",
        "Name={f}|Vorname={g}",
        "Name der Eltern=Pat {f}|Vorname des Kindes={g}|Nachname des Kindes={f}",
        "Vor- und Nachname={g} {f}",
        "Nom={f}|Prénom={g}",
        "Nom et prénom={g} {f}",
        "Nombre={g}|Apellidos={f}",
        "Nombre y apellidos del alumno={g} {f}",
        "Nome={g}|Cognome={f}",
        "Enw cyntaf={g}|Cyfenw={f}",
        "Enw'r plentyn={g} {f}",
        "Фамилия={f}|Имя={g}",
        "氏名={g} {f}",
        "ID=7|Start time=3/1/26 9:00|Completion time=3/1/26 9:05|Email=anonymous|Name=|Your name={g} {f}",
        "ID=7|Start time=3/1/26 9:00|Completion time=3/1/26 9:05|Email=a@b.org|Name=Pat|Full name={g} {f}",
    ],
)
def test_name_columns_keep_siblings_apart(tmp_path, headers):
    columns = dict(entry.split("=") for entry in headers.split("|"))
    rows = [[*columns, "E-mail", "Choice 1", "Choice 2"]]
    for (given, family), order in zip(PEOPLE, orders(), strict=True):
        names = [cell.format(g=given, f=family) for cell in columns.values()]
        rows.append([*names, f"{family}@example.org", *order[:2]])
    assert ranks_of(rs.read(save(tmp_path, rows), rounds=2, capacity=4)) == expected_ranks(2)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("{}", "1|2|3"),
        ("{}", "1.0|2.0|3.0"),
        ("{}", "1st|2nd|3rd"),
        ("{}", "First|Second|Third"),
        (" [{}]", "#1|#2|#3"),
        ("Workshops [{}]", "Choice 1|Choice 2|Choice 3"),
        ("Your first three choices [{}]", "1st choice|2nd Choice|3rd choice"),
        ("Rank them (1 = best) [{}]", "1 (best)|2|3 - if I must"),
        ("Rank your top 3 (favourite first) [{}]", "1|2|3"),
        ("Rank from 1 to 3 (best to worst) [{}]", "1|2|3"),
        ("Deine Wünsche [{}]", "1. Wahl|2. Wahl|3. Wahl"),
        ("Gweithdai [{}]", "Dewis 1|Dewis 2|Dewis 3"),
        ("Please rank - 1 is best - {}", "1|2|3"),
        ("Rank the workshops: {}", "1|2|3"),
        ("Where do you rank {}?", "1|2|3"),
        ("Rank for {}", "1|2|3"),
        ("{} rank", "1|2|3"),
    ],
)
def test_item_columns(tmp_path, header, cells):
    rows = [["No.", "Name", "What year are you in?", "Shoe size", *map(header.format, ITEMS), "Notes"]]
    for n, (name, order) in enumerate(zip(NAMES, orders(), strict=True)):
        ranks = dict(zip(order, cells.split("|"), strict=False))
        rows.append([n + 1, name, 1 + n % 3, 30 + n % 4, *(ranks.get(item, "") for item in ITEMS), ""])
    problem = rs.read(save(tmp_path, rows), rounds=2, capacity=4)
    assert ranks_of(problem) == expected_ranks(3)
    assert problem.items == tuple(ITEMS)


@pytest.mark.parametrize(
    ("header", "rounds"),
    [
        ("P{r}_{k}", ("P1", "P2")),
        ("Block {r} [Choice {k}]", ("Block 1", "Block 2")),
        ("Choice {k} for period {r}", ("period 1", "period 2")),
        ("Session {r} - {o} choice", ("Session 1", "Session 2")),
        ("Workshop {r} choice {k}", ("Workshop 1", "Workshop 2")),
        ("{d} {k}", ("Monday", "Tuesday")),
        ("What is your {o} choice on {d}?", ("Monday", "Tuesday")),
        ("{o} choice [{d}]", ("Monday", "Tuesday")),
        ("{k}. Wunsch Tag {r}", ("Tag 1", "Tag 2")),
        ("Sesiwn {r} dewis {k}", ("Sesiwn 1", "Sesiwn 2")),
        ("Choice {k}", ("Round 1", "Round 2")),
        ("{t} choice {k}", ("9:30", "11:00")),
    ],
)
def test_choices_by_round(tmp_path, header, rounds):
    fills = [
        {
            "r": r + 1,
            "k": k + 1,
            "o": ["1st", "2nd", "3rd"][k],
            "d": ["Monday", "Tuesday"][r],
            "t": ["9:30", "11:00"][r],
        }
        for r in range(2)
        for k in range(3)
    ]
    rows = [["Camper", *(header.format(**fill) for fill in fills)]]
    rows += [[name, *a[:3], *b[:3]] for name, a, b in zip(NAMES, orders(0), orders(1), strict=True)]
    problem = rs.read(save(tmp_path, rows), capacity=4)
    assert problem.rounds == rounds
    assert [ranks_of(problem, when) for when in (0, 1)] == [expected_ranks(3, seed) for seed in (0, 1)]


@pytest.mark.parametrize(
    "headers",
    [
        "resident={p}|block={r}|rotation={i}|rank={k}",
        "Rank={k}|Activity={i}|Period={r}|Student name={p}|Grade=7",
        "Name={p}|Session={r}|Workshop={i}|Preference={k}",
        "Name={p}|Block={r}|Session={i}|Priority={k}",
        "Name={p}|Rotation={r}|Site={i}|Rank={k}",
        "Name={p}|Round={r}|Choice={i}|Rank={k}",
        "Name={p}|Week={r}|Course={i}|Room=Room of {i}|Choice={k}",
        "Teilnehmer={p}|Runde={r}|Kurs={i}|Rang={k}",
        "Enw={p}|Pryd={r}|Beth={i}|Safle={k}",
        "Enw={p}|Beth={i}|Pryd={r}|Safle={k}",
    ],
)
def test_long_tables(tmp_path, headers):
    columns = dict(entry.split("=") for entry in headers.split("|"))
    rows = [list(columns)]
    for when in (1, 0):
        for name, order in zip(NAMES, orders(when), strict=True):
            for rank, item in enumerate(order[:3], 1):
                rows.append(
                    [c.format(p=name, i=item, r=f"Block {when + 1}", k=rank) for c in columns.values()]
                )
    problem = rs.read(save(tmp_path, rows), capacity=4)
    assert problem.rounds == ("Block 1", "Block 2")
    assert [ranks_of(problem, when) for when in (0, 1)] == [expected_ranks(3, seed) for seed in (0, 1)]


@pytest.mark.parametrize(
    "headers",
    ["Choice 1|Choice 2|Choice 3", "1. Wunsch|2. Wunsch|3. Wunsch", "Dewis 1|Dewis 2|Dewis 3", "1st|2nd|3rd"],
)
@pytest.mark.parametrize("code", ["ID", "No.", "Kurs-Nr.", "#"])
def test_numbers_under_choice_headers_are_codes(tmp_path, headers, code):
    rows = [["Name", *headers.split("|")]]
    rows += [
        [name, *(ITEMS.index(i) + 1 for i in order[:3])] for name, order in zip(NAMES, orders(), strict=True)
    ]
    items = save(
        tmp_path, [[code, "Title", "Seats"], *([n, i, 4] for n, i in enumerate(ITEMS, 1))], "items.csv"
    )
    assert ranks_of(rs.read(save(tmp_path, rows), rounds=2, items=items)) == expected_ranks(3)
