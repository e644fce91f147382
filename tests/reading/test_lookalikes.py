"""Small tables that resemble another layout, and columns or rows that resemble wishes."""

import random

import pytest

import rotasquare as rs
from tests.reading.tables import NAMES, refused, save, values_of, warned


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, items=None, **options):
        if items:
            options["items"] = save(tmp_path, items.replace("|", "\n"), "items.csv")
        return rs.read(save(tmp_path, lines.replace("|", "\n")), **{"capacity": 9} | options)

    return read_lines


def wishes(problem, person="Ann", when=0):
    cell = (person, problem.rounds[when])
    return {item: value for (who, item, at), value in values_of(problem).items() if (who, at) == cell}


@pytest.mark.parametrize(
    "lines",
    [
        "Name,Elective 1,Elective 2|Ann,Art,Chess|Bo,Art,Yoga",
        "Name,Choices,|Ann,Art,Chess|Bo,Chess,Art",
        "Name,Choices,|,1,2|Ann,Art,Chess|Bo,Chess,Art",
        "Name,Choice 1,Choice 2|Ann,Art,Chess|Bo,Art,No second choice|Cy,I don't mind,No thanks",
        "Name,Choice 1,Choice 2,Last year 1,Last year 2|Ann,Art,Chess,Chess,Art|Bo,Chess,Art,Art,Chess",
        "Name,Q [Art],Q [Chess]|Ann,Top choice,2nd choice|Bo,Not interested,Top choice",
        'Name,Q [Art],Q [Chess]|Ann,"1st, 2nd",2nd|Bo,2nd,1st',
        "Name,Ranking|Ann,1. Art; 2. Chess|Bo,1. Chess; 2. Art",
        'Name,Ranking|Ann,"[""Art"",""Chess""]"|Bo,"[""Chess"",""Art""]"',
        "Name,Ranking|Ann,Art;Chess;|Bo,Chess|Cy,Art|Di,Art",
        "Name,Priority,Item,Rank|Ann,3,Art,1|Ann,3,Chess,2|Bo,1,Chess,1|Bo,1,Art,2",
        "Name,Department,Item,Rank|Ann,N,Art,1|Ann,N,Chess,2|Bo,S,Chess,1|Bo,S,Art,2",
        "Date,Name,Item,Rank|2026-01-05,Ann,Art,1|2026-01-05,Ann,Chess,2|2026-01-06,Bo,Chess,1|"
        "2026-01-06,Bo,Art,2",
    ],
)
def test_art_before_chess(read, lines):
    problem = read(lines, rounds=2)
    assert wishes(problem, when=1) == {"Art": 2, "Chess": 1}
    assert set(problem.items) <= {"Art", "Chess", "Yoga"}


def test_letters_are_items_and_not_ticks(read):
    assert wishes(read("Name,Choice 1,Choice 2|Ann,x,z|Bo,y,z", rounds=1)) == {"x": 2, "z": 1}


@pytest.mark.parametrize(
    "header", ["Choice 1,Choice 2,Alternate 1,Alternate 2", "Wunsch 1,Wunsch 2,Ersatzwunsch 1,Ersatzwunsch 2"]
)
def test_backups_continue_the_list(read, header):
    problem = read(f"Name,{header}|Ann,A,B,C,D|Bo,C,D,B,A", rounds=2)
    assert wishes(problem, when=1) == {"A": 4, "B": 3, "C": 2, "D": 1}


