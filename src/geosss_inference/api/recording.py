"""The draws of several chains in a buffer of fixed size, which is thinned by half to let the chains run on."""

import time
from collections.abc import Sequence

import numpy as np

from geosss.samplers.chain import Chain, Draws, empty_draws
from geosss.samplers.threads import for_each

_SECONDS_A_TURN = 0.1  # the chains take turns, so that an interruption leaves draws of them all


class Recording:
    """The first `filled` rows of each chain hold every `thin`-th of its steps."""

    def __init__(self, chains: Sequence[Chain], rows: int) -> None:
        self.chains, self.rows = chains, empty_draws((len(chains), rows), chains[0].x.size)
        self.filled, self.thin = 0, 1
        self._align_signs = chains[0].target.space.sign_aligner()

    @property
    def so_far(self) -> Draws:
        """The rows that are filled, with one sign for each axial parameter."""
        draws = self.rows.select(np.s_[:, : self.filled])
        for x in draws.x:
            self._align_signs(x)
        return draws

    @property
    def evaluations(self) -> int:
        return int(self.rows.evaluations[:, : self.filled].sum())

    def fill(self, stage: str) -> None:
        """Run the chains until all rows are filled."""
        capacity, length = self.rows.log_p.shape[1], 1
        self.chains[0].progress.begin(stage, len(self.chains) * (capacity - self.filled) * self.thin)
        while self.filled < capacity:
            started, end = time.perf_counter(), min(self.filled + length, capacity)
            self._fill_up_to(end)
            length *= 4 if time.perf_counter() - started < _SECONDS_A_TURN else 1

    def double(self, stage: str) -> None:
        """Keep every second row, and run the chains for as long again."""
        halved = thinned(self.rows, 2)
        self.filled = 0
        for whole, part in zip(self.rows, halved, strict=True):
            whole[:, : part.shape[1]] = part
        self.filled, self.thin = halved.log_p.shape[1], 2 * self.thin
        self.fill(stage)

    def _fill_up_to(self, end: int) -> None:
        turn = self.rows.select(np.s_[:, self.filled : end])
        for_each(self.chains, lambda n: self.chains[n].fill_thinned(turn.select(n), self.thin))
        self.filled = end


def thinned(draws: Draws, stride: int) -> Draws:
    """Return every so many of each chain's draws, ending with the last, with the evaluations since the one before."""
    if stride == 1:
        return draws
    kept = draws.select(np.s_[:, stride - 1 + draws.log_p.shape[1] % stride :: stride])
    totals = draws.evaluations.cumsum(axis=1)[:, stride - 1 + draws.log_p.shape[1] % stride :: stride]
    return Draws(kept.x.copy(), kept.log_p.copy(), np.diff(totals, prepend=0), kept.accepted.copy())
