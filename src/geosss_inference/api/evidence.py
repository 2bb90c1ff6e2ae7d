"""Read the normalising constant Z, the evidence of a model, from the result of `gs.sample`."""

import math
from typing import Any

import numpy as np

from geosss.aliases import Array


def log_evidence(result: Any) -> tuple[float, float]:
    """Return log Z and its standard error. Z is the integral of exp(log_prob) against each space's measure.

    That measure is length for numbers, and the uniform distribution for directions, rotations, angles and shares.

    Args:
        result: what `sample` returned with its default method or with "tempering", or that saved and loaded again.

    The error is the greater of that within the chains and that between them. It cannot allow for a mode
    that was not found.
    """
    if not hasattr(result, "sample_stats"):
        raise TypeError(f"log_evidence takes the whole result of sample(), not a {type(result).__name__}")
    statistics = result.sample_stats
    if hasattr(statistics, "to_dataset"):  # since ArviZ 1.0, a group is a node of a tree
        statistics = statistics.to_dataset()
    if "log_evidence" in statistics:
        return pooled_log_evidence(*_each_estimate_once(statistics))
    if "log_evidence" not in statistics.attrs:  # where older files have it
        method = result.posterior.attrs.get("method") if hasattr(result, "posterior") else None
        source = f"is from method={method!r}" if method not in (None, "adaptive", "tempering") else "holds no estimate"
        raise ValueError(f"log_evidence needs the result of method='adaptive' or 'tempering', but this one {source}")
    log_z, errors = (np.atleast_1d(statistics.attrs[name]) for name in ("log_evidence", "log_evidence_error"))
    return pooled_log_evidence(log_z, errors)


def _each_estimate_once(statistics: Any) -> tuple[Array, Array]:
    """Return each chain's estimate and error once. The result repeats them at each draw, so they survive `sel`."""
    if "chain" not in statistics.coords:  # one was selected, and its number dropped
        statistics = statistics.assign_coords(chain=0)
    chains, log_z, errors = (
        statistics[name].broadcast_like(statistics["log_evidence"]).to_numpy().ravel()
        for name in ("chain", "log_evidence", "log_evidence_error")
    )
    places = list({estimate: n for n, estimate in enumerate(zip(chains, log_z, strict=True))}.values())
    return log_z[places], errors[places]


def pooled_log_evidence(log_z: Array, errors: Array) -> tuple[float, float]:
    """Return log Z and its error from those of each chain. NaN marks a chain that has no estimate."""
    if np.isnan(log_z).all():
        raise ValueError("the chains are too short to give log Z. Draw more")
    log_z, errors = log_z[~np.isnan(log_z)], errors[~np.isnan(log_z)]
    found = log_z > -math.inf
    if not found.any():
        raise ValueError("no uniform draw fell where the density is positive, so log Z is unknown. Draw more")

    if found.all():
        value, within, scatter = log_z.mean(), np.linalg.norm(errors) / errors.size, log_z
    else:  # a chain that never hit the support says that Z = 0, which only a mean of Z itself can take in
        value = np.logaddexp.reduce(log_z) - math.log(log_z.size)
        scatter = np.exp(log_z - value)
        within = np.linalg.norm(scatter[found] * errors[found]) / errors.size
    between = math.sqrt(scatter.var(ddof=1) / scatter.size) if scatter.size > 1 else 0.0
    return float(value), max(float(within), between)
