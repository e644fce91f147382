"""Why no schedule exists.

`counting.impossible_by_counting` is the quick test before a search. `explain.explain` follows any proof.
"""
