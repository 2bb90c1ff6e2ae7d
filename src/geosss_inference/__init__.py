"""Sampling a user's own model. It builds on `geosss`, which holds the public names."""
