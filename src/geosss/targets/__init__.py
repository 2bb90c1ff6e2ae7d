"""One density to a module: a class for users, and the `Density` that samplers run on."""
