"""Judging the open claims again, by the rules of the first look and on fresh chains alone."""

import contextlib
import dataclasses
from collections.abc import Mapping, Sequence

from geosss_workflow.claims.estimates import EssOfDisagreeingChains, Estimate, RHat
from geosss_workflow.claims.forecasts import FACTORS, Forecast, deciding, why_open, with_more_draws
from geosss_workflow.claims.judge import judge_findings, remarks_on, shown_values
from geosss_workflow.claims.notes import explain, labeller
from geosss_workflow.claims.paper import Claim, Paper, Quantity
from geosss_workflow.claims.quantities import Estimator, NotChecked
from geosss_workflow.claims.rules import FEW, RISK_OF_DIFFERS, RISK_OF_REPRODUCED, Comparison, Ours, verdict_on
from geosss_workflow.claims.verdicts import INCONCLUSIVE, NOT_BY_COUNTS, REPRODUCED, JudgedClaim, Verdicts
from geosss_workflow.settling.open_claims import OpenClaim
from geosss_workflow.settling.planner import merged
from geosss_workflow.settling.reruns import LONGER, REPEATED, THINNING_BIAS, Rerun, Reruns, kind_of
from geosss_workflow.settling.settled import Effort, Settled
from geosss_workflow.studies.summary import Summary
from geosss_workflow.studies.surveys import Baseline

STATEMENT = (
    "The runs at the paper's scale alone decide what is run again, and for how long. The plan is stored before any "
    "fresh chain starts, and there is no third look.",
    "Only a claim's open comparisons are judged again, on fresh random streams alone, and with the same rules and "
    "thresholds. Those that held at the paper's scale stand.",
    f"An ESS gets longer chains, thinned so little that it falls by at most about {THINNING_BIAS:.0%}. Any other "
    "measure belongs to a run of the paper's length, and gets more such runs.",
    f"The second look passes a false comparison in at most about 1 run in {1 / RISK_OF_REPRODUCED:,.0f}, and faults a "
    f"true claim in at most about 1 in {1 / RISK_OF_DIFFERS:,.0f}.",
    "A claim that was open gets two chances. So over both looks, a false claim is called reproduced in at most about "
    f"1 run in {0.5 / RISK_OF_REPRODUCED:,.0f}, and a true one is said to differ in at most about 1 in "
    f"{0.5 / RISK_OF_DIFFERS:,.0f}.",
)


class FreshChains:
    """The summaries of the second look. As a callable it estimates a quantity from them, or raises NotChecked."""

    def __init__(self, paper: Paper, summaries: Sequence[Summary], baselines: Mapping[str, Baseline]) -> None:
        self.summaries: dict[Rerun, Summary] = {}
        for summary in summaries:
            kind, study = summary.job.study.split("/")
            job = dataclasses.replace(summary.job, study=study)
            self.summaries[Rerun(kind, job.name)] = dataclasses.replace(summary, job=job)
        self._estimators = {}
        for kind in (LONGER, REPEATED):
            of_kind = [summary for rerun, summary in self.summaries.items() if rerun.kind == kind]
            self._estimators[kind] = Estimator(paper, of_kind, baselines, None, {})

    def __call__(self, quantity: Quantity) -> Estimate:
        return self._estimators[kind_of(quantity)](quantity)


def look_again(comparisons: Sequence[Comparison], fresh: Ours) -> list[Comparison]:
    """Return the comparisons, with each open one made anew from the fresh estimates, if there are any for it."""
    latest = list(comparisons)
    for n, each in enumerate(comparisons):
        if each.verdict == INCONCLUSIVE:
            with contextlib.suppress(NotChecked):
                latest[n] = Comparison.of(each.claim, each.case, each.items, fresh)
    return latest


