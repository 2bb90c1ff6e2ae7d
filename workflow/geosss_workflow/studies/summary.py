"""The summary of a sampling job's chains, and its .npz file."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from geosss.aliases import Array
from geosss.storage import load_summary, save_summary
from geosss_workflow.specs.jobs import Job


def _none() -> Array:
    return np.empty(0)


@dataclass(frozen=True)
class VariantSummary:
    """The measures of the chains of one variant of a sampler, that is, at one value of its swept option.

    An array has a row for each chain unless noted, and is empty if it was not measured.
    """

    steps: Array  # after burn-in, as are the evaluations and acceptances
    evaluations: Array
    burnin_evaluations: Array
    cpu_seconds: Array  # with burn-in
    stepsize: Array  # zero for a sampler that has none
    success: Array  # the steps, evaluations and seconds until log p passed the goal, or infinity
    relative_ess: float
    ess_error: float
    r_hat: float  # NaN for a value of α that had already lost to an earlier one
    acceptances: Array = field(default_factory=_none)
    log_evidence: Array = field(default_factory=_none)
    log_evidence_error: Array = field(default_factory=_none)
    # With `every_coordinate`, a row for each series and for log p: the relative ESS, its error and R-hat.
    mixing_by_series: Array = field(default_factory=_none)
    # If the series are not the coordinates, also their means and standard deviations, and some draws of all chains.
    moments_by_series: Array = field(default_factory=_none)
    draws_by_series: Array = field(default_factory=_none)
    jump_counts: Array = field(default_factory=_none)
    mean_jump: Array = field(default_factory=_none)
    marginal_counts: Array = field(default_factory=_none)  # (chain, one of two coordinates, bin)
    mode_counts: Array = field(default_factory=_none)
    mode_kl: Array = field(default_factory=_none)
    cell_kl: Array = field(default_factory=_none)
    decorrelation_lag: Array = field(default_factory=_none)
    hopping: Array = field(default_factory=_none)
    positive_share: Array = field(default_factory=_none)
    # For a job with a budget (see checkpoints.py): (chain, checkpoint, column), with NaN after a chain's end.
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


def merit(job: Job, chains: VariantSummary) -> tuple[float, float]:
    """Return the criterion by which the best variant is chosen, and its standard error, which is NaN for one chain.

    Greater is better. It is the ESS per evaluation, or minus the KL divergence of the mode visits if the job asks.
    """
    if job.choose_alpha_by == "mode_kl":
        error = chains.mode_kl.std(ddof=1) / math.sqrt(job.chains) if job.chains > 1 else math.nan
        return -float(chains.mode_kl.mean()), float(error)
    ess, error = chains.relative_ess, chains.ess_error
    if chains.mixing_by_series.size:
        ess, error, _ = chains.mixing_by_series[np.nanargmin(chains.mixing_by_series[:, 0])]
    cost = chains.evaluations_per_step or 1.0
    return ess / cost, error / cost


@dataclass(frozen=True)
class Summary:
    """All that is kept of one sampling job: a `VariantSummary` for each variant, and which of them is best."""

    job: Job
    variants: tuple[VariantSummary, ...]
    best: int
    goal: float  # the log p that counts as success, or infinity
    processor: str
    warnings: tuple[str, ...] = ()  # what the sampler said of its chains
    series: tuple[str, ...] = ()  # the names of what is judged, unless that is the coordinates

    @property
    def series_names(self) -> tuple[str, ...]:
        return self.series or tuple(f"x{n}" for n in range(1, self.job.dim + 1))

    def series_name(self, row: int) -> str:
        names = self.series_names
        return names[row] if row < len(names) else "log p"

    @property
    def chains(self) -> VariantSummary:
        """Return the measures of the best variant, which is the one that figures show."""
        return self.variants[self.best]

    @property
    def alpha(self) -> float | None:
        return self.job.variants[self.best].alpha

    def save(self, path: str | Path) -> None:
        save_summary(path, *self.as_stored())

    def as_stored(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the arrays of its file, and what the file says about them."""
        measured = [name for name, value in vars(self.chains).items() if np.size(value)]
        arrays = {name: np.array([getattr(variant, name) for variant in self.variants]) for name in measured}
        about = self.job.about() | {"processor": self.processor, "warnings": self.warnings, "series": self.series}
        return arrays | {"best": self.best, "goal": self.goal}, about

    @classmethod
    def load(cls, path: str | Path) -> Self:
        arrays = load_summary(path)
        about = arrays.pop("about")
        return cls.from_stored(arrays, about)

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any], about: Mapping[str, Any]) -> Self:
        arrays = dict(stored)
        best, goal = int(arrays.pop("best")), float(arrays.pop("goal"))
        job = Job.from_about(about)
        variants = [
            VariantSummary(**{name: values[n] for name, values in arrays.items()}) for n in range(len(job.variants))
        ]
        warnings, series = tuple(about.get("warnings", ())), tuple(about.get("series", ()))
        return cls(job, tuple(variants), best, goal, about["processor"], warnings, series)
