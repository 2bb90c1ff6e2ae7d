"""The statistical rules that give a claim its verdict."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from geosss.diagnostics.measures import R_HAT_LIMIT
from geosss_workflow.claims.estimates import Estimate, Interval, Mean, Ratio, Share
from geosss_workflow.claims.paper import Claim, Item
from geosss_workflow.claims.verdicts import DIFFERS, INCONCLUSIVE, REPRODUCED

# A one-sided error rate. All of a claim's comparisons must pass, so it needs no correction for their number.
RISK_OF_REPRODUCED = 0.025
# 5% over a hundred claims. Any one comparison can fault a claim, so this is divided among them (Bonferroni).
RISK_OF_DIFFERS = 0.0005
ABOUT = 0.1  # the share of a number that "about", "roughly" and "approximately" allow
SIMILAR = 2  # the factor that "comparable", "similar" and "on a par" allow
ORDINARY = 0.05  # the least chance of an outcome that is no surprise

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
)


@dataclass(frozen=True)
class JudgedComparison:
    """The verdict on one value, ratio or probability that a claim makes a statement about."""

    verdict: str
    estimate: Estimate  # what was held against the claim: a value, a ratio or a chance
    items: tuple[Item, ...] = ()  # a ratio's numerator and denominator


def compare(claim: Claim, ours: Mapping[Item | None, Estimate]) -> list[JudgedComparison]:
    """Judge one case of a claim: its single value, or each pair of items that it ranks or calls similar."""
    pairs = _pairs(claim)
    risk = RISK_OF_DIFFERS / (len(claim.cases) * max(len(pairs), 1))
    if claim.rule == "repeats":
        return [_single_run(ours[None], allowed(claim), risk)]
    if not pairs:
        return [JudgedComparison(_within(ours[None], ours[None].with_papers_noise(), allowed(claim), risk), ours[None])]
    ratios = {pair: Ratio.of(ours[pair[0]], ours[pair[1]]) for pair in pairs}
    return [
        JudgedComparison(_within(ratio, ratio, allowed(claim), risk), ratio, pair) for pair, ratio in ratios.items()
    ]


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


def _pairs(claim: Claim) -> list[tuple[Item, Item]]:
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


def _single_run(ours: Estimate, outcome: Interval, risk: float) -> JudgedComparison:
    """Judge the outcome of a single run in the paper by how often our repeats give it."""
    if not isinstance(ours, Mean | Share):
        return JudgedComparison(INCONCLUSIVE, ours)
    chance = ours.chance(*outcome)
    if chance.interval(RISK_OF_REPRODUCED)[0] > ORDINARY:
        return JudgedComparison(REPRODUCED, chance)
    return JudgedComparison(DIFFERS if ours.p_value(*outcome) < risk else INCONCLUSIVE, chance)
