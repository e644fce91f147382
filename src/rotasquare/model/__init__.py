"""The data that every other layer shares: problems, rules, schedules and results. NumPy only."""
