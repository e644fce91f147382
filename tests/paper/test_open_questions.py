import runpy
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import rotasquare as rs
from rotasquare import paper
from rotasquare.audit.fairness import judge
from tests import brute
from tests.paper.cases import CASES

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "open_questions.py"))


def test_how_many_identical_binary_instances_of_order_3_have_no_fair_square():
    squares = [
        s for s in paper.all_allocations(3) if {(0, 0, 0), (1, 0, 1)} <= set(s.triples())
    ]  # up to names
    instances = [EXAMPLE["instance"]("identical", 3, number) for number in range(512)]
    assert len({values.tobytes() for values in instances}) == 512
    lacking = Counter()
    for problem in map(rs.Problem, instances):
        verdicts = [judge(problem, square, notions=["EF1", "PROP1"]) for square in squares]
        lacking.update(notion for notion in verdicts[0] if not any(v[notion].holds for v in verdicts))
    assert lacking == {"EF1": 90, "PROP1": 9}


@pytest.mark.parametrize("family", EXAMPLE["FAMILIES"])
def test_a_sweep_agrees_with_brute_force(family):
    expected = Counter()
    for number in range(10):
        problem = rs.Problem(EXAMPLE["instance"](family, 3, number))
        for notion in EXAMPLE["NOTIONS"]:
            expected[notion, "found" if brute.optimum(problem, require=[notion]) else "impossible"] += 1
        if family != "scores" and paper.everyone_gets_one(problem):
            worst, _ = brute.optimum(problem, objective="egalitarian")
            expected["everyone gets 1", "found" if worst else "impossible"] += 1
    with ThreadPoolExecutor(1) as executor:
        evidence = EXAMPLE["sweep"](executor, family=family, order=3, count=10, batch=4)
    assert evidence.counts == expected
    assert len(EXAMPLE["table"](evidence).splitlines()) == 5


def test_the_solver_answers_as_enumeration_does():
    questions, answers = ["EF1", "everyone gets 1"], set()
    for case in CASES["fairness_instances"][:2] + CASES["fairness_instances"][4:5]:
        problem = rs.Problem(case["v"])
        expected = EXAMPLE["by_enumeration"](problem, questions)
        assert {question: EXAMPLE["by_solver"](problem, question, 100) for question in questions} == expected
        answers |= set(expected.items())
    assert len(answers) == 4
