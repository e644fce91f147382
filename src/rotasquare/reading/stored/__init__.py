"""The placements in a stored schedule, still as names."""
