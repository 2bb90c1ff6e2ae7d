"""Reading and validating the paper's claims and findings in workflow/paper.yaml."""

import contextlib
import dataclasses
import math
import re
import string
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeAlias

from geosss_workflow import read_yaml
from geosss_workflow.claims.measures import MEASURES, MeasureKind
from geosss_workflow.stored import typed

Item: TypeAlias = str | float  # a sampler, a measure, or a value of the study's sweep

# The key that states what the paper says, for each rule.
RULES = {
    "number": "paper",
    "about": "paper",
    "between": "paper",
    "repeats": "paper",
    "ranking": "order",
    "similar": "among",
    "none": "note",
}
_FIGURE = re.compile(r"fig(0[1-9]|10)|table1|bingham_d10_traces|bingham_d[15]0_(histograms|acf|jumps)")


@dataclass(frozen=True)
class Quantity:
    """A number that a claim refers to: one measure of one sampler, at one setting of a study."""

    measure: str
    study: str | None = None  # the name of a study or of a pool
    sampler: str | None = None
    at: float | None = None  # the value of the parameter that the study sweeps
    limit: int | None = None  # of steps or evaluations, for a success rate
    over: Item | None = None  # if given, divide by the same quantity for this item

    def of(self, item: Item | None) -> Self:
        """Return this quantity with its measure, sampler or sweep value replaced by `item`, whichever that is."""
        if item is None:
            return self
        if isinstance(item, str):
            return dataclasses.replace(self, **{"measure" if item in MEASURES else "sampler": item})  # type: ignore[arg-type]
        return dataclasses.replace(self, at=item)

    def terms(self) -> tuple[Self, ...]:
        """Return the numerator and denominator if this is a ratio, and otherwise the quantity alone."""
        top = dataclasses.replace(self, over=None)
        return (top,) if self.over is None else (top, top.of(self.over))


@dataclass(frozen=True)
class Place:
    """One setting of a study: its name and, if it sweeps a parameter, that parameter's value."""

    study: str
    at: float | None = None


@dataclass(frozen=True)
class Pool:
    """Settings whose chains all count as independent repeats of the single run in the study `repeats`."""

    repeats: str
    places: tuple[Place, ...]


@dataclass(frozen=True)
class PaperStudy:
    """The samplers of one of the paper's studies, and the parameter that it sweeps, if any."""

    samplers: tuple[str, ...]
    parameter: str | None
    values: tuple[float | None, ...]


@dataclass(frozen=True)
class Claim:
    """One checkable statement of the paper. The comments in paper.yaml describe its keys."""

    id: str
    where: str
    shown_in: str
    text: str
    rule: str
    passage: str = ""  # the section and paragraph that say it
    published: bool = True
    quantity: Quantity | None = None
    cases: tuple[Item | None, ...] = (None,)  # it must hold for each
    number: str | None = None  # as printed, so that its rounding can be read off
    range: tuple[float, float] = (-math.inf, math.inf)
    groups: tuple[tuple[Item, ...], ...] = ()  # a ranking's tiers, greatest first; or one group of similar items
    of_time: bool = False  # the paper measured time, where we count evaluations
    note: str = ""
    cause: str = ""  # shown only if the claim differs
    contradiction: str = ""  # what the paper itself says against it
    quotes: Mapping[str, Quantity] = dataclasses.field(default_factory=dict)  # values that the note cites

    @property
    def items(self) -> tuple[Item | None, ...]:
        return tuple(item for group in self.groups for item in group) or (None,)

    def quantity_of(self, case: Item | None, item: Item | None) -> Quantity:
        assert self.quantity, "a claim that no rule judges has no quantity"
        return self.quantity.of(case).of(item)

    def terms(self) -> list[Quantity]:
        """Return the quantities that decide the verdict, without those that only its note quotes."""
        judged = [self.quantity.of(case).of(item) for case in self.cases for item in self.items if self.quantity]
        return [term for quantity in judged for term in quantity.terms()]


