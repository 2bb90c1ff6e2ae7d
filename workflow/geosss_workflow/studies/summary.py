"""What is kept of a job's chains, and its file."""

import dataclasses
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from geosss.aliases import Array
from geosss.files.storage import load_summary, save_summary
from geosss_workflow.studies.jobs import Job


def _unmeasured() -> Any:
    return dataclasses.field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Chains:
    """The chains of one variant of a sampler. An array has a row for each chain, or none if it was not measured."""

    steps: Array  # after burn-in, as are the evaluations and acceptances
    evaluations: Array
    burnin_evaluations: Array
    cpu_seconds: Array  # with burn-in
    stepsize: Array  # zero for a sampler that has none
    success: Array  # the steps, evaluations and seconds until log p passed the goal, or infinity
    relative_ess: float
    ess_error: float
    r_hat: float
    acceptances: Array = _unmeasured()
    jump_counts: Array = _unmeasured()
    mean_jump: Array = _unmeasured()
    marginal_counts: Array = _unmeasured()  # (chain, one of two coordinates, bin)
    mode_counts: Array = _unmeasured()
    mode_kl: Array = _unmeasured()
    cell_kl: Array = _unmeasured()
    decorrelation_lag: Array = _unmeasured()
    hopping: Array = _unmeasured()
    positive_share: Array = _unmeasured()
    # These long series are kept of the first chain only.
    acf: Array = _unmeasured()
    last_draws: Array = _unmeasured()
    trace: Array = _unmeasured()


@dataclass(frozen=True)
class Summary:
    job: Job
    variants: tuple[Chains, ...]
    best: int
    goal: float
    processor: str

    @property
    def chains(self) -> Chains:
        """Those of the best variant, which figures show."""
        return self.variants[self.best]

    @property
    def alpha(self) -> float | None:
        return self.job.variants[self.best].alpha

    @property
    def evaluations_per_step(self) -> float:
        return float(self.chains.evaluations.sum() / self.chains.steps.sum())

    @property
    def ess_per_evaluation(self) -> float:
        return self.chains.relative_ess / self.evaluations_per_step if self.evaluations_per_step else math.nan

    @property
    def ess_per_second(self) -> float:
        """Burn-in is left out of the time, as it is of the evaluations."""
        seconds_per_step = self.chains.cpu_seconds.sum() / (self.chains.steps + self.job.burnin).sum()
        return float(self.chains.relative_ess / seconds_per_step)

    def save(self, path: str | Path) -> None:
        measured = [name for name, value in vars(self.chains).items() if np.size(value)]
        arrays = {name: np.array([getattr(variant, name) for variant in self.variants]) for name in measured}
        about = self.job.about() | {"processor": self.processor}
        save_summary(path, arrays | {"best": self.best, "goal": self.goal}, about)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        arrays = load_summary(path)
        about, best, goal = arrays.pop("about"), int(arrays.pop("best")), float(arrays.pop("goal"))
        job = Job.from_about(about)
        variants = [Chains(**{name: values[n] for name, values in arrays.items()}) for n in range(len(job.variants))]
        return cls(job, tuple(variants), best, goal, about["processor"])
