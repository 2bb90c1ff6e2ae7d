"""The ESS, R-hat and cost of each sampler at each setting of a study."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from geosss.diagnostics.measures import R_HAT_LIMIT
from geosss_inference.api.evidence import pooled_log_evidence
from geosss_workflow.reporting.tables import Table, with_error
from geosss_workflow.specs.jobs import Job
from geosss_workflow.specs.looks import Look
from geosss_workflow.stored import load_json
from geosss_workflow.studies.summary import Summary, merit


@dataclass(frozen=True)
class Diagnosis:
    """The diagnostics of one variant of a job's sampler. A number that does not apply is NaN."""

    job: Job
    look: Look
    variant: int
    is_best: bool
    relative_ess: float  # of the study's one coordinate, as in the paper
    ess_error: float
    r_hat: float
    worst_series: str  # the name of the series with the least ESS, or empty if the study measures only one
    worst_relative_ess: float
    worst_ess_error: float
    worst_r_hat: float
    acceptance_rate: float
    stepsize: float  # the median over the chains
    evaluations_per_step: float
    evaluations_error: float
    cpu_seconds: float  # of all chains, with burn-in
    seconds_per_step: float
    warnings: str
    is_near_best: bool = False  # whether a swept option's value is within two standard errors of the best one
    log_z: float | None = None  # from tempering
    log_z_error: float | None = None

    @property
    def alpha(self) -> float | None:
        return self.job.variants[self.variant].alpha

    @property
    def option_value(self) -> float | None:
        return self.job.variants[self.variant].options.get(self.job.swept_option or "")

    @property
    def judged_r_hat(self) -> float:
        """Return the greatest R-hat of the series that the study judges."""
        if not self.job.judges_coordinates:  # the one series that figures show may be a constant
            return float(self.worst_r_hat)
        return float(np.fmax(self.r_hat, self.worst_r_hat))

    @property
    def chains_disagree(self) -> bool:
        return self.judged_r_hat > R_HAT_LIMIT

    @property
    def judged_ess(self) -> tuple[float, float]:
        """Return the least relative ESS of the measured series, with its standard error."""
        if self.worst_series:
            return self.worst_relative_ess, self.worst_ess_error
        return self.relative_ess, self.ess_error

    def per_evaluation(self, relative_ess: float) -> float:
        return relative_ess / self.evaluations_per_step if self.evaluations_per_step else math.nan

    def per_second(self, relative_ess: float) -> float:
        """Convert a relative ESS to an ESS per CPU second. The cost of burn-in is left out, as it is per evaluation."""
        return relative_ess / self.seconds_per_step


@dataclass(frozen=True)
class Diagnostics:
    """The contents of a study's JSON file of diagnostics."""

    diagnoses: list[Diagnosis]  # of one study


def diagnose(summary: Summary, look: Look) -> list[Diagnosis]:
    """Return a diagnosis for each variant in a summary."""
    job, found = summary.job, []
    best, best_error = merit(job, summary.chains)
    for variant, chains in enumerate(summary.variants):
        series, worst, worst_mixing = chains.mixing_by_series, "", np.full(3, math.nan)
        if series.size:
            row = int(np.nanargmin(series[:, 0]))
            worst, worst_mixing = summary.series_name(row), np.array([*series[row, :2], np.nanmax(series[:, 2])])
        value, error = merit(job, chains)
        log_z, log_z_error = None, None
        if (chains.log_evidence > -math.inf).any():
            log_z, log_z_error = pooled_log_evidence(chains.log_evidence, chains.log_evidence_error)
        per_step = chains.evaluations / chains.steps
        found.append(
            Diagnosis(
                job=job,
                look=look,
                variant=variant,
                is_best=variant == summary.best,
                relative_ess=chains.relative_ess,
                ess_error=chains.ess_error,
                r_hat=chains.r_hat,
                worst_series=worst,
                worst_relative_ess=worst_mixing[0],
                worst_ess_error=worst_mixing[1],
                worst_r_hat=worst_mixing[2],
                acceptance_rate=chains.acceptances.sum() / chains.steps.sum() if chains.acceptances.size else math.nan,
                stepsize=float(np.median(chains.stepsize)) or math.nan,
                evaluations_per_step=chains.evaluations_per_step,
                evaluations_error=per_step.std(ddof=1) / math.sqrt(job.chains) if job.chains > 1 else math.nan,
                cpu_seconds=chains.cpu_seconds.sum(),
                seconds_per_step=chains.cpu_seconds.sum() / (chains.steps + job.burnin).sum(),
                warnings=" ".join(summary.warnings),
                # With no error to go by, no value can be ruled out.
                is_near_best=bool(job.swept_option and not best - value > 2 * math.hypot(error, best_error)),
                log_z=log_z,
                log_z_error=log_z_error,
            )
        )
    return found


def comparison(diagnoses: Sequence[Diagnosis]) -> Table:
    """Return the table that compares the samplers of one study."""
    header = ["Setting", "Sampler", "Worst in", "Relative ESS", "R-hat", "Evaluations per step", "ESS per evaluation"]
    header += ["ESS per second", "Acceptance rate"]
    has_log_z = any(each.log_z is not None for each in diagnoses)
    rows = []
    for each in sorted(diagnoses, key=lambda each: (each.job.value or 0, each.look.position)):
        option = f", {each.job.swept_option} = {each.option_value:g}" if each.job.swept_option else ""
        ess, error = each.judged_ess
        rows.append(
            [
                each.job.setting,
                each.look.label + option + (" †" if each.is_near_best else ""),
                each.worst_series,
                with_error(ess, error),
                "" if math.isnan(each.judged_r_hat) else f"{each.judged_r_hat:.3f}{'*' * each.chains_disagree}",
                with_error(each.evaluations_per_step, each.evaluations_error),
                with_error(each.per_evaluation(ess), each.per_evaluation(error)),
                with_error(each.per_second(ess), each.per_second(error)),
                f"{each.acceptance_rate:.2f}",
            ]
        )
        if has_log_z:
            rows[-1].append("" if each.log_z is None else with_error(each.log_z, each.log_z_error or math.nan))
    if has_log_z:
        header.append("log Z")
    series = diagnoses[0].job.judged if diagnoses[0].worst_series else "one coordinate"
    caption = (
        f"{diagnoses[0].job.study}: ESS and R-hat of {series}, with standard errors from the spread of the chains. "
        f"A star marks an R-hat above {R_HAT_LIMIT}: the chains disagree, and their ESS says little."
    )
    if any(each.is_near_best for each in diagnoses):
        caption += " A dagger marks each value of an option that is within two standard errors of the best one."
    math_labels = sorted({each.look.label for each in diagnoses if each.look.is_math})
    return Table(header, rows, text_columns=3, caption=caption, math_labels=math_labels)


def load_diagnoses(paths: Iterable[str], every_variant: bool = False) -> list[Diagnosis]:
    """Load each sampler's best variant, or every variant, in the order in which figures show the samplers."""
    found = [each for path in paths for each in load_json(path, Diagnostics).diagnoses if every_variant or each.is_best]
    return sorted(found, key=lambda each: each.look.position)
