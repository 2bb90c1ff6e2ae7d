"""Samplers against known answers, as docs/leaderboard.md describes."""
