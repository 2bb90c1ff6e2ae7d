"""The posterior of a rigid registration, as a target for the samplers of `geosss`."""
