import numpy as np
import pytest

import rotasquare as rs
from rotasquare.model.options import Options
from rotasquare.model.result import Progress
from rotasquare.reports.summary import summarise
from rotasquare.reports.summary.choices import ordinal
from rotasquare.reports.summary.findings import percent
from rotasquare.reports.summary.quality import gap_text, progress_line
from tests.reports import plans


def said(subject):
    summary = summarise(subject)
    return " ".join([summary.headline, *summary.findings])


def test_findings_answer_an_organisers_questions():
    assert summarise(plans.club_result()).findings == [
        "The total score is 12. That is proved optimal: no plan does better (bound 12, gap 0%).",
        "2 of 3 people (67%) got their first choice.",
        "Worst off, with a score of 2: Cy. The average is 4 and the highest 5.",
        "Given something they did not ask for: Cy.",
    ]


def test_an_unproved_plan_is_never_called_the_best_possible():
    text = said(plans.club_result(status="feasible", bound=15))
    assert "no plan scores above 15" in text and "gap 20%" in text and "best possible" not in text
    text = said(plans.club_result(status="feasible", value=2, bound=2, options=Options(objective="leximin")))
    assert "worst-off person's score is 2" in text and "not proved" in text and "best possible" not in text
    assert "not known" in said(plans.club_result(status="feasible", bound=None))


def test_a_replan_counts_movers_apart_from_the_newly_placed():
    text = said(plans.replanned())
    assert "1 move, for 1 person. No plan has fewer." in text and "nothing taken away: Bob." in text
    assert "Nobody moves" in said(plans.club_result(moves=0, moves_bound=0))
    assert "not fewer than 1" in said(plans.club_result(status="feasible", moves=2, moves_bound=1))


def test_someone_who_chose_nothing_is_listed_and_not_counted_as_disappointed():
    problem = rs.Problem([[1, 0], [0, 0]], agents=["Ann", "Bob"], rounds=1)
    text = said(plans.result_of(problem, [(0, 0, 0), (1, 1, 0)]))
    assert "1 of 1 person who chose something (100%)" in text and "Chose nothing: Bob." in text
    assert "did not ask" not in text


def test_items_that_did_not_run_are_listed():
    problem = plans.club(rules=[rs.rules.Optional()], capacity=3)
    text = said(plans.result_of(problem, [(0, 0, 0), (1, 0, 1), (2, 2, 0)], options=Options(complete=False)))
    assert "Did not run: Band and Drama." in text and "only some rounds: Chess (not in Tue)." in text
    assert "Free in at least one round: Ann, Bob and Cy." in text


def test_a_design_says_nothing_of_preferences():
    assert said(plans.design_result()) == "This plan keeps every limit and rule."


def test_bars_and_demand():
    summary = summarise(plans.club_result())
    bars = [(bar.label, bar.placements, bar.people) for bar in summary.choices.bars]
    assert bars == [("1st choice", 2, 2), ("2nd choice", 3, 3), ("Not chosen", 1, 1)]
    assert [(item.demand, item.seats, item.used) for item in summary.items] == [
        (3, 2, 2),
        (2, 2, 2),
        (1, 2, 1),
        (0, 2, 1),
    ]


def test_a_long_tail_of_choices_shares_one_bar():
    problem = rs.Problem([np.arange(15, 0, -1)], rounds=15)
    bars = summarise(plans.result_of(problem, [(0, i, i) for i in range(15)])).choices.bars
    assert (len(bars), bars[-1].label, bars[-1].placements, bars[-1].people) == (10, "10th or lower", 6, 1)


def test_costs_are_ranked_from_the_least():
    choices = summarise(plans.result_of(rs.Problem([[-3, -1, -1, 0]], rounds=1), [(0, 1, 0)])).choices
    assert [choices.label(0, item, 0) for item in range(4)] == ["3rd", "2nd", "2nd", "1st"]


@pytest.mark.parametrize(("gap", "text"), [(0, "0%"), (1e-15, "0.01%"), (0.01234, "1.24%"), (0.07, "7%")])
def test_a_gap_is_rounded_up(gap, text):
    assert gap_text(gap) == text


def test_small_words():
    assert " ".join(map(ordinal, (1, 2, 3, 4, 11, 21, 112))) == "1st 2nd 3rd 4th 11th 21st 112th"
    assert [percent(part, 1000) for part in (0, 1, 999, 1000)] == ["0%", "1%", "99%", "100%"]
    assert progress_line(Progress(90, 100, 2.2)) == "2 s: best 90, bound 100, gap 10%"


def test_a_newcomer_was_away_in_a_frozen_round_not_free():
    triples = [(0, 0, 0), (0, 1, 1), (1, 1, 0), (1, 2, 1), (2, 0, 1)]
    summary = summarise(plans.result_of(plans.club(), triples, options=Options(frozen_rounds=("Mon",))))
    assert not any("Free" in finding for finding in summary.findings) and not summary.missed[2].reasons


def test_scores_count_where_the_ranks_are_all_blank():
    problem = rs.Problem([[2, 1]], ranks=[[0, 0]], rounds=1)
    assert "total score is 2" in said(plans.result_of(problem, [(0, 0, 0)]))
