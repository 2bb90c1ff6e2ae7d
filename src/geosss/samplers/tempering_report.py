"""What finished tempering chains say: log Z, how well the replicas travelled, and whether to trust them."""

import math
from collections.abc import Sequence

import numpy as np

from geosss.diagnostics.ess import relative_ess
from geosss.samplers.base import Report
from geosss.samplers.tallies import Tally, effective_trips, rejection_rates

_FEWEST_BATCHES = 20
_FEWEST_TRIPS = 100


def report_on(tallies: Sequence[Tally]) -> Report:
    log_z, errors = np.array([_log_evidence(tally) for tally in tallies]).T
    statistics = {
        "replicas": np.array([tally.stays.size for tally in tallies]),
        "barrier": np.array([rejection_rates(tally).sum() for tally in tallies]),
        "round_trips": np.array([int(tally.round_trips[0]) for tally in tallies]),
        "effective_trips": np.array([effective_trips(tally) for tally in tallies]),
        "log_evidence": log_z,
        "log_evidence_error": errors,
    }
    trips = statistics["round_trips"].sum()
    few = f"tempering made only {trips} round trips, and needs {_FEWEST_TRIPS} to be trusted. Draw more"
    return Report(statistics, [few] if trips < _FEWEST_TRIPS else [])


def _log_evidence(tally: Tally) -> tuple[float, float]:
    """One chain's log Z and its standard error.

    Each ratio of neighbouring constants is bridged at the β between them. Unlike stepping from one rung
    to the next, that has a finite variance for every proper density.
    """
    if not tally.scans[0]:
        return math.nan, math.inf
    totals = np.logaddexp.reduce(tally.bridges, axis=0)
    log_z = float((totals[0] - totals[1]).sum())
    batches = tally.scans[0] // tally.batch_length[0]
    if batches < _FEWEST_BATCHES or log_z == -math.inf:
        return log_z, math.inf
    # To first order, log Z errs by the sum of these, which holds the correlation between rungs.
    shares = np.exp(tally.bridges[:batches] - totals)
    influences = (shares[:, 0] - shares[:, 1]).sum(axis=1)
    efficiency = min(relative_ess(influences), 1.0) or 1.0  # a flat target's are constant
    return log_z, math.sqrt(batches * influences.var(ddof=1) / efficiency)
