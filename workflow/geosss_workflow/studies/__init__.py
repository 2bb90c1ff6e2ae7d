"""Comparing samplers: a target from its description, chains on it, and what is kept of them."""
