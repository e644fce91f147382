"""Brute-forced answers for the paper's examples and reductions, and ways to read them."""

import json
from pathlib import Path

import rotasquare as rs

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())


def allocation_of(grid):
    """From an [item][round] grid of agents."""
    return rs.Allocation(
        (agent, item, when)
        for item, row in enumerate(grid)
        for when, agent in enumerate(row)
        if agent is not None
    )


def corrected(verdicts):
    """Without the verdicts under the paper's misprinted formulas."""
    return {notion: holds for notion, holds in verdicts.items() if not notion.endswith("_printed")}
