"""Proteins and point clouds: their files, the registration posterior, and superposition.

The public names are those of `geosss`, which loads them from here on first use.
"""
