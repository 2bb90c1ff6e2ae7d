"""Superposing two point clouds."""
