"""What is kept of a job's chains, and its file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np

from geosss.aliases import Array
from geosss.files.storage import load_summary, save_summary
from geosss_workflow.studies.jobs import Job


def _none() -> Array:
    return np.empty(0)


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
    acceptances: Array = field(default_factory=_none)
    # With `every_coordinate`, a row for each coordinate and for log p: the relative ESS, its error and R-hat.
    mixing_by_series: Array = field(default_factory=_none)
    jump_counts: Array = field(default_factory=_none)
    mean_jump: Array = field(default_factory=_none)
    marginal_counts: Array = field(default_factory=_none)  # (chain, one of two coordinates, bin)
    mode_counts: Array = field(default_factory=_none)
    mode_kl: Array = field(default_factory=_none)
    cell_kl: Array = field(default_factory=_none)
    decorrelation_lag: Array = field(default_factory=_none)
    hopping: Array = field(default_factory=_none)
    positive_share: Array = field(default_factory=_none)
    # With a budget, as checkpoints.py describes them: (chain, checkpoint, column), and NaN after a chain's end.
    checkpoint_costs: Array = field(default_factory=_none)
    checkpoint_means: Array = field(default_factory=_none)
    # These long series are kept of the first chain only.
    acf: Array = field(default_factory=_none)
    last_draws: Array = field(default_factory=_none)
    trace: Array = field(default_factory=_none)
    fine_jump_counts: Array = field(default_factory=_none)
    fine_marginal_counts: Array = field(default_factory=_none)

    @property
    def evaluations_per_step(self) -> float:
        return float(self.evaluations.sum() / self.steps.sum())


@dataclass(frozen=True)
class Summary:
    job: Job
    variants: tuple[Chains, ...]
    best: int
    goal: float
    processor: str
    warnings: tuple[str, ...] = ()  # what the sampler said of its chains

    @property
    def chains(self) -> Chains:
        """Those of the best variant, which figures show."""
        return self.variants[self.best]

    @property
    def alpha(self) -> float | None:
        return self.job.variants[self.best].alpha

    def save(self, path: str | Path) -> None:
        measured = [name for name, value in vars(self.chains).items() if np.size(value)]
        arrays = {name: np.array([getattr(variant, name) for variant in self.variants]) for name in measured}
        about = self.job.about() | {"processor": self.processor, "warnings": self.warnings}
        save_summary(path, arrays | {"best": self.best, "goal": self.goal}, about)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        arrays = load_summary(path)
        about, best, goal = arrays.pop("about"), int(arrays.pop("best")), float(arrays.pop("goal"))
        job = Job.from_about(about)
        variants = [Chains(**{name: values[n] for name, values in arrays.items()}) for n in range(len(job.variants))]
        return cls(job, tuple(variants), best, goal, about["processor"], tuple(about.get("warnings", ())))
