"""Parallel tempering on the sphere."""
