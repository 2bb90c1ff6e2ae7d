"""The sampler that fits itself to the target."""
