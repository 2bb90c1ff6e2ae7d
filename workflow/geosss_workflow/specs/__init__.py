"""Plain descriptions of jobs. The plan makes them and the scripts carry them out, so they need no NumPy."""
