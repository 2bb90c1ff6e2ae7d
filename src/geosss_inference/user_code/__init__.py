"""Users' densities and step functions: calling, compiling and checking them."""
