"""Our estimates of the paper's quantities, each with a confidence interval that suits how it was measured."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import stats

from geosss.aliases import Array
from geosss.diagnostics.measures import R_HAT_LIMIT
from geosss_workflow.claims.measures import MeasureKind

Interval: TypeAlias = tuple[float, float]

_LEAST = 1e-12  # stands in for zero on a log scale
_GREATEST_LOG = 700  # exp overflows just above
_RISK_OF_DISAGREEING = 0.1  # at which a forecast takes longer chains to agree


@dataclass(frozen=True)
class Estimate:
    """A value with a confidence interval. This base class is an exact value, whose interval has no width."""

    value: float

    def interval(self, risk: float) -> Interval:
        """Return confidence limits. The true value lies beyond each with a probability of at most `risk`."""
        return self.value, self.value

    def with_papers_noise(self) -> "Estimate":
        """Return this estimate widened by the Monte Carlo error that the paper's own value would have."""
        return self

    def with_more_draws(self, factor: int) -> "Estimate":
        """Return the estimate that so many times the draws would give, if they gave the same value."""
        return self


@dataclass(frozen=True)
class Unknown(Estimate):
    """The estimate of a quantity for which too few chains gave a value."""

    value: float = math.nan

    def interval(self, risk: float) -> Interval:
        return 0.0, math.inf


@dataclass(frozen=True)
class Mean(Estimate):
    """A mean over independent chains with Student's t interval, both taken on the scale that `kind` names."""

    values: Array
    kind: MeasureKind
    step: float  # the spacing of the values that a chain can give, or 0 if they are continuous
    widening: float = 1.0

    @classmethod
    def of(cls, values: Array, kind: MeasureKind, step: float = 0.0) -> Estimate:
        if values.size < 2:
            return Unknown()
        centre = _unscaled(_scaled(values, kind).mean(), kind) if np.ptp(values) else float(values[0])
        return cls(centre, values, kind, step)

    def interval(self, risk: float) -> Interval:
        if not np.ptp(self.values):
            return self.value, self.value
        scaled = _scaled(self.values, self.kind)
        reach = _student(risk, scaled.size - 1) * scaled.std(ddof=1) / math.sqrt(scaled.size) * self.widening
        return _unscaled(scaled.mean() - reach, self.kind), _unscaled(scaled.mean() + reach, self.kind)

    def with_papers_noise(self) -> Estimate:
        return dataclasses.replace(self, widening=math.sqrt(1 + self.values.size))  # the paper may have run one chain

    def with_more_draws(self, factor: int) -> Estimate:
        return dataclasses.replace(self, values=np.tile(self.values, factor))

    def chance(self, low: float, high: float) -> "Share":
        """Estimate the probability that a single run's value lies in [low, high]."""
        return Share.of((low <= self.values) & (self.values <= high))

    def p_value(self, low: float, high: float) -> float:
        """Return the one-sided p-value of a value in [low, high], as one more of our runs. It is 1 if a run gave one.

        An empirical p-value cannot fall below 1 / (n + 1), so this uses Student's prediction interval.
        """
        if self.chance(low, high).hits:
            return 1.0
        scaled = _scaled(self.values, self.kind)
        # Runs that all gave the same whole number still vary by its rounding.
        centre, next_up, nearest = _scaled(
            np.array([self.value, self.value + self.step, np.clip(self.value, low, high)]), self.kind
        )
        spread = max(scaled.std(ddof=1), (next_up - centre) / math.sqrt(12), _LEAST)
        return float(stats.t.sf(abs(nearest - centre) / (spread * math.sqrt(1 + 1 / scaled.size)), scaled.size - 1))


@dataclass(frozen=True)
class Share(Estimate):
    """The fraction of independent runs that succeeded, with the exact interval of Clopper and Pearson."""

    hits: float
    runs: float
    papers_runs: int = 1  # the number of runs behind the paper's value

    @classmethod
    def of(cls, succeeded: Array, papers_runs: int = 1) -> "Share":
        return cls(float(succeeded.mean()), int(succeeded.sum()), succeeded.size, papers_runs)

    def interval(self, risk: float) -> Interval:
        misses = self.runs - self.hits
        low = stats.beta.ppf(risk, self.hits, misses + 1) if self.hits else 0.0
        high = stats.beta.isf(risk, self.hits + 1, misses) if misses else 1.0
        return float(low), float(high)

    def with_papers_noise(self) -> Estimate:
        runs = 1 / (1 / self.runs + 1 / self.papers_runs)  # this many runs have the variance of the difference
        return dataclasses.replace(self, hits=self.value * runs, runs=runs)

    def with_more_draws(self, factor: int) -> Estimate:
        return dataclasses.replace(self, hits=self.hits * factor, runs=self.runs * factor)

    def chance(self, low: float, high: float) -> Estimate:
        """Estimate the probability that the fraction lies in [low, high] in an experiment of the paper's size."""
        counts = self._counts(low, high)
        return _BinomialChance(float(stats.binom.pmf(counts, self.papers_runs, self.value).sum()), self, counts)

    def p_value(self, low: float, high: float) -> float:
        """Return the p-value of Fisher's one-sided exact test, for the count in the range that fits ours best."""
        counts = self._counts(low, high)
        theirs = stats.hypergeom(self.runs + self.papers_runs, self.hits + counts, self.papers_runs)
        return float(np.minimum(theirs.cdf(counts), theirs.sf(counts - 1)).max(initial=0))

    def _counts(self, low: float, high: float) -> Array:
        shares = np.arange(self.papers_runs + 1) / self.papers_runs
        return np.flatnonzero((low <= shares) & (shares <= high))


