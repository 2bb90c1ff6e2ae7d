"""What a sampling job says while it runs: its progress in its log, and an early warning if it runs in Python."""

import math
import time
import warnings
from collections.abc import Callable
from datetime import timedelta

from geosss.samplers.chain import Chain, Progress
from geosss_workflow.specs.jobs import Job

_LEAST_PAUSE = 5.0  # seconds between two lines
_STEPS_TIMED = 200  # before the cost of a chain in Python is forecast


class JobProgress(Progress):
    """An observer of all of a job's chains in turn, which prints a line now and then."""

    def __init__(self, job: Job, clock: Callable[[], float] = time.monotonic) -> None:
        self._job = job
        self._clock = clock
        self._started = clock()
        self._first_step: float | None = None  # its time, from which the pace is taken, since compiling came before
        self._next_line = _LEAST_PAUSE  # in seconds since then
        self._chains = len(job.variants) * job.chains
        self._begun = 0  # of those chains
        self._steps = 0  # of the current one
        self._stage = ""
        self._timed: Chain | None = None  # a chain in Python whose cost is yet to be forecast

    def follow(self, chain: Chain) -> None:
        """Observe the job's next chain."""
        chain.progress = self
        self._begun, self._steps = self._begun + 1, 0
        if self._begun == 1:
            self._say(f"{self._job.name}: starting chain 1 of {self._chains:,}")
            in_python = not (chain.is_compiled and chain.target.is_compiled)
            self._timed = chain if in_python and not chain.sampler.is_exact else None  # which is never compiled

    def begin(self, stage: str, steps: int | None = None) -> None:
        self._stage = stage

    def advance(self, steps: int) -> None:
        if steps:  # the chain's own, so any warm-up in other runs is over
            self._stage = ""
            self._steps += steps
        if self._timed and self._steps >= min(_STEPS_TIMED, self._job.burnin + self._job.draws):
            self._warn_of_cost(self._timed.cpu_seconds / self._steps)
            self._timed = None
        now = self._clock()
        self._first_step = now if self._first_step is None else self._first_step
        if (elapsed := now - self._first_step) >= self._next_line:
            self._next_line = elapsed + max(_LEAST_PAUSE, elapsed / 20)  # so that days of work fill only a page or two
            self._say(self._state(elapsed))

    def finish(self) -> None:
        self._say("all chains are done")

    def _state(self, elapsed: float) -> str:
        # A chain with a budget or a goal ends at a step that nobody knows beforehand.
        has_known_length = not (self._job.budget or self._job.stop_at_success)
        share_of_chain = min(self._steps / (self._job.burnin + self._job.draws), 1) * has_known_length
        share = (self._begun - 1 + share_of_chain) / self._chains
        state = f"chain {self._begun:,} of {self._chains:,}, {self._stage or f'step {self._steps:,}'}"
        return f"{state}: {share:.0%} done, about {_duration(elapsed / share - elapsed)} left" if share else state

    def _say(self, text: str) -> None:
        print(f"[{_duration(self._clock() - self._started)}] {text}", flush=True)

    def _warn_of_cost(self, seconds_per_step: float) -> None:
        """Say what a job in Python will cost, while the user can still stop it."""
        job = self._job
        total, bound = self._chains * (job.burnin + job.draws), "up to " if job.budget else ""
        warnings.warn(
            f"{job.name} runs in Python, at {seconds_per_step * 1e6:,.0f} µs per step. Its {bound}{total:,} "
            f"steps will take {bound or 'about '}{math.ceil(seconds_per_step * total):,} s. "
            "A compiled density is often a hundred times as fast.",
            stacklevel=1,
        )


def _duration(seconds: float) -> timedelta:
    return timedelta(seconds=round(seconds))
