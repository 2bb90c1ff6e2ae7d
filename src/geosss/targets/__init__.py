"""One density to a module: a class for users, and the density that samplers run on."""