@pytest.mark.parametrize(
    ("lines", "second"),
    [
        ("Name,P1_1,P1_2,P2_1|Ann,Art,Chess,Art|Bo,Chess,Art,Yoga", {"Art": 2}),
        ("Name,P1_1,P1_2,P2_1,P2_2|Ann,Art,Chess,,|Bo,Chess,Art,,", {}),
        ("Name,P1_1,P2_1,P1_2,P2_2|Ann,Art,Judo,Chess,Yoga|Bo,Art,Judo,Chess,Yoga", {"Judo": 2, "Yoga": 1}),
        (
            "Name,Priority,P 1 choice 1,P 1 choice 2,P 2 choice 1|Ann,1,Art,Chess,Art|Bo,2,Chess,Art,Art",
            {"Art": 2},
        ),
        (
            "Name,Day 1 choice,Day 1 backup,Day 2 choice,Day 2 backup|"
            "Ann,Art,Chess,Chess,Art|Bo,Chess,Art,Art,Chess",
            {"Chess": 2, "Art": 1},
        ),
        ("Name,Day 1 Art,Day 1 Chess,Day 2 Art,Day 2 Chess|Ann,2,1,9,0|Bo,5,8,7,6", {"Art": 9}),
        ("Name,Art (Mon),Art (Tue),Chess (Mon),Chess (Tue)|Ann,2,9,1,0|Bo,5,8,7,6", {"Art": 9}),
        (
            "Name,start date,item,score|Ann,2026-02-01,Art,9|Ann,2026-01-01,Art,2|Ann,2026-01-01,Chess,1",
            {"Art": 9},
        ),
        ("Nimi,Milloin,Mikä,Arvo|Ann,Jakso 1,Art,2|Ann,Jakso 1,Chess,1|Ann,Jakso 2,Art,9", {"Art": 9}),
    ],
)
def test_two_rounds(read, lines, second):
    problem = read(lines)
    assert [wishes(problem, when=at) for at in range(len(problem.rounds))] == [{"Art": 2, "Chess": 1}, second]


def test_choices_that_name_rounds(read):
    problem = read(
        "Name,Surgery 1st choice,Surgery 2nd choice,Peds 1st choice,Peds 2nd choice|"
        "Ann,Block 2,Block 1,Block 3,Block 2|Bo,Block 1,Block 3,Block 1,Block 2"
    )
    assert problem.rounds == ("Block 1", "Block 2", "Block 3")
    assert [wishes(problem, when=at) for at in range(3)] == [
        {"Surgery": 1},
        {"Surgery": 2, "Peds": 1},
        {"Peds": 2},
    ]


def test_codes_with_a_point_are_no_scores(read):
    assert wishes(read("Name,Choice 1,Choice 2|Ann,1.1,1.10|Bo,1.10,2.1", rounds=1)) == {"1.1": 2, "1.10": 1}


def test_a_category_that_sounds_like_a_backup(read):
    problem = read(
        "Name,Sport 1,Sport 2,Alternative art 1,Alternative art 2|Ann,A,B,C,D|Bo,B,A,D,C", rounds=1
    )
    assert wishes(problem) == {"A": 2, "B": 1, "C": 2, "D": 1}


def test_rounds_under_other_names_are_matched_by_their_numbers(read):
    problem = read("Name,P2_1,P2_2,P1_1,P1_2|Ann,A,B,B,A", "Name,Period 1,Period 2|A,1,1|B,1,1")
    assert wishes(problem) == {"B": 2, "A": 1}


def test_qualtrics_with_only_a_student_number(read):
    problem = read(
        "Finished,ResponseId,Q1,Q2_1,Q2_2,Q2_3|"
        "Finished,Response ID,Please type your 3-digit student ID,Rank - A,Rank - B,Rank - C|"
        "True,R_1,701,1,-99,2|True,R_2,702,2,1,3",
        rounds=1,
    )
    assert (problem.agents, wishes(problem, "701")) == (("701", "702"), {"A": 3, "C": 2})


def test_an_afternoon_written_before_the_time(read):
    rows = "2026/01/05 上午 11:00:00,a@x.org,Ann,A,B|2026/01/05 下午 1:00:00,a@x.org,Ann,B,A"
    assert wishes(read(f"Timestamp,Email,Name,Choice 1,Choice 2|{rows}", rounds=1)) == {"B": 2, "A": 1}


