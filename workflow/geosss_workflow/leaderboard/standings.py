"""Every sampler's score on every target, and the tables that show them."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from geosss_workflow.leaderboard.reference import THRESHOLD, Reference
from geosss_workflow.leaderboard.score import NEVER, Median, Score, score
from geosss_workflow.reporting.tables import Rows, Table
from geosss_workflow.specs.looks import Look
from geosss_workflow.studies.summary import Summary

_SCORE = f"the cost after which the worst b² stays below {THRESHOLD:g}, warm-up included"
_SYMBOLS = ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1, ""))
_STATUSES = (
    "Where the budget of evaluations ran out, ≈ marks a cost that is projected from an error that falls as 1/n. "
    "A slow sampler's error falls more slowly, or is still too large to rule out a bias. A stuck one's does not fall."
)
Cost: TypeAlias = Literal["evaluations", "cpu_seconds"]


@dataclass(frozen=True)
class Entry:
    """The score of one sampler, at one value of its swept option, on one target."""

    sampler: str
    score: Score
    budget: int
    processor: str
    warnings: list[str]
    option: str = ""  # the name of the swept option, if there is one
    option_value: float | None = None  # its value in this entry

    @property
    def contestant(self) -> tuple[str, float | None]:
        return self.sampler, self.option_value

    @property
    def rank(self) -> tuple[float, float, bool, float]:
        """Return a sort key that puts the best entry first."""
        own = self.score
        return own.evaluations.value, own.projected_evaluations.value, own.status == "stuck", own.final_error


def entries_of(summary: Summary, reference: Reference) -> list[Entry]:
    """Return an entry for each value of the sampler's swept option, with the warnings that concern that value."""
    job, entries = summary.job, []
    for n, variant in enumerate(job.variants):
        entry = Entry(job.sampler, score(summary, reference, n), job.budget, summary.processor, list(summary.warnings))
        if option := job.swept_option:
            start = f"With {option}={variant.options[option]:g}: "
            warnings = [text.removeprefix(start) for text in summary.warnings if text.startswith(start)]
            entry = replace(entry, warnings=warnings, option=option, option_value=variant.options[option])
        entries.append(entry)
    return entries


@dataclass(frozen=True)
class Result:
    """All entries on one target, and a description of its reference."""

    target: str
    label: str
    budget: int
    method: str  # how the reference was computed
    functions: int  # the number of test functions in the reference
    reference_error: float  # the reference's own worst error, as b²
    entries: list[Entry]


