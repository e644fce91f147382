"""The user has the last word: mappings, their shorthands, and questions as data."""

import json
import zipfile

import pytest

import rotasquare as rs
from rotasquare.reading.mapping import as_toml, merged
from rotasquare.reading.preview import preview
from rotasquare.rules import Ban, Pin, Together
from tests.reading.tables import ranks_of, refused, save, save_workbook, values_of, warned

ANSWERS = "Name,Class,Choice 1,Choice 2|Ann Lee,7A,Art,Chess|Bo Ray,7B,Chess,Yoga|Cy Fox,7A,Yoga,Art"


@pytest.fixture
def files(tmp_path):
    def saved(lines=ANSWERS, **options):
        for name in ("items", "people"):
            if name in options:
                options[name] = save(tmp_path, options[name].replace("|", "\n"), f"{name}.csv")
        return {"path": save(tmp_path, lines.replace("|", "\n") + "\n"), "rounds": 2, "capacity": 3} | options

    return saved


@pytest.fixture
def read(files):
    return lambda *lines, **options: rs.read(**files(*lines, **options))


def test_the_mapping_is_plain_data_and_prints_as_a_table(read):
    reading = read().reading
    assert json.loads(json.dumps(reading.mapping))["answers"]["columns"] == {
        "Name": {"role": "name"},
        "Class": {"role": "attribute"},
        "Choice 1": {"role": "choice", "rank": 1},
        "Choice 2": {"role": "choice", "rank": 2},
    }
    assert '  choice:      "Choice 1" (rank 1) and "Choice 2" (rank 2)' in reading.description


def test_an_edited_mapping_is_followed_against_the_guess(read, tmp_path):
    text = as_toml(read().reading.mapping).replace("rank = 1", "rank = 0").replace("rank = 2", "rank = 1")
    problem = read(mapping=save(tmp_path, text.replace("rank = 0", "rank = 2"), "mapping.toml"))
    assert ranks_of(problem)["Ann Lee"] == {"Chess": 1, "Art": 2}


def test_next_weeks_export_has_moved_rows_and_columns(read):
    edits = [{"row": 3, "left_out": True}, {"row": 4, "cells": {"Choice 1": "Chess"}}]
    mapping = read(mapping={"answers": {"rows": edits}}).reading.mapping
    later = (
        "Class,Name,Choice 2,Choice 1,Choice 3|7B,Di Orr,Art,Yoga,Chess|7A,Ann Lee,Chess,Art,Yoga|"
        "7B,Bo Ray,Yoga,Chess,Art|7A,Cy Fox,Art,Yoga,Chess|,Test,Art,Art,Art"
    )
    problem = read(ANSWERS.replace("|", "|Di Orr,7B,Yoga,Art|", 1) + "|Test,,Art,Art", mapping=mapping)
    assert problem.agents == ("Di Orr", "Ann Lee", "Cy Fox")
    assert ranks_of(problem)["Cy Fox"] == {"Chess": 1, "Art": 2}
    problem = read(later, mapping=mapping)
    assert ranks_of(problem)["Di Orr"] == {"Yoga": 1, "Art": 2}
    assert warned(problem, '"Choice 3" could hold wishes') and warned(problem, "row 3 fits no row")
    with refused('"Choice 2" as choice, but there is no such column'):
        read(ANSWERS.replace("Choice 2", "Second"), mapping=mapping)


def test_a_row_that_a_guess_leaves_out_can_be_kept(read):
    lines = f"{ANSWERS}|Test,7A,Art,Yoga"
    assert "Test" not in read(lines).agents
    assert "Test" in read(lines, mapping={"answers": {"rows": [{"row": 5, "left_out": False}]}}).agents


@pytest.mark.parametrize("items", [{}, {"items": "Name,Seats|Art,1|Chess,2|Yoga,3"}])
def test_items_are_merged_renamed_and_dropped(read, items):
    problem = read(mapping={"spellings": {"yoga": "Chess", "Art": "Painting"}}, **items)
    assert ranks_of(problem)["Cy Fox"] == {"Chess": 1, "Painting": 2}
    assert problem.capacity[:, 0].tolist() == ([1, 2] if items else [3, 3])
    assert read(mapping={"spellings": {"Art": ""}}, **items).items == ("Chess", "Yoga")


