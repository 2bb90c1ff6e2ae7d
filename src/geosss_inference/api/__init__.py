"""What users call: `gs.sample` with its checks and its result, the single-chain classes and `gs.check_sampler`."""
