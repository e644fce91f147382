import openpyxl
import pytest

PROBLEM = "--rounds Mon,Tue --capacity 1"


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_a_written_plan_passes_with_its_own_score(run, suffix):
    planned = run(f"solve club.csv {PROBLEM} --json -o plan.{suffix}").json()
    done = run(f"check club.csv plan.{suffix} {PROBLEM} --json")
    assert done.code == 0 and done.json()["violations"] == []
    assert all(done.json()[key] == planned[key] for key in ("value", "assignments", "utilities", "fairness"))


def test_violations_are_listed_by_name_and_exit_1(run, folder):
    (folder / "mine.csv").write_text("Name,Mon,Tue\nAnn,Art,Art\nBob,Art,Chess\nZoë,Band,\n")
    done = run(f"check club.csv mine.csv {PROBLEM} -o checked.html")
    listed = [line for line in done.out.splitlines() if line.startswith("  - ")]
    assert done.code == 1 and all(any(name in line for line in listed) for name in ("Ann", "Art", "Zoë"))
    assert "total score is 14" in done.out and "Violations" in (folder / "checked.html").read_text()


def test_a_misspelt_name_exits_2_with_its_cell_and_the_nearest_match(run, folder):
    run(f"solve club.csv {PROBLEM} -o plan.xlsx")
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    book["Schedule"]["B3"] = "Ches"
    book.save(folder / "plan.xlsx")
    done = run(f"check club.csv plan.xlsx {PROBLEM}")
    assert done.code == 2 and "B3" in done.err and '"Chess"' in done.err


def test_the_schedule_sheet_counts_after_an_edit(run, folder):
    planned = run(f"solve club.csv {PROBLEM} --json -o plan.xlsx").json()
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    book["Schedule"]["A2"], book["Schedule"]["A3"] = "Bob", "Ann"
    book.save(folder / "plan.xlsx")
    done = run(f"check club.csv plan.xlsx {PROBLEM} --json")

    def items(result, name):
        return [placed["item"] for placed in result["assignments"] if placed["agent"] == name]

    assert done.code == 0 and "Rosters" in done.err and items(done.json(), "Ann") == items(planned, "Bob")


def test_a_partial_plan_is_checked_as_partial(run):
    problem = "--rounds 3 --capacity 1 --points 1,-1,-1"
    run(f"solve club.csv {problem} --partial -o plan.csv")
    done = run(f"check club.csv plan.csv {problem}")
    assert done.code == 0 and "--partial" in done.err and "Free in at least one round" in done.out


def test_the_schedule_is_never_overwritten(run):
    run(f"solve club.csv {PROBLEM} -o plan.xlsx")
    assert "it is an input" in run(f"check club.csv plan.xlsx {PROBLEM} -o plan.xlsx").err
