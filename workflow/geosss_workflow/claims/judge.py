"""Judging each of the paper's claims and findings by our estimates."""

import functools
import math
from collections.abc import Callable, Mapping

from geosss_workflow.claims.estimates import Estimate
from geosss_workflow.claims.measures import MEASURES
from geosss_workflow.claims.notes import Label, explain
from geosss_workflow.claims.paper import Claim, Item, Paper, Quantity
from geosss_workflow.claims.quantities import Estimator, NotChecked
from geosss_workflow.claims.rounding import number_and_error, with_interval
from geosss_workflow.claims.rules import STATEMENT, compare, last_place
from geosss_workflow.claims.verdicts import (
    DIFFERS,
    INCONCLUSIVE,
    NOT_CHECKED,
    JudgedClaim,
    JudgedFinding,
    Value,
    Verdicts,
    overall,
)

NOT_RUN = "(not run)"  # in place of a value that a note quotes
_SYMBOLS = {"kappa": "κ", "dim": "d"}


def judge_paper(paper: Paper, ours: Estimator, labels: Mapping[str, str]) -> Verdicts:
    """Return the verdicts on all claims and findings. `labels` maps samplers' names to their labels in the text."""
    claims = {claim.id: judge(claim, ours, labels, _symbol(claim, paper)) for claim in paper.claims}
    findings = [
        JudgedFinding(
            finding.title.format_map(labels),
            finding.sentence.format_map(labels),
            finding.figure,
            overall(claims[name].verdict for name in finding.claims),
            finding.claims,
        )
        for finding in paper.findings
    ]
    return Verdicts(tuple(findings), tuple(claims.values()), STATEMENT)


def judge(claim: Claim, ours: Callable[[Quantity], Estimate], labels: Mapping[str, str], symbol: str) -> JudgedClaim:
    """Return the verdict on one claim, with our values and a note that explains it.

    `ours` estimates a quantity. `symbol` stands for the parameter that the claim's study sweeps, such as κ.
    """

    def label(item: Item | None) -> str:
        if isinstance(item, str):
            return MEASURES[item].noun if item in MEASURES else labels[item]
        return "" if item is None else f"{symbol} = {item:g}"

    stated = (claim.text.format_map(labels), _as_stated(claim, label), claim.rule)
    judged = functools.partial(JudgedClaim, claim.id, claim.where, claim.shown_in, claim.published, *stated)
    if claim.quantity is None:
        return judged(NOT_CHECKED, claim.note.format_map(labels))
    try:
        estimates = {
            case: {item: ours(claim.quantity.of(case).of(item)) for item in claim.items} for case in claim.cases
        }
    except NotChecked as reason:
        return judged(NOT_CHECKED, f"Not run as in the paper: {reason}.")

    cases = {case: compare(claim, estimates[case]) for case in claim.cases}
    verdict = overall(comparison.verdict for comparisons in cases.values() for comparison in comparisons)
    sentences = explain(claim, cases, label)
    remarks = [claim.cause, claim.note] if verdict == DIFFERS else [claim.note]
    if claim.of_time and verdict == DIFFERS:
        verdict = INCONCLUSIVE
        sentences.append("Counts of evaluations cannot contradict measured times.")
    quotes = {name: _quoted(quantity, ours) for name, quantity in claim.quotes.items()}
    sentences += [remark.format_map({**labels, **quotes}) for remark in remarks if remark]

    place = last_place(claim.number) if claim.number else None
    values = [
        Value(label(case), label(item), with_interval(estimate, place), *number_and_error(estimate, place))
        for case in claim.cases
        for item, estimate in estimates[case].items()
    ]
    return judged(verdict, " ".join(sentences), tuple(values), _measure(claim, label))


def _measure(claim: Claim, label: Label) -> str:
    """Return the name of what the claim's values measure, or nothing if its cases name that themselves."""
    assert claim.quantity
    if claim.quantity.measure in claim.cases:
        return ""
    noun, over = MEASURES[claim.quantity.measure].noun, claim.quantity.over
    return noun if over is None else f"{noun}, divided by that for {label(over)}"


def _symbol(claim: Claim, paper: Paper) -> str:
    study = paper.studies.get(str(claim.quantity.study)) if claim.quantity else None
    return _SYMBOLS.get(study.parameter, study.parameter) if study and study.parameter else ""


def _quoted(quantity: Quantity, ours: Callable[[Quantity], Estimate]) -> str:
    try:
        return with_interval(ours(quantity))
    except NotChecked:
        return NOT_RUN


def _as_stated(claim: Claim, label: Label) -> str:
    """Format what the paper states: a number, a range, a ranking or a similarity."""
    if claim.rule == "similar":
        return " ≈ ".join(map(label, claim.items))
    if claim.rule == "ranking":
        return " > ".join(", ".join(map(label, group)) for group in claim.groups)
    low, high = claim.range
    if claim.number or claim.rule == "none":
        return claim.number or ""
    if math.isinf(high - low):
        return f"at least {low:g}" if high == math.inf else f"at most {high:g}"
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"