class SecondLook:
    """The judge of the open claims. `first` has the estimates at the paper's scale, which a claim's note may quote."""

    def __init__(
        self, paper: Paper, reruns: Reruns, first: Ours, fresh: FreshChains, labels: Mapping[str, str]
    ) -> None:
        self._paper, self._reruns, self._labels = paper, reruns, labels
        self._first, self._fresh = first, fresh

    def settle(self, before: Verdicts, claims: Sequence[OpenClaim]) -> Settled:
        """Return the second verdicts on the open claims and on the findings, beside the first."""
        judged, efforts = {claim.id: claim for claim in before.claims}, {}
        for each in claims:
            name = each.claim.id
            judged[name], efforts[name] = self._judge(each, judged[name])
        findings = judge_findings(self._paper, judged.values(), self._labels)
        return Settled(before, Verdicts(findings, tuple(judged.values()), STATEMENT), efforts)

    def _judge(self, open_claim: OpenClaim, before: JudgedClaim) -> tuple[JudgedClaim, Effort]:
        claim, label = open_claim.claim, labeller(open_claim.claim, self._paper, self._labels)
        latest = look_again(open_claim.comparisons, self._fresh)
        renewed = [new for old, new in zip(open_claim.comparisons, latest, strict=True) if new is not old]
        used = list(dict.fromkeys(rerun for each in renewed for rerun in self._reruns.behind(each)))
        verdict = verdict_on(claim, (each.verdict for each in latest))

        if verdict == INCONCLUSIVE:
            reasons = explain(claim, [each for each in latest if each.verdict != REPRODUCED], label)
            reasons.append(self._describe_outlook(claim, latest, renewed))
        else:
            reasons = explain(claim, renewed, label)
        sentences = [self._describe_runs(used), *reasons, *remarks_on(claim, verdict, self._first, self._labels)]
        after = dataclasses.replace(
            before,
            verdict=verdict,
            why_open=why_open(claim, latest) if verdict == INCONCLUSIVE else "",
            note=" ".join(sentences),
            values=shown_values(claim, renewed, label),
        )
        variants = [chains for rerun in used for chains in self._fresh.summaries[rerun].variants]
        draws = sum(int(chains.steps.sum()) for chains in variants)
        return after, Effort(draws, sum(float(chains.cpu_seconds.sum()) for chains in variants))

    def _factor(self, rerun: Rerun) -> int:
        """Return the multiple of the paper's draws that a rerun had."""
        ran, single = self._fresh.summaries[rerun].job, self._reruns.job(rerun, 1)
        return ran.chains * ran.draws // (single.chains * single.draws)

    def _describe_runs(self, used: Sequence[Rerun]) -> str:
        if not used:
            return "Nothing was run, since no run within the second look's limits was likely to decide it."
        factors = sorted(map(self._factor, used))
        times = f"{factors[0]}" if factors[0] == factors[-1] else f"{factors[0]} to {factors[-1]}"
        if used[0].kind == LONGER:
            return f"Its open comparisons got chains of {times} times the paper's length."
        return f"Its open comparisons got {times} times as many runs."

    def _describe_outlook(self, claim: Claim, latest: Sequence[Comparison], renewed: Sequence[Comparison]) -> str:
        """Return what it would cost to decide a claim that is still open, or why no run can."""
        if why_open(claim, latest) == NOT_BY_COUNTS:
            return "No run can decide it: it is about the authors' seconds."
        forecasts = deciding(latest, FEW)
        if any(isinstance(estimate, RHat) for each in forecasts for estimate in each.comparison.estimates):
            return "No longer run can decide it: it is about the R-hat of chains of the paper's length."
        if any(each.factor is None and each.comparison.leans_against for each in forecasts):
            return "No run can decide it: ours speaks against it, but the paper's own noise could explain that."

        factors: dict[Rerun, int] = {}
        for each in forecasts:
            needed = self._reruns.behind(each.comparison)
            so_far = min(map(self._factor, needed)) if any(each.comparison is new for new in renewed) else 1
            factors = merged(factors, dict.fromkeys(needed, so_far * _least_factor(each)))
        cost = f"{max(factors.values()):,} times the paper's draws (about {_duration(self._reruns.seconds(factors))})"
        if any(_all_disagree(each.comparison) for each in forecasts):
            return f"It would take at least {cost} for enough chains to agree, and perhaps far more to decide it."
        if any(each.factor is None for each in forecasts):
            return f"If our estimates are right, even {cost} would not decide it."
        return f"If our estimates are right, it would take {cost} to decide it."


def _all_disagree(comparison: Comparison) -> bool:
    return all(isinstance(estimate, EssOfDisagreeingChains) for estimate in comparison.estimates)


def _least_factor(forecast: Forecast) -> int:
    """Return the forecast's factor. If no ESS behind it can be trusted, return that at which one first could be."""
    if not _all_disagree(forecast.comparison):
        return forecast.factor or FACTORS[-1]
    agreeing = (factor for factor in FACTORS if not _all_disagree(with_more_draws(forecast.comparison, factor)))
    return next(agreeing, FACTORS[-1])


def _duration(seconds: float) -> str:
    amount, unit = (seconds / 3600, "hours") if seconds > 7200 else (max(seconds / 60, 2), "minutes")
    return f"{float(f'{amount:.2g}'):,.0f} CPU {unit}"
