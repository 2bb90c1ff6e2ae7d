"""One density to a module: a class for users, and the kernel that samplers run on."""
