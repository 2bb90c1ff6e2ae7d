"""A chain's estimates as its cost grows: means over the later half of its draws so far."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.samplers.chain import Chain

_FIRST_OCTAVE = (32, 38, 46, 54)  # in steps. Each checkpoint has twice those of the fourth before it.
PER_OCTAVE = len(_FIRST_OCTAVE)


class Checkpoints(NamedTuple):
    """A chain's cumulative costs and estimated means, with a row for each checkpoint."""

    costs: Array  # the steps, evaluations and CPU seconds so far
    means: Array  # of each series, of each one's square, and of log p


def run_to_budget(chain: Chain, budget: int, series_of: Callable[[Array], Array]) -> Checkpoints:
    """Run the chain, and record its costs and means at checkpoints.

    It goes on to twice the steps of the last checkpoint within the budget, so that fresh draws can confirm that one.
    """
    costs, sums = list[tuple[int, int, float]](), []
    steps, evaluations = 0, chain.warmup_evaluations
    for checkpoint in _checkpoint_steps():
        blocks = []
        for block in chain.blocks(checkpoint - steps):
            x = series_of(block.x)
            blocks.append(np.concatenate([np.ones(len(x)) @ x, np.einsum("ni,ni->i", x, x), [block.log_p.sum()]]))
            evaluations += int(np.maximum(block.evaluations, 1).sum())  # or a step that makes none would never end
        steps = checkpoint
        costs.append((steps, evaluations, chain.cpu_seconds))
        sums.append(np.sum(blocks, axis=0))
        if len(costs) > PER_OCTAVE and costs[-PER_OCTAVE][1] > budget:
            break
    reported = np.array(costs)[PER_OCTAVE:]
    later_halves = np.lib.stride_tricks.sliding_window_view(np.array(sums[1:]), PER_OCTAVE, axis=0).sum(axis=-1)
    return Checkpoints(reported, later_halves / (reported[:, :1] / 2))


def _checkpoint_steps() -> Iterator[int]:
    return (steps << octave for octave in itertools.count() for steps in _FIRST_OCTAVE)


def stacked(tables: Sequence[Array], budget: int) -> Array:
    """Stack the chains' tables of checkpoints, padded with NaN to the most rows that the budget allows any sampler."""
    most = next(n for n, steps in enumerate(_checkpoint_steps()) if steps > budget) + 1
    return np.array([np.pad(table, ((0, most - len(table)), (0, 0)), constant_values=np.nan) for table in tables])