def test_a_category_may_have_one_choice(read):
    items = "Name,Category|Art,Land|Chess,Land|Swim,Water"
    problem = read("Name,Land 1,Land 2,Water 1|Ann,Art,Chess,Swim|Bo,Chess,Art,Swim", items, rounds=2)
    assert wishes(problem) == {"Art": 2, "Chess": 1, "Swim": 2}


@pytest.mark.parametrize(
    "lines",
    [
        "Name,Art,Chess,Yoga,Total (must be 12)|Ann,7,2,3,12|Bo,2,9,1,12",
        "Name,Art,Chess,Yoga,Check|Ann,7,2,3,12|Bo,2,9,1,12|Cy,3,1,9,13|Di,0,4,4,8",
        "Name,Art,Chess,Yoga|Capacity,9,9,9|Ann,7,2,3|Bo,2,9,1|Total points,9,11,4",
        "Name,Art,Chess,Yoga|Ann,7 pts,2 pts,3 pts|Bo,2 points,9 points,1 point",
    ],
)
def test_totals_and_units_among_scores(read, lines):
    problem = read(lines, rounds=1)
    assert wishes(problem) == {"Art": 7, "Chess": 2, "Yoga": 3}
    assert set(problem.agents) <= {"Ann", "Bo", "Cy", "Di"}


@pytest.mark.parametrize(
    ("header", "items"),
    [
        ("{}", ("Sales", "Finance", "HR", "IT")),
        ("{}", ("Chor", "Schach", "Theater", "Schülerzeitung")),
        ("{}", ("Art", "House", "Chess", "Yoga")),
        ("How much would you like {}?", ("Legal", "Finance", "HR", "IT")),
        ("How many points for {}?", ("Lab 1", "Lab 2", "Lab 3", "Lab 4")),
    ],
)
def test_names_of_scored_items(read, header, items):
    problem = read(f"Name,{','.join(map(header.format, items))}|Ann,9,0,3,5|Bo,1,8,9,2", rounds=1)
    assert (problem.agents, problem.items) == (("Ann", "Bo"), items)


def test_a_column_that_may_be_no_item_is_pointed_out(read):
    rows = "|".join(f"Pupil {n},{5 + n % 2},{n},{9 - n},{3 * n % 10}," for n in range(10))
    problem = read(f"Enw,Blwyddyn,Art,Chess,Yoga,Sylwadau|{rows}", rounds=1)
    assert warned(problem, "Blwyddyn", "--ignore") and warned(problem, "Sylwadau", "--ignore")


def test_namesakes_in_a_long_table_stay_apart_by_their_grade(read):
    rows = "Ann,7,Art,1|Ann,,Chess,2|Ann,8,Chess,1|Ann,8,Art,2|Bo,7,Art,1|Bo,7,Chess,2"
    problem = read(f"Name,Grade,Item,Rank|{rows}", rounds=1)
    assert problem.agents == ("Ann (Grade 7)", "Ann (Grade 8)", "Bo")
    assert wishes(problem, "Ann (Grade 8)") == {"Chess": 2, "Art": 1}


def test_one_address_for_everyone_makes_no_long_table(read):
    problem = read(
        "Email,Opiskelijanumero,Toive 1,Toive 2|t@x.org,11,A,B|t@x.org,12,B,A|t@x.org,13,C,A", rounds=1
    )
    assert (problem.agents, wishes(problem, "13")) == (("11", "12", "13"), {"C": 2, "A": 1})


@pytest.mark.parametrize(("yes", "no"), [("x", ""), ("✓", "-"), ("Yes", "No"), ("TRUE", "FALSE")])
def test_ticks(read, yes, no):
    problem = read(
        f"Name,Grade,Q [Art],Q [Chess],Q [Yoga],Photos?|Ann,7,,{yes},{no},yes|Bo,8,,{yes},{yes},no", rounds=1
    )
    assert (problem.reading.layout, problem.items) == ("ticks", ("Art", "Chess", "Yoga"))
    assert problem.values[:, :, 0].tolist() == [[0, 1, 0], [0, 1, 1]]


