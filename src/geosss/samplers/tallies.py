"""What a tempering chain counts as it runs, in memory that does not grow with its length."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import inlined

_BATCHES = 256
_NEVER_DRAWN, _RISING, _FALLING = 0, 1, 2


class Tally(NamedTuple):
    """A tour is a replica's life from one uniform draw to the next. It is a round trip if it reaches the target."""

    scans: Array  # of one element, so that it can change; likewise the next three
    batch_length: Array
    round_trips: Array
    squared_stays: Array  # summed over finished tours
    stays: Array  # by replica: the draws that its present tour has given
    headings: Array  # by replica
    tries: Array  # by pair, as are the next two
    tries_in_support: Array
    swaps: Array  # the expected number
    bridges: Array  # (batch, side, pair): log Σ p^(Δβ/2) on the lower rung, and log Σ p^(-Δβ/2) on the upper


def empty_tally(replicas: int) -> Tally:
    return Tally(
        scans=np.zeros(1, np.int64),
        batch_length=np.ones(1, np.int64),
        round_trips=np.zeros(1),
        squared_stays=np.zeros(1),
        stays=np.zeros(replicas),
        headings=np.full(replicas, _NEVER_DRAWN),
        tries=np.zeros(replicas - 1),
        tries_in_support=np.zeros(replicas - 1),
        swaps=np.zeros(replicas - 1),
        bridges=np.full((_BATCHES, 2, replicas - 1), -math.inf),
    )


def restarted(tally: Tally) -> Tally:
    """Nothing counted, but the replicas are still on their way."""
    return empty_tally(tally.stays.size)._replace(headings=tally.headings)


@inlined
def count_swap(tally: Tally, pair: int, chance: float, is_in_support: bool) -> None:
    tally.tries[pair] += 1
    tally.tries_in_support[pair] += is_in_support
    tally.swaps[pair] += chance


@inlined
def count_bridges(tally: Tally, betas: Array, log_ps: Array, replica_at: Array) -> None:
    if tally.scans[0] == _BATCHES * tally.batch_length[0]:
        _merge_batches(tally.bridges)
        tally.batch_length[0] *= 2
    sums = tally.bridges[tally.scans[0] // tally.batch_length[0]]
    for pair in range(betas.size - 1):
        half_gap = (betas[pair + 1] - betas[pair]) / 2
        sums[0, pair] = np.logaddexp(sums[0, pair], half_gap * log_ps[replica_at[pair]])
        sums[1, pair] = np.logaddexp(sums[1, pair], -half_gap * log_ps[replica_at[pair + 1]])


@inlined
def _merge_batches(bridges: Array) -> None:
    for side in range(2):
        for pair in range(bridges.shape[2]):
            sums = bridges[:, side, pair]
            for batch in range(_BATCHES // 2):
                sums[batch] = np.logaddexp(sums[2 * batch], sums[2 * batch + 1])
            for batch in range(_BATCHES // 2, _BATCHES):
                sums[batch] = -math.inf


@inlined
def count_scan(tally: Tally, bottom: int, top: int, log_p: float) -> None:
    """After the swaps, with these replicas at the ends of the ladder."""
    tally.scans[0] += 1
    tally.stays[top] += 1
    if tally.headings[top] == _RISING:
        tally.headings[top] = _FALLING
    if tally.headings[bottom] == _FALLING:
        tally.round_trips[0] += 1
    tally.headings[bottom] = _RISING
    tally.squared_stays[0] += tally.stays[bottom] ** 2
    tally.stays[bottom] = 0


def rejection_rates(tally: Tally) -> Array:
    """NaN for a pair that has not tried."""
    return 1 - tally.swaps / np.where(tally.tries > 0, tally.tries, math.nan)


def rejection_rates_in_support(tally: Tally) -> Array:
    """The part that spacing can change: no β makes a uniform draw swap if p is zero there. A half if unknown."""
    tries = tally.tries_in_support
    return 1 - np.divide(tally.swaps, tries, out=np.full(tries.size, 0.5), where=tries > 0)


def effective_trips(tally: Tally) -> float:
    """Kish's effective number of tours, each weighted by the draws that it gave."""
    squares = tally.squared_stays[0] + tally.stays @ tally.stays
    return float(tally.scans[0] ** 2 / squares) if squares else 0.0
