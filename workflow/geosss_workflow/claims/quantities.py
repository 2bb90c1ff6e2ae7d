"""Estimating the quantities that claims refer to, from the summaries of a run."""

from collections.abc import Mapping, Sequence

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.measures import R_HAT_LIMIT, total_variation
from geosss_workflow.claims.estimates import Ess, EssOfDisagreeingChains, Estimate, Mean, Ratio, RHat, Share
from geosss_workflow.claims.measures import MEASURES, MeasureKind
from geosss_workflow.claims.paper import Paper, Place, Quantity
from geosss_workflow.studies.summary import Summary
from geosss_workflow.studies.surveys import Baseline, Survey

PAPERS_RUNS = 200  # of the registration


class NotChecked(Exception):
    """This run cannot judge a claim. The message gives the reason."""


class Estimator:
    """A callable that returns our estimate of a quantity, or raises NotChecked if it was not run as in the paper."""

    def __init__(
        self,
        paper: Paper,
        summaries: Sequence[Summary],
        baselines: Mapping[str, Baseline],
        survey: Survey | None,
        departures: Mapping[str, str],
    ) -> None:
        """`departures` maps a job's name, "grid" or "baseline/STUDY" to its first setting that is not the paper's."""
        self._paper, self._baselines, self._survey, self._departures = paper, baselines, survey, departures
        self._summaries = {(Place(each.job.study, each.job.value), each.job.sampler): each for each in summaries}

    def __call__(self, quantity: Quantity) -> Estimate:
        if quantity.over is not None:
            return Ratio.of(*map(self, quantity.terms()))
        measure = MEASURES[quantity.measure]
        if measure.kind is MeasureKind.GRID:
            assert self._survey, "a claim on the grid belongs under a figure that shows the survey"
            self._refuse_departure("grid")
            return Estimate(_of_grid(self._survey, quantity.measure))
        summaries = [self._summary(place, str(quantity.sampler)) for place in self._paper.places(quantity)]
        if measure.kind is MeasureKind.MIXING:
            return _mixing(summaries[0], quantity.measure)
        if measure.kind is MeasureKind.SUCCESS:
            return _success(np.concatenate([summary.chains.success for summary in summaries]), quantity)
        values = np.concatenate([self._of_chains(summary, quantity) for summary in summaries])
        if quantity.measure == "lag_across_modes":
            values = values[values > 0]
        return Mean.of(values, measure.kind, measure.step)

    def _summary(self, place: Place, sampler: str) -> Summary:
        if (place, sampler) not in self._summaries:
            at = "" if place.at is None else f" at {place.at:g}"
            raise NotChecked(f"{place.study} has no chains of {sampler}{at}")
        summary = self._summaries[place, sampler]
        self._refuse_departure(summary.job.name)
        return summary

    def _refuse_departure(self, key: str) -> None:
        if key in self._departures:
            raise NotChecked(self._departures[key])

    def _of_chains(self, summary: Summary, quantity: Quantity) -> Array:
        """Return the measure for each chain. As in the paper, each mixture-MH run uses the α with its lowest KL."""
        variants = range(len(summary.variants))
        values = np.array([_of_variant(summary, variant, quantity.measure) for variant in variants], dtype=float)
        if quantity.measure == "marginal_error":
            values = total_variation(values, self._exact_marginal(quantity, values.shape[-1]))
        if not summary.chains.mode_kl.size:
            return values[summary.best]
        best = np.argmin([chains.mode_kl for chains in summary.variants], axis=0)
        return values[best, np.arange(best.size)]

    def _exact_marginal(self, quantity: Quantity, bins: int) -> Array:
        study = self._paper.single_run(quantity)
        if quantity.study in self._paper.pools:
            self._refuse_departure(f"baseline/{study}")
        if study not in self._baselines or self._baselines[study].marginals.shape[1:] != (bins,):
            raise NotChecked(f"{study} has no exact marginal with {bins} bins")
        return self._baselines[study].marginals[0]


def _of_grid(survey: Survey, measure: str) -> float:
    derived: dict[str, float] = {
        "target_points": len(survey.target),
        "source_points": len(survey.source),
        "matched_share": float(np.mean(survey.responsibilities >= 0.5)),
    }
    return float(derived[measure] if measure in derived else getattr(survey, measure))


def _mixing(summary: Summary, measure: str) -> Estimate:
    chains, job = summary.chains, summary.job
    if np.isnan([chains.relative_ess, chains.ess_error, chains.r_hat]).any():
        raise NotChecked(f"{job.study} has no ESS of several chains")
    ess, error, r_hat = float(chains.relative_ess), float(chains.ess_error), float(chains.r_hat)
    if measure == "r_hat":
        return RHat(r_hat, job.chains)
    if r_hat > R_HAT_LIMIT:
        return EssOfDisagreeingChains(ess, error, job.chains, job.draws, r_hat=r_hat)
    return Ess(ess, error, job.chains, r_hat=r_hat)


def _success(first_success: Array, quantity: Quantity) -> Share:
    steps, evaluations = first_success[:, 0], first_success[:, 1]
    succeeded = {
        "success_by_step": steps <= quantity.limit,
        "success_by_evaluation": evaluations <= quantity.limit,
        "success_after_step": (steps > quantity.limit) & np.isfinite(steps),
    }
    return Share.of(succeeded[quantity.measure], PAPERS_RUNS)


def _of_variant(summary: Summary, variant: int, measure: str) -> Array:
    """Return a measure for each chain of one variant of a sampler."""
    job, chains = summary.job, summary.variants[variant]

    def measured(values: Array) -> Array:
        if not values.size:
            raise NotChecked(f"{job.study} did not measure the {MEASURES[measure].noun}")
        return values

    match measure:
        case "evaluations":
            return chains.evaluations / chains.steps
        case "rejections":
            return chains.evaluations / chains.steps - 1
        case "rejections_with_burnin":
            return (chains.evaluations + chains.burnin_evaluations - job.burnin) / chains.steps - 1
        case "modes_visited":
            return np.count_nonzero(measured(chains.mode_counts), axis=1)
        case "best_alpha":
            return np.full(measured(chains.mode_kl).shape, job.variants[variant].alpha)
        case "leaps":  # jumps over π/3
            bins = measured(chains.jump_counts).shape[1]
            if bins % 3:
                raise NotChecked(f"{job.study} has {bins} jump_bins, of which none starts at π/3")
            return chains.jump_counts[:, bins // 3 :].sum(axis=1)
        case "hops":
            return np.rint(measured(chains.hopping) * (chains.steps - 1))
        case "marginal_error":
            return measured(chains.marginal_counts)[:, 0]
        case "lag_across_modes":  # zero marks a chain that stayed in one
            return measured(chains.decorrelation_lag) * (np.count_nonzero(measured(chains.mode_counts), axis=1) > 1)
        case _:
            return measured(getattr(chains, measure))
