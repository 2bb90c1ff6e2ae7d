"""Judging the paper's claims by the outputs of a run."""