@dataclass(frozen=True)
class Finding:
    """One of the paper's main conclusions, with the ids of the claims that support it."""

    title: str
    sentence: str
    figure: str
    claims: tuple[str, ...]


@dataclass(frozen=True)
class Paper:
    """The studies, claims and findings that paper.yaml states."""

    studies: Mapping[str, PaperStudy]
    pools: Mapping[str, Pool]
    claims: tuple[Claim, ...] = ()
    findings: tuple[Finding, ...] = ()

    def places(self, quantity: Quantity) -> tuple[Place, ...]:
        """Return the settings whose chains are used to estimate a quantity."""
        study = str(quantity.study)
        return self.pools[study].places if study in self.pools else (Place(study, quantity.at),)

    def single_run(self, quantity: Quantity) -> str:
        """Return the name of the quantity's study or, for a pool, of the study that the pool repeats."""
        study = str(quantity.study)
        return self.pools[study].repeats if study in self.pools else study


def load_claims(path: str | Path) -> Paper:
    """Read paper.yaml. A mistake in it raises a ValueError that names the claim or finding."""
    with _errors_in(str(path)):
        stated = read_yaml(Path(path))
        _check_keys(stated, ("settings", "run_times", "pools", "passages", "findings", "claims"))
        studies = {name: _study(entry) for name, entry in stated["settings"]["studies"].items()}
        paper = Paper(studies, typed(dict[str, Pool], stated["pools"]))
        for pool in paper.pools.values():
            _check_among("study", pool.repeats, studies)
            for place in pool.places:
                _check_place(place, studies)
        claims: dict[str, Claim] = {}
        for entry in stated["claims"]:
            with _errors_in(f"claim {entry.get('id')}"):
                claim = _claim(entry)
                _require(claim.id not in claims, "another claim has this id")
                _check_claim(claim, paper)
                claims[claim.id] = claim
        findings = tuple(_finding(entry, claims, studies) for entry in stated["findings"])
        return dataclasses.replace(paper, claims=tuple(claims.values()), findings=findings)


def _study(entry: Mapping[str, Any]) -> PaperStudy:
    sweep = entry.get("sweep", {"parameter": None, "values": [None]})
    return PaperStudy(tuple(entry["samplers"]), sweep["parameter"], tuple(sweep["values"]))


def _claim(entry: Mapping[str, Any]) -> Claim:
    rule, fields = entry.get("rule", ""), dict(entry)
    _check_among("rule", rule, RULES)
    key = RULES[rule]
    required, optional = ["id", "where", "passage", "shown_in", "claim", "rule", key], ["published"]
    if rule != "none":
        required += ["of"]
        optional += ["each", "of_time", "note", "cause", "contradiction", "quotes"]
    _check_keys(entry, required, optional)
    for name, field, kind in (("claim", "text", str), ("of", "quantity", Quantity), ("each", "cases", list[Item])):
        if name in entry:
            with _errors_in(name):
                fields[field] = typed(kind, fields.pop(name))
    if key == "paper":
        fields |= _stated_value(fields.pop(key), rule)
    elif key != "note":
        items = fields.pop(key)
        _require(isinstance(items, list) and len(items) > 1, f"{key} must list two")
        fields["groups"] = [items] if key == "among" else [each if isinstance(each, list) else [each] for each in items]
    return typed(Claim, fields)


def _stated_value(stated: Any, rule: str) -> dict[str, Any]:
    if rule == "between" or (rule == "repeats" and isinstance(stated, list)):
        _require(isinstance(stated, list) and len(stated) == 2, "paper must be a range, [low, high]")
        low = -math.inf if stated[0] is None else float(stated[0])
        high = math.inf if stated[1] is None else float(stated[1])
        _require(low <= high and stated != [None, None], "the range must have an end, and start with the lower")
        return {"range": (low, high)}
    _require(isinstance(stated, str) and math.isfinite(float(stated)), "paper must be a number in quotes")
    return {"number": stated}


