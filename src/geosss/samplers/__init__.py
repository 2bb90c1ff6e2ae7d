"""One algorithm to a module. `base` says what a sampler is, and `catalogue` lists them."""
