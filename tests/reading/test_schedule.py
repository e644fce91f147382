import csv
import json
import random

import numpy as np
import openpyxl
import pytest

import rotasquare as rs
from rotasquare.reading.schedule import read_stored, read_with_history
from tests.reading.tables import save
from tests.reading.test_files import damaged, outcome

AGENTS = ["Ann Lee", "Bo Ray", "Pupil 03", "Pupil 04"]
PROBLEM = rs.Problem(np.zeros((4, 3)), agents=AGENTS, items=["Art", "Chess", "Yoga"], rounds=2, capacity=2)
PLAN = rs.Allocation([(0, 0, 0), (0, 1, 1), (1, 1, 0), (1, 2, 1), (2, 2, 0), (3, 0, 1)])


def written(tmp_path, suffix, problem=PROBLEM, allocation=PLAN):
    rs.write(rs.evaluate(problem, allocation, complete=False), path := tmp_path / f"plan.{suffix}")
    return path


def edited(path, sheet, **cells):
    book = openpyxl.load_workbook(path)
    for cell, value in cells.items():
        book[sheet][cell] = value
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_every_output_reads_back(tmp_path, suffix):
    problem = rs.Problem(
        np.zeros((6, 4)),
        agents=["=1+1", "007", "7", " a", "A", "Total"],
        items=["-", "A/B: [lab]?", "two\nlines", "'@x"],
        rounds=["Name", "Plan notes", "1"],
        capacity=6,
        attributes={"Grade": range(6)},
    )
    allocation = rs.Allocation(
        [(0, 3, 0), *((a, (a + r) % 4, r) for a in range(6) for r in range(3) if a != 4)]
    )
    stored = read_stored(written(tmp_path, suffix, problem, allocation), problem)
    assert (stored, stored.strays, stored.warnings, stored.complete) == (allocation, (), (), False)


@pytest.mark.parametrize(
    "text",
    [
        "Who,Round 1,Round 2\nann lee,ART,Chess\nBo Ray,Chess,Yoga\nPupil 03,Yoga,-\nPupil 04,free,Art\n",
        "Our plan\n\nClass;Name;2;1\n"
        "7;Ann Lee;Chess;Art\n7;Bo Ray;Yoga;Chess\n8;Pupil 03;;Yoga\n8;Pupil 04;Art;\n",
        "Last name,First name,AM,PM\nLee,Ann,Art,Chess\nRay,Bo,Chess,Yoga\n03,Pupil,Yoga,\n04,Pupil,,Art\n",
        ",Ann Lee,Bo Ray,Pupil 03,Pupil 04\nRound 1,Art,Chess,Yoga,\nRound 2,Chess,Yoga,,Art\n",
        "agent,item,round\nAnn Lee,Art,1\nAnn Lee,Chess,2\nBo Ray,Chess,1\n"
        "Bo Ray,Yoga,2\nPupil 03,Yoga,1\nPupil 04,Art,2",
        "Wer,Wann,Was\nAnn Lee,Round 1,Art\nAnn Lee,Round 2,Chess\nBo Ray,Round 1,Chess\n"
        "Bo Ray,Round 2,Yoga\nPupil 03,Round 1,Yoga\nPupil 04,Round 2,Art",
        "Name,Choice 1,R2,R1\nAnn Lee,Art,Chess,Art\nBo Ray,Art,Yoga,Chess\n"
        "Pupil 03,Art,,Yoga\nPupil 04,Art,Art,\n",
    ],
)
def test_plain_tables(tmp_path, text):
    assert rs.read_schedule(save(tmp_path, text), PROBLEM) == PLAN


def test_a_written_table_with_its_columns_moved(tmp_path):
    rows = csv.reader(written(tmp_path, "csv").read_text(encoding="utf-8-sig").splitlines())
    assert rs.read_schedule(save(tmp_path, [row[::-1] for row in rows]), PROBLEM) == PLAN


def test_a_table_without_a_header_does_not_lose_its_first_person(tmp_path):
    with pytest.raises(rs.InputError, match="row 1 names a person"):
        rs.read_schedule(save(tmp_path, "Ann Lee,Art,Chess\nBo Ray,Chess,Yoga\n"), PROBLEM)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_replan_remembers_its_frozen_rounds(tmp_path, suffix):
    result = rs.solve(PROBLEM, previous=PLAN, frozen_rounds=["Round 1"], complete=False, threads=1)
    rs.write(result, path := tmp_path / f"replan.{suffix}")
    assert read_with_history(path, PROBLEM) == (result.allocation, ["Round 1"])
    assert read_with_history(written(tmp_path, suffix), PROBLEM)[1] == []