@dataclass(frozen=True)
class Standings:
    """The whole leaderboard."""

    results: list[Result]
    looks: dict[str, Look]
    runs: int
    note: str

    @property
    def processors(self) -> str:
        return " and ".join(sorted({entry.processor for result in self.results for entry in result.entries}))

    @property
    def contestants(self) -> list[Entry]:
        """Return one entry for each sampler and option value, in the order of the tables' columns."""
        found = {entry.contestant: entry for result in self.results for entry in result.entries}
        return sorted(found.values(), key=lambda entry: list(self.looks).index(entry.sampler))

    def look(self, entry: Entry) -> Look:
        look = self.looks[entry.sampler]
        return replace(look, label=f"{look.label}, {entry.option} = {entry.option_value:g}") if entry.option else look

    def rows(self) -> Rows:
        """Return the rows of the leaderboard's CSV file."""
        return [
            {
                "target": result.target,
                "sampler": entry.sampler,
                **_columns("evaluations", entry.score.evaluations),
                **_columns("cpu_seconds", entry.score.cpu_seconds),
                "runs": self.runs,
                "runs_scored": entry.score.runs_scored,
                "budget": entry.budget,
                "final_error": entry.score.final_error,
                "worst_function": entry.score.worst_function,
                "reference": result.method,
                "reference_error": result.reference_error,
                "processor": entry.processor,
                "warnings": " ".join(entry.warnings),
                "status": entry.score.status,
                **_projected_columns("projected_evaluations", entry.score.projected_evaluations),
                **_projected_columns("projected_cpu_seconds", entry.score.projected_cpu_seconds),
                "slope": entry.score.slope,
                "option": entry.option,
                "option_value": entry.option_value,
            }
            for result in self.results
            for entry in result.entries
        ]

    def in_full(self) -> Table:
        """Return the table of every entry with its intervals, ranked within each target."""
        rows = [
            [
                result.label,
                self.look(entry).label,
                _with_interval(entry.score, "evaluations"),
                _with_interval(entry.score, "cpu_seconds"),
                f"{entry.score.runs_scored}/{self.runs}",
                short(entry.budget),
                short(entry.score.final_error),
            ]
            for result in self.results
            for entry in sorted(result.entries, key=lambda each: each.rank)
        ]
        caption = (
            f"The score is {_SCORE}: the median of {self.runs} runs, with a 95% interval. {_STATUSES} "
            f"The last b² is that at a run's end. Times are from {self.processors}. {self.note}"
        )
        header = ["Target", "Sampler", "Evaluations", "CPU seconds", "Scored", "Budget", "Last b²"]
        return Table(header, rows, 2, caption, [look.label for look in self.looks.values() if look.is_math])

    def at_a_glance(self, cost: Cost) -> Table:
        """Return the table of one cost, with a row for each target and a column for each sampler."""
        rows, columns = [], self.contestants
        for result in self.results:
            chains = [entry for entry in result.entries if entry.sampler != "exact" and entry.score.status == "scored"]
            best = min((getattr(entry.score, cost) for entry in chains), default=NEVER)
            cells = {entry.contestant: _cell(entry.score, cost) for entry in result.entries}
            for entry in chains:
                if getattr(entry.score, cost).low <= best.high:
                    cells[entry.contestant] = f"★\N{NO-BREAK SPACE}{cells[entry.contestant]}"
            rows.append([result.label, short(result.budget), *(cells.get(each.contestant, "") for each in columns)])
        unit = "Evaluations" if cost == "evaluations" else "CPU seconds"
        caption = (
            f"{unit}: {_SCORE}, as the median of {self.runs} runs. "
            f"★ marks the best Markov chain, and those whose interval overlaps its own. {_STATUSES} "
            "A blank means that the sampler does not exist for that target."
        )
        return Table(["Target", "Budget", *(self.look(each).label for each in columns)], rows, 1, caption)

    def references(self) -> Table:
        """Return the table of each reference's method and error."""
        rows = [[each.label, each.method, str(each.functions), _tiny(each.reference_error)] for each in self.results]
        caption = (
            f"A reference's error is its greatest squared standard error over Var f. The threshold is {THRESHOLD:g}."
        )
        return Table(["Target", "Reference", "Functions scored", "Error as b²"], rows, 2, caption)


def short(number: float) -> str:
    """Format a number as in "1.2k". Two digits suffice, since successive checkpoints differ by a fifth."""
    rounded = float(f"{number:.2g}")
    for unit, symbol in _SYMBOLS:
        if unit <= rounded < 1000 * unit:
            return f"{rounded / unit:g}{symbol}"
    return f"{rounded:g}"


def _columns(name: str, median: Median) -> dict[str, float]:
    return {name: median.value, f"{name}_low": median.low, f"{name}_high": median.high}


def _projected_columns(name: str, median: Median) -> dict[str, float]:
    """Return the columns of a projected cost, which are NaN if there is no projection."""
    return _columns(name, Median(math.nan, math.nan, math.nan) if median == NEVER else median)


def _tiny(error: float) -> str:
    return "under 1e-10" if error < 1e-10 else f"{error:.0e}"


def _shown(score: Score, cost: Cost) -> Median:
    return getattr(score, f"projected_{cost}" if score.status == "projected" else cost)


def _cell(score: Score, cost: Cost) -> str:
    value = short(_shown(score, cost).value)
    return {"scored": value, "projected": f"≈\N{NO-BREAK SPACE}{value}"}.get(score.status, score.status)


def _with_interval(score: Score, cost: Cost) -> str:
    median, cell = _shown(score, cost), _cell(score, cost)
    return cell if median.low == math.inf else f"{cell} ({short(median.low)} to {short(median.high)})"
