"""The statistical rules that give a claim its verdict."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from geosss.diagnostics.measures import R_HAT_LIMIT
from geosss_workflow.claims.estimates import Estimate, Interval, Mean, Ratio, Share
from geosss_workflow.claims.paper import Claim, Item, Quantity
from geosss_workflow.claims.verdicts import (
    DIFFERS,
    INCONCLUSIVE,
    NEAR_THRESHOLD,
    NOT_BY_COUNTS,
    REPRODUCED,
    TOO_FEW_DRAWS,
    overall,
)

# A one-sided error rate. All of a claim's comparisons must pass, so it needs no correction for their number.
RISK_OF_REPRODUCED = 0.025
# 5% over a hundred claims. Any one comparison can fault a claim, so this is divided among them (Bonferroni).
RISK_OF_DIFFERS = 0.0005
ABOUT = 0.1  # the share of a number that "about", "roughly" and "approximately" allow
SIMILAR = 2  # the factor that "comparable", "similar" and "on a par" allow
ORDINARY = 0.05  # the least chance of an outcome that is no surprise
FEW = 16  # a claim that so many times the draws would leave open is near its threshold

STATEMENT = (
    f"A claim is reproduced if it holds throughout our {1 - 2 * RISK_OF_REPRODUCED:.0%} interval, and differs if it "
    f"fails throughout a {1 - 2 * RISK_OF_DIFFERS:.1%} interval, which is widened for a claim that makes several "
    "comparisons. Otherwise it is inconclusive.",
    "An exact number must agree to the paper's rounding. A measured or approximate number must be within "
    f"{ABOUT:.0%} of the paper's, or its rounding if that is more, and differs only beyond the paper's own noise too.",
    f"A ranking or trend must have each ratio above 1. “Similar” means within a factor of {SIMILAR}.",
    f"The outcome of a single run is reproduced if our repeats show its chance to be above {ORDINARY:.0%}. It differs "
    f"if one more of our runs would be so far out with a chance below {RISK_OF_DIFFERS:.2%}.",
    f"The ESS of chains that disagree (R-hat above {R_HAT_LIMIT}) is never ranked by its value. "
    "It counts only as below a ceiling: the ESS at which they would have agreed, or its own upper limit if higher.",
    "Counts of evaluations can support a claim about time, or leave it open. They cannot contradict it.",
    f"An inconclusive claim has {TOO_FEW_DRAWS} if its chains disagree, or if {FEW} times the draws would decide it "
    f"at our estimates. Otherwise it is {NEAR_THRESHOLD}, or is about time and {NOT_BY_COUNTS}.",
)


Ours: TypeAlias = Callable[[Quantity], Estimate]  # gives our estimate of a quantity


@dataclass(frozen=True)
class Comparison:
    """One value, or one ratio of two items, that a claim makes a statement about, with our estimates of its terms."""

    claim: Claim
    case: Item | None
    items: tuple[Item | None, ...]  # a ratio's numerator and denominator, or (None,) for a single value
    estimates: tuple[Estimate, ...]  # one for each item

    @classmethod
    def of(cls, claim: Claim, case: Item | None, items: tuple[Item | None, ...], ours: Ours) -> "Comparison":
        return cls(claim, case, items, tuple(ours(claim.quantity_of(case, item)) for item in items))

    @functools.cached_property
    def estimate(self) -> Estimate:
        """The estimate that is tested against the claim: a value, a ratio, or the probability of one run's outcome."""
        first = self.estimates[0]
        if len(self.estimates) == 2:
            return Ratio.of(*self.estimates)
        if self.claim.rule == "repeats" and isinstance(first, Mean | Share):
            return first.chance(*allowed(self.claim))
        return first

    @functools.cached_property
    def verdict(self) -> str:
        claim, first = self.claim, self.estimates[0]
        risk = RISK_OF_DIFFERS / (len(claim.cases) * len(_compared_items(claim)))
        if claim.rule != "repeats":
            widened = self.estimate if claim.groups else first.with_papers_noise()
            return _within(self.estimate, widened, allowed(claim), risk)
        if not isinstance(first, Mean | Share):
            return INCONCLUSIVE
        if self.estimate.interval(RISK_OF_REPRODUCED)[0] > ORDINARY:
            return REPRODUCED
        return DIFFERS if first.p_value(*allowed(claim)) < risk else INCONCLUSIVE

    @property
    def leans_against(self) -> bool:
        """Whether our 95% interval lies wholly outside what the claim allows."""
        low, high = self.estimate.interval(RISK_OF_REPRODUCED)
        least, most = (ORDINARY, 1) if self.claim.rule == "repeats" else allowed(self.claim)
        return high < least or most < low

    def terms(self) -> list[Quantity]:
        """Return the quantities that it rests on, with a quotient as its two terms."""
        return [term for item in self.items for term in self.claim.quantity_of(self.case, item).terms()]


def compare(claim: Claim, ours: Ours) -> list[Comparison]:
    """Return all of a claim's comparisons: in each case its single value, or each pair that it ranks or likens."""
    estimate = functools.cache(ours)
    return [Comparison.of(claim, case, items, estimate) for case in claim.cases for items in _compared_items(claim)]


def verdict_on(claim: Claim, verdicts: Iterable[str]) -> str:
    """Return the verdict on a claim, from those on its comparisons."""
    verdict = overall(verdicts)
    return INCONCLUSIVE if claim.of_time and verdict == DIFFERS else verdict


def allowed(claim: Claim) -> Interval:
    """Return the range of values, or of ratios, for which the claim is true."""
    if claim.rule == "ranking":
        return 1, math.inf
    if claim.rule == "similar":
        return 1 / SIMILAR, SIMILAR
    if claim.number is None:
        return claim.range
    number, margin = float(claim.number), 10.0 ** last_place(claim.number) / 2
    if claim.rule != "number":
        margin = max(margin, ABOUT * abs(number))
    return number - margin, number + margin


def last_place(number: str) -> int:
    """Return the power of ten of a printed number's last digit."""
    return int(Decimal(number).as_tuple().exponent)


def _compared_items(claim: Claim) -> list[tuple[Item | None, ...]]:
    if not claim.groups:
        return [(None,)]
    if claim.rule == "similar":
        return list(itertools.combinations(claim.groups[0], 2))
    return [pair for groups in itertools.combinations(claim.groups, 2) for pair in itertools.product(*groups)]


def _within(ours: Estimate, widened: Estimate, limits: Interval, risk: float) -> str:
    """Return "reproduced" if `ours` is surely within the limits, or "differs" if `widened` is surely outside."""
    low, high = ours.interval(RISK_OF_REPRODUCED)
    if limits[0] < low and high <= limits[1]:
        return REPRODUCED
    low, high = widened.interval(risk)
    return DIFFERS if high < limits[0] or limits[1] < low else INCONCLUSIVE
