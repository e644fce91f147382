"""Judges a schedule: its violations, its welfare and its fairness. Shares no code with any engine."""
