"""The few rules that judge every claim. workflow/paper.yaml states them in words."""

import itertools
import math
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from geosss_workflow.claims.quantities import Estimate, NotChecked

ERRORS = 3  # standard errors
ABOUT = 0.1  # the share of a number that "about", "roughly" and "approximately" allow
SIMILAR = 2  # the factor that "comparable", "similar" and "on a par" allow

Claim: TypeAlias = dict[str, Any]
Lookup: TypeAlias = Callable[[Any], Estimate]  # puts its argument in for {}


class Finding(NamedTuple):
    holds: bool
    shown: dict[Any, Estimate]
    remark: str = ""


def judge(claim: Claim, quantity: Callable[[str], Estimate]) -> dict[str, str]:
    """A row of claims.csv."""
    row = {key: claim[key] for key in ("id", "where", "claim")} | dict.fromkeys(("paper", "ours", "error"), "")
    row["rule"] = claim["rule"]
    if claim["rule"] == "none":
        return row | {"verdict": "not checked", "note": claim["note"]}
    row["paper"] = _as_stated(claim)
    try:
        findings = {each: _apply(claim, each, quantity) for each in claim.get("each", [None])}
    except NotChecked as reason:
        return row | {"verdict": "not checked", "note": f"Not run as in the paper: {reason}."}

    failed = {each: finding for each, finding in findings.items() if not finding.holds}
    # A long list is told by its first and last case, or by those of its failures.
    cases = list(failed or findings)
    shown = {each: findings[each] for each in (cases if len(cases) <= 4 else (cases[0], cases[-1]))}
    notes = [
        f"{'' if each is None else f'{each}: '}{finding.remark}" for each, finding in shown.items() if finding.remark
    ]
    if len(findings) > 1:
        exceptions = f": not for {', '.join(map(str, failed))}" if 0 < len(failed) < len(findings) else ""
        notes.insert(0, f"Holds in {len(findings) - len(failed)} of {len(findings)} cases{exceptions}.")
    if any(estimate.unreliable for finding in shown.values() for estimate in finding.shown.values()):
        notes.append("* The chains disagree, so this ESS says little.")
    notes += [_quoting(claim[key], quantity) for key in ("cause", "note") if key in claim and (failed or key == "note")]
    if seeds := claim.get("borderline"):
        notes.append(f"Borderline: of our runs with seeds 1, 2 and 3, it differed at {' and '.join(map(str, seeds))}.")
    return row | {
        "ours": _listing(shown, lambda estimate: _number(estimate.value) + "*" * bool(estimate.unreliable)),
        "error": _listing(shown, lambda estimate: _number(float(f"{estimate.error:.2g}"))),
        "verdict": "differs" if failed else "reproduced",
        "note": " ".join(notes),
    }


def _apply(claim: Claim, each: Any, quantity: Callable[[str], Estimate]) -> Finding:
    template = claim["of"].replace("{each}", str(each))
    return _RULES[claim["rule"]](claim, lambda item: quantity(template.replace("{}", str(item))))


def _limits(paper: Any, least_share: float = 0.0) -> tuple[float, float]:
    """All that a quoted number could be before rounding, or the range between two."""
    if isinstance(paper, list):
        return (
            -math.inf if paper[0] is None else float(paper[0]),
            math.inf if paper[1] is None else float(paper[1]),
        )
    rounding = max(10.0 ** int(Decimal(paper).as_tuple().exponent) / 2, least_share * abs(float(paper)))
    return float(paper) - rounding, float(paper) + rounding


def _within(claim: Claim, lookup: Lookup) -> Finding:
    low, high = _limits(claim["paper"], ABOUT * (claim["rule"] == "about"))
    ours = lookup(None)
    return Finding(low - ERRORS * ours.error <= ours.value <= high + ERRORS * ours.error, {None: ours})


def _exceeds(above: Estimate, below: Estimate, factor: float = 1.0) -> bool:
    return above.value - factor * below.value > ERRORS * math.hypot(above.error, factor * below.error)


