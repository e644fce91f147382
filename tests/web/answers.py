"""Invented files for the page."""

import csv
import io
import time

import numpy as np

CLUB = """Name,Grade,1st choice,2nd choice,3rd choice
Ada Reed,7,Chess,Drama,Pottery
Ben Okoro,7,Chess,Pottery,Robotics
Cleo Marsh,8,Chess,Robotics,Drama
Dev Patel,8,Drama,Chess,Pottery
Eli Stone,9,Robotics,Chess,Drama
Fay Lund,9,Chess,Drama,Robotics
"""


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def hard_square(n=24):
    """Random scores on a full square, for which a schedule comes soon and a proof takes very long."""
    scores = np.random.default_rng(0).integers(0, 101, (n, n, n))
    rows = [
        (f"Trainee {a}", f"Block {r + 1}", f"Post {i}", score) for (a, i, r), score in np.ndenumerate(scores)
    ]
    return as_csv([("resident", "block", "rotation", "score"), *rows])


def eventually(condition, seconds=90):
    """Waits for a true value, and returns it."""
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return answer