def _check_claim(claim: Claim, paper: Paper) -> None:
    _check_figure(claim.shown_in)
    for text in (claim.text, claim.note, claim.cause, claim.contradiction):
        _check_braces(text, paper.studies, claim.quotes)
    _require(bool(claim.cases), "each must list its items")
    _require(all(claim.groups) and len(set(claim.items)) == len(claim.items), "each item must be compared once")
    judged = [claim.quantity.of(case).of(item) for case in claim.cases for item in claim.items if claim.quantity]
    _require(len(set(judged)) == len(judged), "it names one quantity twice")
    for quantity in (*judged, *claim.quotes.values()):
        for term in quantity.terms():
            _check_quantity(term, paper)
    if claim.quantity:
        kind = MEASURES[claim.quantity.measure].kind
        _require(claim.rule != "number" or kind is MeasureKind.GRID, "the rule number is for exact values: use about")
        has_repeats = kind not in (MeasureKind.GRID, MeasureKind.MIXING) and claim.quantity.over is None
        _require(claim.rule != "repeats" or has_repeats, "the rule repeats needs a measure of single runs")


def _check_quantity(quantity: Quantity, paper: Paper) -> None:
    _check_among("measure", quantity.measure, MEASURES)
    kind = MEASURES[quantity.measure].kind
    if kind is MeasureKind.GRID:
        _require(quantity == Quantity(quantity.measure), f"{quantity.measure} is of the grid, and takes no other key")
        return
    has_limit = isinstance(quantity.limit, int) if kind is MeasureKind.SUCCESS else quantity.limit is None
    _require(has_limit, "a success rate needs a whole number as its limit, and no other measure takes one")
    if quantity.study in paper.pools:
        _require(kind is not MeasureKind.MIXING, f"{quantity.measure} is of one job, not of a pool")
        _require(quantity.at is None, "a pool has no sweep")
    for place in paper.places(quantity):
        _check_place(place, paper.studies)
        _check_among(f"sampler of {place.study}", quantity.sampler, paper.studies[place.study].samplers)


def _check_place(place: Place, studies: Mapping[str, PaperStudy]) -> None:
    _check_among("study", place.study, studies)
    _check_among(f"sweep value of {place.study}", place.at, studies[place.study].values)


def _finding(entry: Mapping[str, Any], claims: Mapping[str, Claim], studies: Mapping[str, PaperStudy]) -> Finding:
    with _errors_in(f"finding {entry.get('title')!r}"):
        finding = typed(Finding, entry)
        _check_figure(finding.figure)
        _check_braces(finding.title + finding.sentence, studies)
        _require(bool(finding.claims), "it needs a claim")
        for name in finding.claims:
            _require(name in claims, f"unknown claim {name!r}")
            _require(claims[name].published, f"{name} was not published")
        return finding


def _check_figure(name: str) -> None:
    _require(bool(_FIGURE.fullmatch(name)), f"unknown figure {name!r}")


def _check_braces(text: str, studies: Mapping[str, PaperStudy], quotes: Collection[str] = ()) -> None:
    known = sorted({*quotes, *(sampler for study in studies.values() for sampler in study.samplers)})
    for _, name, _, _ in string.Formatter().parse(text):
        if name is not None:
            _check_among("name in braces", name, known)


def _check_keys(entry: Mapping[str, Any], required: Collection[str], optional: Collection[str] = ()) -> None:
    for key in entry:
        _check_among("key", key, [*required, *optional])
    for key in required:
        _require(entry.get(key) is not None, f"the key {key} is missing")


def _check_among(what: str, name: Any, known: Collection[Any]) -> None:
    _require(name in known, f"unknown {what} {name!r}: use one of {', '.join(map(str, known))}")


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise ValueError(message)


@contextlib.contextmanager
def _errors_in(part: str) -> Iterator[None]:
    """Prefix errors with the part of the file that caused them, and turn those of wrong types into ValueErrors."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{part}: {error}") from None
    except (TypeError, AttributeError, KeyError) as error:
        raise ValueError(f"{part}: a value is missing or of the wrong type ({error})") from None