def test_two_people_are_joined(read):
    problem = read(mapping={"same_person": {"Cy Fox": "Ann Lee"}})
    assert ranks_of(problem) == {"Ann Lee": {"Yoga": 1, "Art": 2}, "Bo Ray": {"Chess": 1, "Yoga": 2}}
    options = {"people": "Name,House|Ann Lee,Red|Bo Rey,Blue|Cy Fox,Red"}
    assert len(read(**options).agents) == 4
    problem = read(mapping={"same_person": {"Bo Ray": "Bo Rey"}}, **options)
    assert (ranks_of(problem)["Bo Rey"], problem.reading.unanswered) == ({"Chess": 1, "Yoga": 2}, ())


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ("Name,A,B|Ann,1,1|Bo,2,2", {}),
        ("Ann,Art,Chess|Bo,Chess,Art|Cy,Art,Chess", {}),
        ("Name,Before lunch,After lunch|Ann,Art,Chess|Bo,Chess,Art", {}),
        ("Name;A;B|Ann;1,234;7|Bo;3;9", {}),
        (ANSWERS, {"items": "Name,Seats|Arts,2|Chess,2|Yoga,2"}),
        (ANSWERS, {"items": "Name,Viikot|Art,8|Chess,4|Yoga,4"}),
        (ANSWERS, {"items": "Name,Max,Lutra,Ardea|Art,4,1,0|Chess,4,1,1|Yoga,4,0,1"}),
        ("Name,Day,Item,Score|A,Mondya,X,4|A,Monday,Y,5|B,Monday,X,1|B,Monday,Y,9", {"rounds": None}),
    ],
)
def test_each_reading_of_a_question_answers_it(files, lines, options):
    given = files(lines, **options)
    seen = preview(**given)
    (question,) = seen.questions
    assert seen.tables["answers"].rows if "items" not in options else seen.tables["items"].rows
    with pytest.raises(rs.InputError) as stop:
        rs.read(**given)
    assert str(stop.value) == question.text and "--" not in question.text
    outcomes = [preview(**given | answer) for answer in question.readings.values()]
    assert len(outcomes) > 1 and outcomes[0].error is None
    assert all(question.text not in [asked.text for asked in each.questions] for each in outcomes)
    assert outcomes[0].problem != outcomes[1].problem


def test_a_question_is_answered_in_the_saved_mapping(files):
    given = files("Name,Art,Chess|Ann,rad,meh|Bo,meh,meh|Cy,rad,rad")
    mapping = preview(**given).mapping
    assert mapping["words"] == {"rad": "?", "meh": "?"}
    with refused('what "rad" and "meh"'):
        rs.read(**given, mapping=mapping)
    problem = rs.read(**given, mapping=merged(mapping, {"words": {"rad": 5, "meh": -1}}))
    assert problem.values[:, :, 0].tolist() == [[5, -1], [-1, -1], [5, 5]]


def test_a_slip_and_free_text_come_with_their_mendings(files):
    given = files(f"{ANSWERS}|Di Orr,7B,Chses,Anything|Ed Orr,7B,same as Di,Chess")
    suggestions = preview(**given).suggestions
    assert [next(iter(each.readings)) for each in suggestions] == ['Read it as "Chess"', "Drop it", "Drop it"]
    mapping = {}
    for each in suggestions:
        mapping = merged(mapping, next(iter(each.readings.values()))["mapping"])
    assert rs.read(**given, mapping=mapping).items == ("Art", "Chess", "Yoga")


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ("kind = ranks", "has a slip in it.*line 1"),
        ('kinds = "ranks"', "at kinds: it has no such entry"),
        ('[answers.columns]\nName = "naem"', 'Did you mean "name"'),
        ('[answers.columns]\nName = { role = "choice", rank = "first" }', "Name > rank"),
        ('[answers.columns]\nClass = { role = "choice", rank = 9 }', "with a gap"),
        ("[words]\nHigh = inf", "words > High"),
        ("format = 2", "newer release"),
    ],
)
def test_a_faulty_mapping_is_refused(read, tmp_path, mapping, cause):
    with refused(cause):
        read(mapping=save(tmp_path, mapping, "mapping.toml"))


