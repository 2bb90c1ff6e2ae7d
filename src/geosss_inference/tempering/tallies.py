"""What a tempering chain counts as it runs, in memory that does not grow with its length."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable

_BATCHES = 256
_TRACE_LENGTH = 8192
_NEVER_DRAWN, _RISING, _FALLING = 0, 1, 2


class Tally(NamedTuple):
    """The running sums from which a chain's ladder is tuned, and its log Z and round trips are found."""

    scans: Array  # of one element, so that it can change; likewise the next four
    round_trips: Array  # from a uniform draw up to the target, and down again
    squared_stays: Array  # summed over finished trips
    batch_length: Array
    thinning: Array
    headings: Array  # by replica
    stays: Array  # by replica: the draws that it has given on its present trip
    squared_angles: Array  # by rung
    tries: Array  # by pair, as are the next two
    tries_in_support: Array
    swaps: Array  # the expected number
    bridges: Array  # (batch, side, pair): log Σ p^(Δβ/2) on the lower rung, and log Σ p^(-Δβ/2) on the upper
    trace: Array  # log p of the draws, thinned


def empty_tally(replicas: int) -> Tally:
    return Tally(
        scans=np.zeros(1, np.int64),
        round_trips=np.zeros(1, np.int64),
        squared_stays=np.zeros(1),
        batch_length=np.ones(1, np.int64),
        thinning=np.ones(1, np.int64),
        headings=np.full(replicas, _NEVER_DRAWN),
        stays=np.zeros(replicas),
        squared_angles=np.zeros(replicas),
        tries=np.zeros(replicas - 1),
        tries_in_support=np.zeros(replicas - 1),
        swaps=np.zeros(replicas - 1),
        bridges=np.full((_BATCHES, 2, replicas - 1), -math.inf),
        trace=np.zeros(_TRACE_LENGTH),
    )


def restarted(tally: Tally) -> Tally:
    """Return an empty tally that still knows whether each replica is on its way up or down the ladder."""
    return empty_tally(tally.headings.size)._replace(headings=tally.headings)


@jitable
def count_move(tally: Tally, rung: int, theta: float) -> None:
    tally.squared_angles[rung] += min(abs(theta), 2 * math.pi - abs(theta)) ** 2


@jitable
def count_swap(tally: Tally, pair: int, chance: float, is_in_support: bool) -> None:
    tally.tries[pair] += 1
    tally.tries_in_support[pair] += is_in_support
    tally.swaps[pair] += chance


@jitable
def count_bridges(tally: Tally, betas: Array, log_ps: Array, replica_at: Array) -> None:
    if tally.scans[0] == _BATCHES * tally.batch_length[0]:
        _merge_batches(tally.bridges)
        tally.batch_length[0] *= 2
    sums = tally.bridges[tally.scans[0] // tally.batch_length[0]]
    for pair in range(betas.size - 1):
        half_gap = (betas[pair + 1] - betas[pair]) / 2
        sums[0, pair] = np.logaddexp(sums[0, pair], half_gap * log_ps[replica_at[pair]])
        sums[1, pair] = np.logaddexp(sums[1, pair], -half_gap * log_ps[replica_at[pair + 1]])


@jitable
def _merge_batches(bridges: Array) -> None:
    for side in range(2):
        for pair in range(bridges.shape[2]):
            sums = bridges[:, side, pair]
            for batch in range(_BATCHES // 2):
                sums[batch] = np.logaddexp(sums[2 * batch], sums[2 * batch + 1])
            for batch in range(_BATCHES // 2, _BATCHES):
                sums[batch] = -math.inf


@jitable
def count_trips(tally: Tally, bottom: int, top: int) -> None:
    """Count a round trip if the replica `bottom`, at β = 0, has been at β = 1 since it was last there."""
    if tally.headings[top] == _RISING:
        tally.headings[top] = _FALLING
    if tally.headings[bottom] == _FALLING:
        tally.round_trips[0] += 1
    tally.headings[bottom] = _RISING
    tally.stays[top] += 1
    tally.squared_stays[0] += tally.stays[bottom] ** 2
    tally.stays[bottom] = 0


@jitable
def count_draw(tally: Tally, log_p: float) -> None:
    """Add the scan's log p to the trace, which is thinned by half whenever it is full, and count the scan."""
    if tally.scans[0] == _TRACE_LENGTH * tally.thinning[0]:
        for n in range(_TRACE_LENGTH // 2):
            tally.trace[n] = tally.trace[2 * n + 1]
        tally.thinning[0] *= 2
    tally.trace[tally.scans[0] // tally.thinning[0]] = log_p
    tally.scans[0] += 1


def rejection_rates(tally: Tally) -> Array:
    """Return the rate at which each pair of rungs rejects a swap, or NaN for a pair that has not tried one."""
    return 1 - tally.swaps / np.where(tally.tries > 0, tally.tries, math.nan)


def rejection_rates_in_support(tally: Tally) -> Array:
    """Return each pair's rejection rate among tries from inside the support, or a half if it had none.

    Only those depend on the spacing: a uniform draw at which p is zero never swaps.
    """
    tries = tally.tries_in_support
    return 1 - np.divide(tally.swaps, tries, out=np.full(tries.size, 0.5), where=tries > 0)
