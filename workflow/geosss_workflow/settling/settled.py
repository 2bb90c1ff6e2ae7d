"""The verdicts after the second look, beside those at the paper's scale, for the page and claims_settled.csv."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from geosss_workflow.claims.verdicts import JudgedClaim, Verdicts, tally

COLUMNS = ("id", "verdict", "draws", "cpu_seconds", "note")


@dataclass(frozen=True)
class Effort:
    """The fresh chains behind one claim's second verdict. Claims can share them."""

    draws: int  # of all chains together, without burn-in
    cpu_seconds: float  # of their steps


class Reopened(NamedTuple):
    """A claim that was inconclusive at the paper's scale, at both looks."""

    before: JudgedClaim
    after: JudgedClaim  # its values are those of the fresh chains, if it has any
    effort: Effort


@dataclass(frozen=True)
class Settled:
    before: Verdicts  # at the paper's scale
    after: Verdicts  # the same, but for the claims that were inconclusive, and with the second look's rules
    efforts: Mapping[str, Effort]  # for each of those claims, by its id

    @property
    def reopened(self) -> list[Reopened]:
        pairs = zip(self.before.claims, self.after.claims, strict=True)
        return [Reopened(before, after, self.efforts[after.id]) for before, after in pairs if after.id in self.efforts]

    @property
    def headline(self) -> str:
        published = [each.after for each in self.reopened if each.after.published]
        if not published:
            return "No published claim is inconclusive at the paper's scale, so there is none to settle."
        return f"After a second look, of {tally(published, 'open ')}."

    def rows(self) -> list[dict[str, object]]:
        """Return the rows of claims_settled.csv."""
        rows = []
        for _, claim, effort in self.reopened:
            note = f"{claim.note} Fresh values: {claim.listing()}." if claim.values else claim.note
            cells = (claim.id, claim.verdict, effort.draws, round(effort.cpu_seconds, 1), note)
            rows.append(dict(zip(COLUMNS, cells, strict=True)))
        return rows