def test_names_alone_need_an_items_table(read):
    problem = read("Name,Grade|Ann,7|Bo,8", "Name,Mon,Tue|Art,1,1|Chess,1,1")
    assert (problem.reading.layout, problem.values.shape, problem.values.any()) == ("names", (2, 2, 2), False)
    with refused("no wishes were found"):
        read("Name,Grade|Ann,7|Bo,8", rounds=2)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("Name,Rank (3 = best) [A],Rank (3 = best) [B],Rank (3 = best) [C]|Ann,1,2,3|Bo,2,3,1", "--scores"),
        ("Name,A,B,C|Ann,3 - love it,2 - fine,1 - dislike|Bo,1 - dislike,3 - love it,2 - fine", "--scores"),
        ("Name,A,B,C|Ann,1,2,99|Bo,2,99,1|Cy,99,1,2", "--ranks"),
        ("Name,A,B,C|Ann,1,2,33|Bo,2,3,1|Cy,1,2,3", "--ranks"),
        ("Name,Item,Cost|Ann,A,1|Ann,B,20|Bo,B,10|Bo,A,2", "less seems to be better"),
        ("Name,Q [A],Q [B],Q [C]|Ann,Gold,Tin,Lead|Bo,Tin,Lead,Gold", "--points Gold=N,Tin=N,Lead=N"),
        ("Name,Vegetarian,Photo consent,Town|Ann,yes,no,Ely|Bo,no,yes,Rye", "no wishes were found"),
        ("Account,Item,Amount|Cash,Pens,12|Cash,Ink,30|Bank,Rent,900|Bank,Ink,8", "no wishes were found"),
        ("Name,A,B,C|Ann,9,1st,4.5|Bo,5,8,2", r'row 2, column C.*"1st" is not a score'),
        ("Name,A,B,C|Ann,x,,x|Bo,x,x,|Cy,later,x,x", r'row 4, column B.*"later" is neither a tick'),
    ],
)
def test_what_would_be_misread_is_refused(read, lines, cause):
    with refused(cause):
        read(lines, rounds=1)


@pytest.mark.parametrize(("place", "low", "high"), [(0, 7, 9), (4, 7, 9), (2, 35, 45), (4, 35, 45)])
def test_numbers_unlike_the_scores_are_not_silently_an_item(tmp_path, place, low, high):
    rng = random.Random(0)
    rows = [["Art", "Chess", "Drama", "Golf"], *([rng.randint(0, 10) for _ in range(4)] for _ in NAMES)]
    for at, row in enumerate(rows):
        row.insert(place, rng.randint(low, high) if at else "Vuosi")
    rows = [[name, *row] for name, row in zip(["Name", *NAMES], rows, strict=True)]
    (warning,) = rs.read(save(tmp_path, rows), rounds=2, capacity=9).warnings
    assert '"Vuosi": this was read as an item' in warning


def test_a_column_about_the_items_of_a_transposed_matrix_is_nobody(tmp_path):
    path = save(tmp_path, "Workshop,Room,Ada,Ben,Cy\nArt,B1,1,2,3\nChess,Hall,2,1,1\nDrama,Gym,3,3,2\n")
    problem = rs.read(path, rounds=2, capacity=2)
    assert problem.agents == ("Ada", "Ben", "Cy") and problem.ranks[2, :, 0].tolist() == [3, 1, 2]
    assert warned(problem, 'left out column B ("Room")')
    again = rs.read(path, rounds=2, capacity=2, mapping=problem.reading.mapping)
    assert again == problem and again.reading.mapping == problem.reading.mapping


def test_preflib_names_have_their_accents_composed(tmp_path):
    path = save(tmp_path, "# ALTERNATIVE NAME 1: Cafe\u0301\n# ALTERNATIVE NAME 2: Art\n1: 2,1\n", "a.soc")
    assert rs.read(path, rounds=1).items == ("Café", "Art")
