"""Runs the commands that the docs show."""

import re
from pathlib import Path

import pytest

import rotasquare as rs
from rotasquare.reports.examples import EXAMPLES

ROOT = Path(__file__).parents[2]


def commands(page):
    return re.findall(r"^rotasquare (.*)", (ROOT / page).read_text(encoding="utf-8"), flags=re.MULTILINE)


@pytest.mark.parametrize("line", commands("examples/README.md"))
def test_an_example_is_solved_without_warnings(run, line):
    result = run(f"{line} --json --time-limit 120").json()
    assert (result["status"], result["warnings"]) == ("optimal", [])


def test_the_manuals_commands_work_in_order(run):
    assert {run(line).code for line in commands("docs/command.md")} == {0}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_the_catalogue_matches_the_readme(example):
    options = {name: getattr(example, name) for name in ("items", "rules", "rounds", "capacity")}
    assert not rs.read(example.answers, **options).warnings
    line = next(line for line in commands("examples/README.md") if f"/{example.key}/" in line)
    shown = dict(re.findall(r"--(\w+) (?:\S*/)?(\S+)", line))
    assert shown.pop("objective", "utilitarian") == example.objective
    assert shown == {name: getattr(given, "name", str(given)) for name, given in options.items() if given}
