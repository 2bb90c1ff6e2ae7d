"""The sentences that explain a claim's verdict."""

import math
from collections.abc import Callable, Mapping, Sequence

from geosss_workflow.claims.estimates import EssOfDisagreeingChains, Estimate, Ratio, Share, Unknown
from geosss_workflow.claims.measures import MEASURES
from geosss_workflow.claims.paper import Claim, Item, Paper
from geosss_workflow.claims.rounding import as_chance, rounded, with_interval
from geosss_workflow.claims.rules import ORDINARY, RISK_OF_REPRODUCED, SIMILAR, Comparison, allowed
from geosss_workflow.claims.verdicts import DIFFERS, REPRODUCED, joined, overall

Label = Callable[[Item | None], str]

_SYMBOLS = {"kappa": "κ", "dim": "d"}
_UNLIKELY = "which speaks against the claim, but not with the certainty that we ask before faulting one"


def labeller(claim: Claim, paper: Paper, labels: Mapping[str, str]) -> Label:
    """Return the function that names a claim's items, as in "HMC" or "κ = 50". `labels` has the samplers' names."""
    study = paper.studies.get(str(claim.quantity.study)) if claim.quantity else None
    symbol = _SYMBOLS.get(study.parameter, study.parameter) if study and study.parameter else ""

    def label(item: Item | None) -> str:
        if isinstance(item, str):
            return MEASURES[item].noun if item in MEASURES else labels[item]
        return "" if item is None else f"{symbol} = {item:g}"

    return label


def measure_of(claim: Claim, label: Label) -> str:
    """Return the name of what the claim's values measure, or nothing if its cases name that themselves."""
    assert claim.quantity
    if claim.quantity.measure in claim.cases:
        return ""
    noun, over = MEASURES[claim.quantity.measure].noun, claim.quantity.over
    return noun if over is None else f"{noun}, divided by that for {label(over)}"


def explain(claim: Claim, compared: Sequence[Comparison], label: Label) -> list[str]:
    """Return sentences that explain the verdicts on these comparisons. Cases with one explanation share a sentence."""
    cases: dict[Item | None, list[Comparison]] = {}
    for comparison in compared:
        cases.setdefault(comparison.case, []).append(comparison)
    holding = [case for case, found in cases.items() if overall(each.verdict for each in found) == REPRODUCED]
    sentences = [f"It holds {_in_cases(holding, label)}."] if 0 < len(holding) < len(cases) else []
    remarks: dict[str, list[Item | None]] = {}
    for case, comparisons in cases.items():
        for remark in _remarks(claim, comparisons, label):
            remarks.setdefault(remark, []).append(case)
    for remark, where in remarks.items():
        sentence = remark if len(claim.cases) == 1 else f"{_in_cases(where, label)}, {remark}"
        sentences.append(f"{sentence[0].upper()}{sentence[1:]}.")
    if claim.of_time and any(each.verdict == DIFFERS for each in compared):
        sentences.append("Counts of evaluations cannot contradict measured times.")
    return sentences


def _in_cases(cases: Sequence[Item | None], label: Label) -> str:
    if isinstance(cases[0], str):
        return f"for {joined(map(label, cases))}"
    return f"at {joined([label(cases[0]), *(f'{case:g}' for case in cases[1:])])}"


def _remarks(claim: Claim, comparisons: Sequence[Comparison], label: Label) -> list[str]:
    """Return clauses that explain the verdict on one case of a claim."""
    if claim.rule == "repeats":
        return [_describe_chance(comparisons[0].estimate)]
    verdict = overall(each.verdict for each in comparisons)
    decisive = [each for each in comparisons if each.verdict == verdict]
    if not claim.groups:
        return [] if verdict == REPRODUCED or claim.rule == "number" else [_describe_number(claim, decisive[0])]

    unknown = _items_with(EssOfDisagreeingChains, claim, decisive)
    remarks = [f"the chains disagree {_in_cases(unknown, label)}"] if unknown else []
    if verdict == REPRODUCED:
        return [f"{remark}, so their ESS counts only as below a ceiling" for remark in remarks]
    if too_few := _items_with(Unknown, claim, decisive):
        remarks.append(f"too few chains give a value {_in_cases(too_few, label)}")
    if verdict != DIFFERS:
        decisive = [each for each in decisive if not {*each.items} & {*unknown, *too_few}]
        remarks = [f"{remark}, which leaves the comparison open" for remark in remarks]
    if not decisive:
        return remarks
    if claim.rule == "ranking" and verdict != DIFFERS:
        against = [each for each in decisive if each.leans_against]
        remarks += [f"{_describe_ratio(claim, each, label)}, {_UNLIKELY}" for each in against]
        pairs = [" against ".join(map(label, each.items)) for each in decisive if not each.leans_against]
        return [*remarks, f"our error is too wide to rank {joined(pairs)}"] if pairs else remarks
    if claim.rule == "similar":
        widest = max(decisive, key=lambda each: abs(math.log(each.estimate.value or math.inf)))
        doubt = _UNLIKELY if widest.leans_against else f"which may or may not be within a factor of {SIMILAR}"
        return [*remarks, _describe_ratio(claim, widest, label) + ("" if verdict == DIFFERS else f", {doubt}")]
    return remarks + [_describe_ratio(claim, each, label) for each in decisive]


def _describe_number(claim: Claim, comparison: Comparison) -> str:
    if not comparison.leans_against:
        return f"ours may or may not be in {_describe_range(claim)}"
    return f"ours is outside {_describe_range(claim)}" + ("" if comparison.verdict == DIFFERS else f", {_UNLIKELY}")


def _describe_chance(chance: Estimate) -> str:
    if isinstance(chance, Unknown):
        return "too few chains give a value"
    judged = f"{as_chance(chance)}, where we ask for over {ORDINARY:.0%}"
    if isinstance(chance, Share):
        return f"this came true in {chance.hits} of our {chance.runs} repeats, a chance of {judged}"
    return f"at our success rate, the chance of this in an experiment like the paper's is {judged}"


def _describe_range(claim: Claim) -> str:
    low, high = allowed(claim)
    ends = f", {rounded(low)} to {rounded(high)}" if math.isfinite(high - low) else ""
    return f"the range that the claim allows{ends}"


def _describe_ratio(claim: Claim, comparison: Comparison, label: Label) -> str:
    ratio, (greater, lesser) = comparison.estimate, comparison.items
    assert isinstance(ratio, Ratio) and claim.quantity
    if ratio.value < 1:
        ratio, greater, lesser = Ratio.of(ratio.bottom, ratio.top), lesser, greater
    is_bounded = ratio.interval(RISK_OF_REPRODUCED)[1] < math.inf
    size = f"{with_interval(ratio)} times" if is_bounded else "above"
    noun = "ratio" if claim.quantity.over else MEASURES[claim.quantity.measure].noun
    return f"the {noun} {_in_cases([greater], label)} is {size} that {_in_cases([lesser], label)}"


def _items_with(kind: type[Estimate], claim: Claim, comparisons: Sequence[Comparison]) -> list[Item | None]:
    """Return the compared items whose estimates are of the given class."""
    found: set[Item | None] = set()
    for comparison in comparisons:
        terms = zip(comparison.items, comparison.estimates, strict=True)
        found |= {item for item, estimate in terms if isinstance(estimate, kind)}
    return [item for item in claim.items if item in found]
