"""Follows the words of a fix as an organiser would, so that tests check what is said."""

import re
from dataclasses import replace

import numpy as np

from rotasquare.rules import Optional

VERBS = "raise|lower|make|open|plan|drop|loosen|require|do not|let"


def alternatives(case, fix):
    """The case after each alternative."""
    for offer in fix.removesuffix(".").split(". Or "):
        offer = (offer[0].lower() + offer[1:]).removeprefix("as one change is not enough, ")
        changed = case
        for step in re.split(rf"(?:, | and )(?=(?:{VERBS}) )", offer):
            changed = follow(changed, step)
        yield changed


def follow(case, step):
    problem = case.problem
    if step.endswith("(--partial)"):
        return replace(case, complete=False)
    if found := re.fullmatch(r"(?:raise|lower) the \w+ from \d+ to \d+ \(--(\w+) (\d+)\)", step):
        return case.changed(**{found[1]: int(found[2])})
    if found := re.fullmatch(r"(?:raise|lower) the (\w+) of (.*?)(?: \(--.*)?", step):
        return case.changed(**{found[1]: moved(case, found[1], found[2])})
    if found := re.fullmatch(r"make (.*) optional, .*", step):
        rules = [Optional(item=problem.items[item]) for item in positions(found[1], problem.items)]
        return case.changed(rules=[*problem.rules, *rules])
    if found := re.fullmatch(r"open (\w+)(?: in (.*))? for (\d+) \w+", step):
        capacity = problem.capacity.copy()
        capacity[positions(found[1], problem.items), positions(found[2], problem.rounds)] = int(found[3])
        return case.changed(capacity=capacity)
    if found := re.fullmatch(r"drop the minimum of (.*)", step):
        minimum = problem.minimum.copy()
        minimum[positions(found[1], problem.items)] = 0
        return case.changed(minimum=minimum)
    if found := re.fullmatch(r"plan for (\d+) people(?: with a capacity of (\d+))?", step):
        capacity = np.maximum(problem.capacity, int(found[2] or 0)) * (problem.capacity > 0)
        values = np.zeros((int(found[1]), len(problem.items)))
        return case.changed(values=values, agents=None, attributes=None, capacity=capacity)
    if found := re.fullmatch(r'(?:drop|loosen) the \w+ rule "(.*?)"(?: to "(.*)")?', step):
        rules = list(problem.rules)
        old = rules.pop([str(rule) for rule in rules].index(found[1]))
        return case.changed(rules=rules + ([reworded(old, found[2])] if found[2] else []))
    if found := re.fullmatch(r"(?:require (\S+) in place of|do not require) (\S+)", step):
        others = [notion for notion in case.require if notion != found[2]]
        return replace(case, require=(*others, *filter(None, [found[1]])))
    return case.thawed(positions(step.removeprefix("do not freeze "), problem.rounds))


def moved(case, seats, text):
    problem, numbers = case.problem, getattr(case.problem, seats).copy()
    for part in re.split(r"(?:, | and )of ", text):
        items, rounds, to, by = re.fullmatch(
            r"(.*?)(?: in (.*?))? (?:from \d+ to (\d+)|by (\d+))", part
        ).groups()
        cells = np.zeros(numbers.shape, bool)
        cells[np.ix_(positions(items, problem.items), positions(rounds, problem.rounds))] = True
        cells &= (problem.capacity > 0) & (numbers > 0) & ~case.frozen
        step = int(by or 0) * (1 if seats == "capacity" else -1)
        numbers[cells] = int(to) if to else np.maximum(numbers[cells] + step, 0)
    return numbers


def positions(text, names):
    if text in (None, "every item"):
        return list(range(len(names)))
    return [names.index(name) for name in re.split(", | and ", text)]


def reworded(rule, words):
    higher = [replace(rule, max=rule.max + by) for by in range(1, 4) if rule.max is not None]
    lower = [replace(rule, min=number) for number in range(getattr(rule, "min", None) or 0)]
    return next(looser for looser in higher + lower if str(looser) == words)
