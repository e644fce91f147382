"""Completion and extension of partial Latin squares.

A *triple* puts a symbol in a row and a column. A *line* is the triples that share two of the three, such as
one cell; a *plane* is those that share one, such as one row. A Latin square has one triple on every line.
"""
