"""The verdicts of a run, as text for the results page and claims.csv."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

VERDICTS = REPRODUCED, DIFFERS, INCONCLUSIVE, NOT_CHECKED = ("reproduced", "differs", "inconclusive", "not checked")
TOO_FEW_DRAWS, NEAR_THRESHOLD, NOT_BY_COUNTS = "too few draws", "near the threshold", "not decided by counts"


def overall(verdicts: Iterable[str]) -> str:
    """Return the verdict on a statement that needs all its parts to hold, which is the worst of theirs."""
    found = set(verdicts)
    return next(verdict for verdict in (DIFFERS, NOT_CHECKED, INCONCLUSIVE, REPRODUCED) if verdict in found)


@dataclass(frozen=True)
class Value:
    """One of our estimates, rounded and formatted."""

    case: str  # such as "κ = 50", or empty if the claim has one case
    label: str  # such as "HMC", or empty if a case has one value
    text: str  # for a reader, with its 95% interval
    number: str  # for claims.csv, without the interval
    error: str  # for claims.csv: the standard error


@dataclass(frozen=True)
class JudgedClaim:
    """A claim of the paper with its verdict, our values and an explanatory note."""

    id: str
    where: str
    shown_in: str
    published: bool
    claim: str
    paper: str
    rule: str
    verdict: str
    note: str
    values: tuple[Value, ...] = ()
    measure: str = ""  # what the values are of, unless their cases say it
    why_open: str = ""  # one of the three reasons above, if it is inconclusive
    passage: str = ""  # the section and paragraph of the paper that say it
    contradiction: str = ""  # what the paper itself says against it

    def listing(self, part: Callable[[Value], str] = lambda value: value.text) -> str:
        """Return all our values on one line, grouped by case. `part` selects the text to show for each."""
        cases: dict[str, list[str]] = {}
        for value in self.values:
            cases.setdefault(value.case, []).append(f"{value.label}: {part(value)}" if value.label else part(value))
        return "; ".join((f"{case} → " if case else "") + ", ".join(texts) for case, texts in cases.items())


@dataclass(frozen=True)
class JudgedFinding:
    """One of the paper's main findings, with the overall verdict on the claims that support it."""

    title: str
    sentence: str
    figure: str
    verdict: str
    claims: tuple[str, ...]  # their ids


@dataclass(frozen=True)
class Verdicts:
    """The verdicts on all findings and claims, with the rules that gave them."""

    findings: tuple[JudgedFinding, ...]
    claims: tuple[JudgedClaim, ...]
    rules: tuple[str, ...]  # in plain sentences, an item to a rule

    @property
    def headline(self) -> str:
        return f"Of the paper's {tally([claim for claim in self.claims if claim.published], 'published ')}."

    def claims_of(self, finding: JudgedFinding) -> list[JudgedClaim]:
        return [claim for claim in self.claims if claim.id in finding.claims]

    def rows(self) -> list[dict[str, str]]:
        """Return the rows of claims.csv."""
        return [
            {
                "id": claim.id,
                "where": claim.where,
                "claim": claim.claim,
                "paper": claim.paper,
                "ours": claim.listing(lambda value: value.number),
                "error": claim.listing(lambda value: value.error),
                "rule": claim.rule,
                "verdict": claim.verdict,
                "note": claim.note,
                "published": "yes" if claim.published else "no",
                "why_open": claim.why_open,
                "passage": claim.passage,
            }
            for claim in self.claims
        ]


def tally(claims: list[JudgedClaim], adjective: str = "") -> str:
    """Count the verdicts in words, such as "3 claims, 2 are reproduced and 1 is inconclusive"."""
    wording = {
        REPRODUCED: ("is reproduced", "are reproduced"),
        DIFFERS: ("differs", "differ"),
        INCONCLUSIVE: ("is inconclusive", "are inconclusive"),
        NOT_CHECKED: ("is not checked", "are not checked"),
    }
    counts = {verdict: sum(claim.verdict == verdict for claim in claims) for verdict in VERDICTS}
    parts = [f"{count} {wording[verdict][count > 1]}" for verdict, count in counts.items() if count]
    return f"{len(claims)} {adjective}claim{'s' * (len(claims) != 1)}, {joined(parts)}"


def joined(words: Iterable[str]) -> str:
    """Join words as in "a, b and c"."""
    *others, last = list(words) or [""]
    return f"{', '.join(others)} and {last}" if others else last
