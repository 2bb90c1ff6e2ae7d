"""The spaces that the parameters of a model live in."""
