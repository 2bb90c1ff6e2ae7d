"""Shrinkage on a whole model: joint steps on one sphere, with sweeps over its parameters in between."""