def test_words_and_vetoes(read):
    lines = "Name,Art,Chess|Ann,High,Never|Bo,low,Medium"
    problem = read(lines, veto="never")
    assert (problem.values[:, :, 0].tolist(), problem.rules) == (
        [[3, 0], [1, 2]],
        (Ban(who="Ann", item="Chess"),),
    )
    assert read(lines, points="High=9,Medium=4,Low=0,Never=-5").values[:, :, 0].tolist() == [[9, -5], [0, 4]]
    problem = read("Name,Art,Chess,Yoga|Ann,1,0,2|Bo,2,1,", veto=0)
    assert (problem.reading.kind, problem.rules) == ("ranks", (Ban(who="Ann", item="Chess"),))
    by_round = read("Name,Day,Item,Score|Ann,Mon,Art,0|Ann,Tue,Art,4|Ann,Tue,Chess,7", veto="0")
    assert by_round.rules == (Ban(who="Ann", item="Art", round="Mon"),)
    assert warned(read(veto="Never"), "the veto")


def test_friends_and_fixed_items_are_suggested_and_never_assumed(read):
    lines = "Name,Choice 1,Choice 2,Friend,Fixed|Ann Lee,Art,Chess,Bo,|Bo Ray,Chess,Art,Lee Ann; Zed,Art"
    problem = read(lines)
    assert not problem.rules and warned(problem, "--role Friend=friend") and warned(problem, "Fixed=fixed")
    problem = read(lines, role=["Friend=friend", "Fixed=fixed"])
    assert problem.rules[::-1] == (
        Together(who="Ann Lee", other="Bo Ray", penalty=1),
        Pin(who="Bo Ray", item="Art"),
    )
    assert warned(problem, '"Zed"')
    with refused('--role names "Frend"'):
        read(lines, role="Frend=friend")


def test_a_password_is_never_shown(files, tmp_path):
    lines = "Name,Password,Choice 1,Choice 2\nZoë,Geheimnüss1,Art,Chess\nTest,Geheimnüss2,Art,Chess\n"
    path = save(tmp_path, lines, encoding="windows-1252")
    seen = preview(path, rounds=2, ignore="Password")
    assert seen.problem.agents == ("Zoë",) and "Geheim" not in repr([seen, seen.problem.attributes])
    for options in ({"name_columns": "Password"}, {"role": "Password=name"}):
        with refused("holds passwords"):
            rs.read(path, rounds=2, **options)


def test_stints_and_details_from_the_items_table(read):
    items = "Name,Length,Starts,Times,Room,Category|Art,2,1; Round 3,,101,Calm; In|"
    items += "Chess,,,any,,In|Yoga,1,not 1,2,Gym,"
    problem = read(items=items, rounds=4)
    assert (problem.length.tolist(), problem.times.tolist()) == ([2, 1, 1], [1, 4, 2])
    assert problem.starts.astype(int).tolist() == [[1, 0, 1, 0], [1, 1, 1, 1], [0, 1, 1, 1]]
    assert (problem.details, problem.categories["In"]) == ({"Room": ("101", "", "Gym")}, ("Art", "Chess"))
    assert read(items=items, rounds=4, times=3).times.tolist() == [3, 3, 3]
    plain = read(items="Name,Length,Starts|Art,45,09:00|Chess,1,|Yoga,1,")
    assert (plain.length.max(), plain.starts.all(), list(plain.details)) == (1, True, ["Length", "Starts"])
    assert warned(plain, '"Length" stays plain text') and warned(plain, '"Starts" stays plain text')


