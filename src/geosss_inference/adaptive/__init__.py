"""The default sampler. It searches for the modes, fits a component to each, and slices against their mixture.

The modules are in three groups: the fitted mixture (`maps`, `atlas`), the steps that use it (`kernel` and the modules
that it imports), and the warm-up that makes it (`warmup` and the modules that it imports).
"""
