"""Whole models: a density over several named spaces, and the sampler that moves them all at once."""