def test_a_long_row_may_name_several_items_and_rounds(read):
    items = "Name,Category,B1,B2,B3|Art,In,1,1,1|Chess,In,1,1,1|Yoga,,1,1,1"
    lines = "Name,Item,Round,Score|Ann,In,B1..B2,2|Ann,Art,B1,5|Ann,not In,B1; B3,1"
    found = {key[1:]: value for key, value in values_of(read(lines, items=items, rounds=None)).items()}
    assert found == {("Art", "B1"): 7, ("Art", "B2"): 2, ("Chess", "B1"): 2, ("Chess", "B2"): 2} | {
        ("Yoga", "B1"): 1,
        ("Yoga", "B3"): 1,
    }
    with refused('row 2.*no round called "B9"'):
        read(lines.replace("B1..B2", "B1..B9"), items=items, rounds=None)


def test_priority_addresses_and_family_names(read):
    problem = read("Name,Draw,Art,Chess|Ann Lee,2,9,0|Bo Ray,,5,7|Cy Fox,1,3,8", priority="draw")
    assert (problem.items, problem.priority.argsort().tolist()) == (("Art", "Chess"), [2, 0, 1])
    people = "Surname,First name,Courriel,Tier|Lee,Ann,a@x.org,2|Ray,Bo,,1|Fox,Cy,c@x.org,3"
    problem = read(people=people, priority="Tier")
    assert (problem.family_names, problem.addresses) == (("Lee", "Ray", "Fox"), ("a@x.org", "", "c@x.org"))
    assert problem.priority.argsort().tolist() == [1, 0, 2]
    with refused('Ann Lee has "7A" under "Class"'):
        read(priority="Class")
    with refused('Did you mean "Class"'):
        read(priority="Clas")


def test_history_is_attached(read):
    problem = read(rounds=1)
    assert read(rounds=1, history=rs.solve(problem)).history.barred.sum() == 3


def test_a_data_frame():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"Art": [1, 2.0], "Chess": [None, 1]}, index=["Ann", "Bo"])
    seats = pandas.DataFrame({"Name": ["Chess", "Art"], "Seats": [2, 1]})
    problem = rs.read(frame, rounds=1, items=seats)
    assert (ranks_of(problem), problem.capacity.tolist()) == (
        {"Ann": {"Art": 1}, "Bo": {"Art": 2, "Chess": 1}},
        [[2], [1]],
    )
    long = pandas.DataFrame({"agent": ["Ann", "Ann"], "item": ["Art", "Chess"], "value": [1.125, 7]})
    assert rs.read(long, rounds=1).values.ravel().tolist() == [1.125, 7]


def test_preflib_categories(tmp_path):
    header = "# DATA TYPE: cat\n# CATEGORY NAME 1: Yes\n" + "".join(
        f"# ALTERNATIVE NAME {n}: C{n}\n" for n in (1, 2, 3)
    )
    problem = rs.read(save(tmp_path, header + "1: {1,3},2\n1: {},{1,2}\n", "votes.cat"), rounds=1)
    assert problem.ranks[:, :, 0].tolist() == [[1, 2, 1], [2, 2, 0]]


def test_hidden_rows_and_unread_sheets_are_pointed_out(tmp_path):
    import openpyxl

    sheets = {"Form": [row.split(",") for row in ANSWERS.split("|")], "Pupils": [["Name"], ["Di"], ["Ed"]]}
    book = openpyxl.load_workbook(path := save_workbook(tmp_path, sheets))
    book["Form"].row_dimensions[3].hidden = True
    book.save(path)
    problem = rs.read(path, rounds=1)
    assert (
        len(problem.agents) == 3
        and warned(problem, "hidden rows (3)")
        and warned(problem, "Pupils", "--people")
    )


def test_an_archive_must_hold_just_one_table(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "two.zip", "w") as archive:
        for name in ("a.csv", "b.csv"):
            archive.writestr(name, ANSWERS.replace("|", "\n"))
    with refused("Unpack it"):
        rs.read(path, rounds=1)


def test_a_format_number_in_quotes_is_not_taken_for_a_newer_release(tmp_path):
    path = save(tmp_path, "Name,1st choice,2nd choice\nAda,Art,Chess\nBen,Chess,Art\n")
    assert rs.read(path, rounds=1, mapping={"format": "1"}) == rs.read(path, rounds=1)
