"""Judging each of the paper's claims and findings by our estimates."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence

from geosss_workflow.claims.forecasts import why_open
from geosss_workflow.claims.notes import Label, explain, labeller, measure_of
from geosss_workflow.claims.paper import Claim, Paper, Quantity
from geosss_workflow.claims.quantities import NotChecked
from geosss_workflow.claims.rounding import number_and_error, with_interval
from geosss_workflow.claims.rules import STATEMENT, Comparison, Ours, compare, last_place, verdict_on
from geosss_workflow.claims.values import estimates_in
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


def judge_paper(paper: Paper, ours: Ours, labels: Mapping[str, str]) -> Verdicts:
    """Return the verdicts on all claims and findings. `labels` maps samplers' names to their labels in the text."""
    claims = [judge(claim, ours, labels, labeller(claim, paper, labels)) for claim in paper.claims]
    return Verdicts(judge_findings(paper, claims, labels), tuple(claims), STATEMENT)


def judge_findings(paper: Paper, claims: Iterable[JudgedClaim], labels: Mapping[str, str]) -> tuple[JudgedFinding, ...]:
    """Return the verdict on each finding, which is the worst of those on its claims."""
    verdicts = {claim.id: claim.verdict for claim in claims}
    return tuple(
        JudgedFinding(
            finding.title.format_map(labels),
            finding.sentence.format_map(labels),
            finding.figure,
            overall(verdicts[name] for name in finding.claims),
            finding.claims,
        )
        for finding in paper.findings
    )


def judge(claim: Claim, ours: Ours, labels: Mapping[str, str], label: Label) -> JudgedClaim:
    """Return the verdict on one claim, with our values and a note that explains it."""
    unchecked = JudgedClaim(
        id=claim.id,
        where=claim.where,
        passage=claim.passage,
        shown_in=claim.shown_in,
        published=claim.published,
        claim=claim.text.format_map(labels),
        paper=_as_stated(claim, label),
        rule=claim.rule,
        verdict=NOT_CHECKED,
        note="",
        contradiction=claim.contradiction.format_map(labels),
    )
    if claim.quantity is None:
        return dataclasses.replace(unchecked, note=claim.note.format_map(labels))
    try:
        comparisons = compare(claim, ours)
    except NotChecked as reason:
        return dataclasses.replace(unchecked, note=f"Not run as in the paper: {reason}.")

    verdict = verdict_on(claim, (each.verdict for each in comparisons))
    sentences = [*explain(claim, comparisons, label), *remarks_on(claim, verdict, ours, labels)]
    return dataclasses.replace(
        unchecked,
        verdict=verdict,
        why_open=why_open(claim, comparisons) if verdict == INCONCLUSIVE else "",
        note=" ".join(sentences),
        values=shown_values(claim, comparisons, label),
        measure=measure_of(claim, label),
    )


def remarks_on(claim: Claim, verdict: str, ours: Ours, labels: Mapping[str, str]) -> list[str]:
    """Return what paper.yaml says beside this verdict on a claim, with the values that it quotes."""
    quotes = {name: _quoted(quantity, ours) for name, quantity in claim.quotes.items()}
    remarks = [claim.cause if verdict == DIFFERS else "", claim.contradiction, claim.note]
    return [remark.format_map({**labels, **quotes}) for remark in remarks if remark]


def shown_values(claim: Claim, comparisons: Sequence[Comparison], label: Label) -> tuple[Value, ...]:
    """Return the estimates behind these comparisons, rounded for a reader."""
    place = last_place(claim.number) if claim.number else None
    return tuple(
        Value(label(case), label(item), with_interval(estimate, place), *number_and_error(estimate, place))
        for (case, item), estimate in estimates_in(claim, comparisons).items()
    )


def _quoted(quantity: Quantity, ours: Ours) -> str:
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
