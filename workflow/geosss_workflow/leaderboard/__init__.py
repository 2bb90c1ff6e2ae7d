"""Scoring samplers against targets' known moments, as docs/leaderboard.md describes."""
