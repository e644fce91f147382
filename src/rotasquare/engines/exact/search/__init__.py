"""The parts of a search for tasks that are too large for one exact model."""
