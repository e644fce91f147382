from collections import Counter, defaultdict
from itertools import combinations, pairwise

import pytest


def grouped(result, key, value):
    groups = defaultdict(list)
    for placed in result["assignments"]:
        groups[tuple(placed[name] for name in key)].append(placed[value])
    return list(groups.values())


def test_teams_see_every_station_and_never_meet_twice(run):
    result = run("design --agents 8 --items 4 --meet 1 --json").json()
    assert (result["options"]["capacity"], len(result["rounds"]), len(result["assignments"])) == (2, 4, 32)
    pairs = Counter(
        pair for cell in grouped(result, ["item", "round"], "agent") for pair in combinations(cell, 2)
    )
    assert max(pairs.values()) == 1


def test_carryover_is_balanced(run):
    result = run("""design --agents 6 --items 'Placebo, Low, "High, slow"' --carryover --json""").json()
    assert result["items"] == ["Placebo", "Low", "High, slow"]
    follows = Counter(pair for row in grouped(result, ["agent"], "item") for pair in pairwise(row))
    assert list(follows.values()) == [2] * 6


@pytest.mark.parametrize("line", ["--agents 4 --items 2 --meet 1", "--agents 3 --items 3 --carryover"])
def test_an_impossible_design_exits_1(run, line):
    done = run(f"design {line}")
    assert done.code == 1 and "No plan is possible" in done.out


def test_a_rules_table_applies_and_nothing_speaks_of_preferences(run, folder):
    (folder / "rules.csv").write_text("rule,who,item,round\npin,Red,Golf,2\n")
    done = run("design --agents Red,Blue --items Golf,Darts --rules rules.csv")
    assert ["Red", "Darts", "Golf"] in map(str.split, done.out.splitlines())
    assert not any(word in done.out + done.err for word in ("choice", "score", "Fairness", "chose"))


@pytest.mark.parametrize("agents", ["0", "-3", "2.5", "A,A", ",", "100000000"])
def test_bad_counts_and_names_exit_2(run, agents):
    done = run(f"design --agents {agents} --items 3")
    assert done.code == 2 and "agents" in done.err


def test_an_items_grid_gives_the_rounds_the_seats_and_the_categories(run, folder):
    (folder / "posts.csv").write_text("Name,Mon,Tue,Category\nGolf,2,0,out\nDarts,1,2,in\nPolo,0,2,out\n")
    (folder / "rules.csv").write_text("rule,who,item,min\nquota,Red,out,2\n")
    result = run("design --agents Red,Blue,Tan --items posts.csv --rules rules.csv --rounds 2 --json").json()
    assert result["rounds"] == ["Mon", "Tue"]
    assert grouped(result, ["agent"], "item")[0] == ["Golf", "Polo"]


@pytest.mark.parametrize("rounds", ["Tue,Mon", "Mon", "3"])
def test_seats_of_a_grid_never_go_to_other_rounds(run, folder, rounds):
    (folder / "posts.csv").write_text("Name,Mon,Tue\nGolf,2,0\nDarts,1,2\n")
    done = run(f"design --agents 2 --items posts.csv --rounds {rounds}")
    assert done.code == 2 and "its rounds are Mon and Tue" in done.err


def test_the_default_capacity_leaves_room_for_a_minimum_of_the_table(run, folder):
    (folder / "posts.csv").write_text("Name,Minimum\nGolf,3\nDarts,\nPolo,\n")
    result = run("design --agents 6 --items posts.csv --rounds 1 --json").json()
    assert Counter(placed["item"] for placed in result["assignments"])["Golf"] == 3


def test_the_items_table_is_never_overwritten_and_a_file_of_people_is_sent_to_solve(run, folder):
    (folder / "posts.csv").write_text("Name\nGolf\nDarts\n")
    assert "it is an input" in run("design --agents 2 --items posts.csv -o posts.csv").err
    assert "solve club.csv" in run("design --agents club.csv --items 2").err


def test_a_partial_design_fills_the_seats_and_shares_them_out(run):
    result = run("design --agents 6 --items 3 --capacity 1 --partial --json").json()
    assert (result["status"], result["value"], len(result["assignments"])) == ("optimal", 0, 9)
    assert len(grouped(result, ["agent"], "item")) == 6
