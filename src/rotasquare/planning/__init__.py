"""Chooses among the engines, shares out the time, and returns an audited result."""
