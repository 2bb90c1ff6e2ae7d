"""The sphere, rotations and the 600-cell."""
