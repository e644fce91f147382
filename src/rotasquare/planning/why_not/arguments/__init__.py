"""Counting arguments. Each takes `Counts`, and returns the first `Shortfall` that it finds, or None."""
