"""Schedules from combinatorial designs, for the rules `meet` and `carryover`. The entry is `construct`."""