@dataclass(frozen=True)
class _BinomialChance(Estimate):
    """The probability that the paper's number of successes is among `counts`, given our estimated success rate."""

    share: Share
    counts: Array

    def interval(self, risk: float) -> Interval:
        shares = np.append(np.linspace(*self.share.interval(risk)), self.share.value)
        chances = stats.binom.pmf(self.counts[:, None], self.share.papers_runs, shares).sum(axis=0)
        return float(chances.min()), float(chances.max())


@dataclass(frozen=True)
class Ess(Estimate):
    """A relative ESS, with Student's interval on a log scale from its jackknife error."""

    error: float
    chains: int
    r_hat: float = dataclasses.field(default=math.nan, kw_only=True)

    def interval(self, risk: float) -> Interval:
        if not self.value:
            return 0.0, 0.0
        reach = _student(risk, self.chains - 1) * self.error / self.value
        return self.value * math.exp(-reach), self.value * math.exp(min(reach, _GREATEST_LOG))

    def with_papers_noise(self) -> Estimate:
        return dataclasses.replace(self, error=self.error * math.sqrt(2))  # the paper ran as many chains

    def with_more_draws(self, factor: int) -> Estimate:
        return dataclasses.replace(self, error=self.error / math.sqrt(factor))


@dataclass(frozen=True)
class EssOfDisagreeingChains(Ess):
    """The relative ESS of chains whose R-hat is too high to trust it.

    Only an upper limit is known: with a greater ESS, the chains would have agreed.
    """

    draws: int  # of each chain

    def interval(self, risk: float) -> Interval:
        # If a stray chain is the cause, or the chains differ in spread alone, χ² fails and the jackknife is higher.
        return 0.0, max(self._ceiling(risk), super().interval(risk)[1])

    def with_more_draws(self, factor: int) -> Estimate:
        longer = dataclasses.replace(self, error=self.error / math.sqrt(factor), draws=self.draws * factor)
        would_agree = self.value > longer._ceiling(_RISK_OF_DISAGREEING)
        return Ess(self.value, longer.error, self.chains) if would_agree else longer

    def _ceiling(self, risk: float) -> float:
        """Return the relative ESS at which chains of this length disagree with the probability `risk`."""
        # R-hat² − 1 is about the number of half chains over the ESS, times χ² over its degrees of freedom.
        halves = 2 * self.chains
        ess = halves / (R_HAT_LIMIT**2 - 1) * stats.chi2.isf(risk, halves - 1) / (halves - 1)
        return float(ess) / (self.chains * self.draws)


@dataclass(frozen=True)
class RHat(Estimate):
    """An R-hat. R-hat² − 1 is proportional to the variance between half chains, which gives it a χ² interval."""

    chains: int

    def interval(self, risk: float) -> Interval:
        freedom = 2 * self.chains - 1
        excess = max(self.value**2 - 1, 0) * freedom
        low, high = np.sqrt(1 + excess / stats.chi2.isf([risk, 1 - risk], freedom))
        return float(low), float(high)


@dataclass(frozen=True)
class Ratio(Estimate):
    """The ratio of two independent, non-negative estimates. Their intervals add in quadrature on a log scale."""

    top: Estimate
    bottom: Estimate

    @classmethod
    def of(cls, top: Estimate, bottom: Estimate) -> "Ratio":
        return cls(top.value / bottom.value if bottom.value else math.inf, top, bottom)

    def interval(self, risk: float) -> Interval:
        least_inverse = _least_ratio(self.bottom, self.top, risk)
        return _least_ratio(self.top, self.bottom, risk), 1 / least_inverse if least_inverse else math.inf

    def with_papers_noise(self) -> Estimate:
        return Ratio.of(self.top.with_papers_noise(), self.bottom.with_papers_noise())

    def with_more_draws(self, factor: int) -> Estimate:
        return Ratio.of(self.top.with_more_draws(factor), self.bottom.with_more_draws(factor))


def _least_ratio(top: Estimate, bottom: Estimate, risk: float) -> float:
    """Return the lower confidence limit of top / bottom."""
    low, high = top.interval(risk)[0], bottom.interval(risk)[1]
    if low == 0 or high == math.inf:
        return 0.0
    if high == 0:
        return math.inf
    if bottom.interval(risk)[0] == 0:  # only an upper limit is known
        return low / high
    return top.value / bottom.value * math.exp(-math.hypot(math.log(top.value / low), math.log(high / bottom.value)))


@functools.cache
def _student(risk: float, freedom: int) -> float:
    """Return the value that Student's t exceeds with the probability `risk`."""
    return float(stats.t.isf(risk, freedom))


def _scaled(values: Array, kind: MeasureKind) -> Array:
    if kind is MeasureKind.POSITIVE:
        return np.log(np.maximum(values, _LEAST))
    return np.log1p(values) if kind is MeasureKind.COUNT else values


def _unscaled(value: float, kind: MeasureKind) -> float:
    if kind is MeasureKind.PLAIN:
        return max(float(value), 0.0)
    value = min(value, _GREATEST_LOG)
    return math.exp(value) if kind is MeasureKind.POSITIVE else max(math.expm1(value), 0.0)