def test_the_person_by_round_sheet_counts_after_an_edit(tmp_path):
    stored = read_stored(edited(written(tmp_path, "xlsx"), "Schedule", A2="Bo Ray", A3="ann lee"), PROBLEM)
    assert stored == rs.Allocation([({0: 1, 1: 0}.get(a, a), i, r) for a, i, r in PLAN.triples()])
    assert "disagree" in stored.warnings[0]


@pytest.mark.parametrize(
    ("cell", "text", "match"),
    [("A2", "Anb Lee", "Ann Lee"), ("B3", "Ches", "Chess"), ("C1", "Rond 2", "Round 2")],
)
def test_a_misspelling_gets_its_cell_and_the_nearest_match(tmp_path, cell, text, match):
    path = edited(written(tmp_path, "xlsx"), "Schedule", **{cell: text})
    with pytest.raises(rs.InputError, match=rf'{cell}.*"{text}".*Did you mean "{match}"'):
        rs.read_schedule(path, PROBLEM)
    assert match in read_stored(path, PROBLEM).strays[0].message


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_what_has_gone_is_no_error(tmp_path, suffix):
    later = PROBLEM.replace(
        agents=["Ann Lee", "Cy Fox", "Pupil 03", "Pupil 05"], items=["Art", "Chess", "Judo"]
    )
    stored = rs.read_schedule(written(tmp_path, suffix), later)
    assert stored.triples() == [(0, 0, 0), (0, 1, 1)]
    assert {stray.agent for stray in stored.strays} == {"Bo Ray", "Pupil 03", "Pupil 04"}


def test_a_recorded_name_is_no_misspelling_of_a_newcomer(tmp_path):
    later = PROBLEM.replace(agents=["Anna Lee", *AGENTS[1:]])
    assert len(rs.read_schedule(written(tmp_path, "json"), later).strays) == 2


def test_newer_formats_are_refused(tmp_path):
    result, table = written(tmp_path, "json"), written(tmp_path, "csv")
    result.write_text(json.dumps(json.loads(result.read_text()) | {"format": 2}))
    table.write_bytes(table.read_bytes().replace(b",1\r\n", b",2\r\n"))
    for path in (result, table, edited(written(tmp_path, "xlsx"), "Record", B1=2)):
        with pytest.raises(rs.InputError, match="newer"):
            rs.read_schedule(path, PROBLEM)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_damaged_schedules(tmp_path, suffix):
    path, rng = written(tmp_path, suffix), random.Random(0)
    clean = path.read_bytes()
    for _ in range(150):
        path.write_bytes(damaged(clean, rng))
        found = outcome(rs.read_schedule, path, PROBLEM)
        assert isinstance(found, rs.Allocation) or path.name in str(found)


def test_a_schedule_of_other_people_gets_a_warning(tmp_path):
    stored = read_stored(written(tmp_path, "csv"), PROBLEM.replace(agents=["W", "X", "Y", "Z"]))
    assert (len(stored), len(stored.strays)) == (0, len(PLAN))
    assert "none of its placements" in stored.warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        "Name,Mon,Tue\nAnn Lee,Art,Chess\nBo Ray,art, YOGA\nPupil 03,Yoga,ART\n",
        "agent,item,round\nAnn Lee,Art,Mon\nann lee,Chess,Tue\nBo Ray,art,mon\nBo Ray,Yoga,Tue\n"
        "Pupil 03,Yoga,Mon\nPupil 03,Art,Tue\n",
    ],
)
def test_an_earlier_plan_counts_in_full_however_its_names_are_cased(tmp_path, rows):
    history = rs.evaluate(PROBLEM, rs.Allocation(), history=save(tmp_path, rows)).problem.history
    assert history.grid.tolist() == [[0, 1], [0, 2], [2, 0], [-1, -1]]


def test_a_misspelt_item_in_an_earlier_plan_is_pointed_out(tmp_path):
    path = save(tmp_path, "Name,Mon,Tue\nAnn Lee,Art,Chess\nBo Ray,Ches,Yoga\nPupil 03,Judo,Art\n")
    (warning,) = rs.evaluate(PROBLEM, rs.Allocation(), history=path).warnings
    assert '"Ches" in answers.csv' in warning and '"Chess"' in warning
