"""Searches small invented instances for evidence on the paper's open questions.

Each instance is asked whether it has an EF1, an EQ1 and a PROP1 square. One whose binary values let everyone
get 1 in a partial square is also asked whether a complete square does. An answer is found, impossible or
unknown, and each "impossible" is proved.

    python examples/open_questions.py --order 3 --family identical --count 512
"""

import argparse
from collections import Counter
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

import rotasquare as rs

FAMILIES = ("identical", "sparse", "scores")
NOTIONS = ("EF1", "EQ1", "PROP1")
EVERYONE_GETS_ONE = "everyone gets 1"
ANSWERS = ("found", "impossible", "unknown")
LARGEST_ENUMERATED = 4  # order 4 has 576 squares, and order 5 has 161,280


@dataclass
class Evidence:
    counts: Counter = field(default_factory=Counter)  # by (question, answer)
    first_impossible: dict = field(default_factory=dict)  # by question: a number to give to `instance`


def instance(family: str, order: int, number: int) -> np.ndarray:
    """Values from a number alone, so that workers are sent no data and any finding can be rebuilt."""
    rng = np.random.default_rng([order, number])
    if family == "scores":
        return rng.integers(0, 10, (order,) * 3)
    if family == "sparse":  # binary, with one or two liked cells each
        values = np.zeros((order, order * order), dtype=int)
        values[np.arange(order)[:, None], rng.integers(order * order, size=(order, 2))] = 1
        return values.reshape((order,) * 3)
    # An odd factor permutes the bit patterns: a short sweep is varied, and one of 2^(n²) misses none.
    bits = number * 3 ** (order * order) % 2 ** (order * order)
    table = np.reshape([bits >> cell & 1 for cell in range(order * order)], (order, order))
    return np.broadcast_to(table, (order,) * 3)


def ask(values: np.ndarray, effort: int) -> dict[str, str]:
    """The answer to each question that applies to these values."""
    problem, questions = rs.Problem(values), list(NOTIONS)
    if values.max() <= 1 and rs.paper.everyone_gets_one(problem) is not None:
        questions.append(EVERYONE_GETS_ONE)
    if len(values) <= LARGEST_ENUMERATED:
        return by_enumeration(problem, questions)
    return {question: by_solver(problem, question, effort) for question in questions}


def by_enumeration(problem: rs.Problem, questions: list[str]) -> dict[str, str]:
    found = set()
    for square in rs.paper.all_allocations(len(problem.agents)):
        audit = rs.evaluate(problem, square)
        found.update(notion for notion in NOTIONS if audit.fairness[notion].holds)
        if min(audit.utilities.values()) >= 1:
            found.add(EVERYONE_GETS_ONE)
        if found.issuperset(questions):
            break
    return {question: "found" if question in found else "impossible" for question in questions}


def by_solver(problem: rs.Problem, question: str, effort: int) -> str:
    solve = partial(rs.solve, problem, effort=effort, threads=1)
    if question in NOTIONS:
        return {"infeasible": "impossible", "unknown": "unknown"}.get(solve(require=question).status, "found")
    best = solve(objective="egalitarian")
    if best.value is not None and best.value >= 1:
        return "found"
    return "impossible" if best.bound == 0 else "unknown"


def ask_all(family: str, order: int, effort: int, numbers: range) -> dict[int, dict[str, str]]:
    return {number: ask(instance(family, order, number), effort) for number in numbers}


def sweep(
    executor: Executor, *, family: str, order: int, count: int, effort: int = 500, batch: int = 16
) -> Evidence:
    """Asks about the family's first `count` instances. The result does not depend on the executor."""
    if family not in FAMILIES:
        raise ValueError(f"family must be one of {', '.join(FAMILIES)}, not {family!r}")
    if family == "identical":
        count = min(count, 2 ** (order * order))
    batches = [range(start, min(start + batch, count)) for start in range(0, count, batch)]
    evidence = Evidence()
    for answered in executor.map(partial(ask_all, family, order, effort), batches):
        for number, answers in answered.items():
            for question, answer in answers.items():
                evidence.counts[question, answer] += 1
                if answer == "impossible":
                    evidence.first_impossible.setdefault(question, number)
    return evidence


def table(evidence: Evidence) -> str:
    rows = [("question", *ANSWERS, "first impossible")]
    for question in (*NOTIONS, EVERYONE_GETS_ONE):
        counts = (evidence.counts[question, answer] for answer in ANSWERS)
        rows.append((question, *counts, evidence.first_impossible.get(question, "-")))
    return "\n".join("{:<16}{:>7}{:>12}{:>9}{:>18}".format(*row) for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--family", choices=FAMILIES, default="sparse")
    parser.add_argument("--order", type=int, default=3, help="n, the number of agents, items and rounds")
    parser.add_argument("--count", type=int, default=64, help="how many instances")
    parser.add_argument("--effort", type=int, default=500, help="the work allowed for each question")
    options = parser.parse_args()
    if min(options.order, options.count, options.effort) < 1:
        parser.error("--order, --count and --effort must be positive")
    with ProcessPoolExecutor() as executor:
        print(table(sweep(executor, **vars(options))))


if __name__ == "__main__":
    main()
