"""Judging the paper's claims by the outputs of a run. `paper`, `measures` and `verdicts` need no NumPy."""
