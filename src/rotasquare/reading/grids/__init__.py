"""The ways in which a Latin square is written down. Each gives `Cells`, which `reading.square` interprets."""