def _ranking(claim: Claim, lookup: Lookup) -> Finding:
    groups = _groups(claim)
    ours = {item: lookup(item) for group in groups for item in group}
    pairs = [pair for above, below in itertools.combinations(groups, 2) for pair in itertools.product(above, below)]
    failures = [
        f"{a} is below {b}" if _exceeds(ours[b], ours[a]) else f"{a} and {b} cannot be told apart"
        for a, b in pairs
        if not _exceeds(ours[a], ours[b])
    ]
    return Finding(not failures, ours, f"Here {'; '.join(failures)}." if failures else "")


def _trend(claim: Claim, lookup: Lookup) -> Finding:
    ours = {item: lookup(item) for item in claim["along"]}
    first, last = ours[claim["along"][0]], ours[claim["along"][-1]]
    return Finding(_exceeds(last, first) if claim["direction"] == "rises" else _exceeds(first, last), ours)


def _similar(claim: Claim, lookup: Lookup) -> Finding:
    ours = {item: lookup(item) for item in claim["among"]}
    apart = any(_exceeds(a, b, SIMILAR) for a, b in itertools.permutations(ours.values(), 2))
    least, greatest = min(each.value for each in ours.values()), max(each.value for each in ours.values())
    return Finding(not apart, ours, f"They span a factor of {greatest / least:.1f}." if least > 0 else "")


def _repeats(claim: Claim, lookup: Lookup) -> Finding:
    (low, high), ours = _limits(claim["paper"], ABOUT * claim.get("about", False)), lookup(None)
    repeats = np.asarray(ours.repeats)
    true = np.count_nonzero((low <= repeats) & (repeats <= high))
    span = f"{_number(repeats.min())} to {_number(repeats.max())}"
    remark = f"True in {true} of {repeats.size} repeats, which range from {span}."
    return Finding(repeats.min() <= high and low <= repeats.max(), {None: ours}, remark)


_RULES = {
    "number": _within,
    "about": _within,
    "between": _within,
    "ranking": _ranking,
    "trend": _trend,
    "similar": _similar,
    "repeats": _repeats,
}


def _groups(claim: Claim) -> list[list[str]]:
    return [group if isinstance(group, list) else [group] for group in claim["order"]]


def _as_stated(claim: Claim) -> str:
    if "order" in claim:
        return " > ".join(", ".join(group) for group in _groups(claim))
    if "among" in claim:
        return " ≈ ".join(map(str, claim["among"]))
    if isinstance(claim.get("paper"), list):
        low, high = claim["paper"]
        return f"at least {low}" if high is None else f"at most {high}" if low is None else f"{low} to {high}"
    return str(claim.get("paper") or claim["direction"])


def _number(value: float) -> str:
    return (
        f"{value:.0f}"
        if abs(value) >= 1e4 or value == round(value)
        else f"{value:.2f}"
        if value <= -1e3
        else f"{value:.4g}"
    )


def _listing(findings: dict[Any, Finding], text: Callable[[Estimate], str]) -> str:
    def prefix(label: Any, mark: str) -> str:
        return "" if label is None else f"{label}{mark}"

    return "; ".join(
        prefix(each, " → ") + ", ".join(prefix(item, ": ") + text(estimate) for item, estimate in finding.shown.items())
        for each, finding in findings.items()
    )


def with_errors(row: dict[str, str]) -> dict[str, list[str]]:
    """For each case in a row of claims.csv, its values as "label: value ± error"."""
    cases = {}
    for ours, errors in zip(row["ours"].split("; "), row["error"].split("; "), strict=True):
        case, _, values = ours.rpartition(" → ")
        sizes = [error.rpartition(" ")[2] for error in errors.split(", ")]
        pairs = zip(values.split(", "), sizes, strict=True)
        cases[case] = [value if size == "0" else f"{value} ± {size}" for value, size in pairs if value]
    return cases


def _quoting(text: str, quantity: Callable[[str], Estimate]) -> str:
    def quote(match: re.Match[str]) -> str:
        try:
            estimate = quantity(match[1])
        except NotChecked:
            return "(not run)"
        return _number(estimate.value) + (f" ± {estimate.error:.1g}" if estimate.error else "")

    return re.sub(r"\{([^}]+)\}", quote, text)
