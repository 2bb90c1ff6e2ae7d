"""Every sampler's score on every target, and the tables that show them."""

import math
from dataclasses import dataclass
from typing import Literal

from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.leaderboard.score import Median, Score
from geosss_workflow.planning.looks import Look
from geosss_workflow.reporting.tables import Rows, Table

_SCORE = f"the cost after which the worst b² stays below {THRESHOLD:g}, warm-up included"
_SYMBOLS = ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1, ""))


@dataclass(frozen=True)
class Entry:
    sampler: str
    score: Score
    budget: int
    processor: str
    warnings: list[str]


@dataclass(frozen=True)
class Result:
    """The entries on one target."""

    target: str
    label: str
    budget: int
    method: str  # of the reference,
    functions: int  # the number of f in it,
    reference_error: float  # and its error as b²
    entries: list[Entry]


@dataclass(frozen=True)
class Standings:
    results: list[Result]
    looks: dict[str, Look]
    runs: int
    note: str

    @property
    def processors(self) -> str:
        return " and ".join(sorted({entry.processor for result in self.results for entry in result.entries}))

    def rows(self) -> Rows:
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
            }
            for result in self.results
            for entry in result.entries
        ]

    def in_full(self) -> Table:
        rows = [
            [
                result.label,
                self.looks[entry.sampler].label,
                _with_interval(entry.score.evaluations),
                _with_interval(entry.score.cpu_seconds),
                f"{entry.score.runs_scored}/{self.runs}",
                short(entry.budget),
                short(entry.score.final_error),
            ]
            for result in self.results
            for entry in sorted(result.entries, key=lambda each: (each.score.evaluations.value, each.score.final_error))
        ]
        caption = (
            f"The score is {_SCORE}: the median of {self.runs} runs, with a 95% interval. It is inf where the budget "
            f"of evaluations ran out. The last b² is that at a run's end. Times are from {self.processors}. {self.note}"
        )
        header = ["Target", "Sampler", "Evaluations", "CPU seconds", "Scored", "Budget", "Last b²"]
        return Table(header, rows, 2, caption, [look.label for look in self.looks.values() if look.is_math])

    def at_a_glance(self, cost: Literal["evaluations", "cpu_seconds"]) -> Table:
        rows = []
        for result in self.results:
            medians = {entry.sampler: getattr(entry.score, cost) for entry in result.entries}
            contenders = [median for sampler, median in medians.items() if sampler != "exact"]
            best = min(contenders, default=None)
            cells = {
                sampler: _cell(median, sampler != "exact" and best is not None and median.low <= best.high)
                for sampler, median in medians.items()
            }
            rows.append([result.label, short(result.budget), *(cells.get(sampler, "") for sampler in self.looks)])
        unit = "Evaluations" if cost == "evaluations" else "CPU seconds"
        caption = (
            f"{unit}: {_SCORE}, as the median of {self.runs} runs. "
            "★ marks the best Markov chain, and those whose interval overlaps its own. A dash means that the budget of "
            "evaluations ran out, and a blank that the sampler does not exist for that target."
        )
        return Table(["Target", "Budget", *(look.label for look in self.looks.values())], rows, 1, caption)

    def references(self) -> Table:
        rows = [[each.label, each.method, str(each.functions), _tiny(each.reference_error)] for each in self.results]
        caption = (
            f"A reference's error is its greatest squared standard error over Var f. The threshold is {THRESHOLD:g}."
        )
        return Table(["Target", "Reference", "Functions scored", "Error as b²"], rows, 2, caption)


def short(number: float) -> str:
    """Two digits, since checkpoints are a fifth apart."""
    rounded = float(f"{number:.2g}")
    for unit, symbol in _SYMBOLS:
        if unit <= rounded < 1000 * unit:
            return f"{rounded / unit:g}{symbol}"
    return f"{rounded:g}"


def _columns(name: str, median: Median) -> dict[str, float]:
    return {name: median.value, f"{name}_low": median.low, f"{name}_high": median.high}


def _tiny(error: float) -> str:
    return "under 1e-10" if error < 1e-10 else f"{error:.0e}"


def _with_interval(median: Median) -> str:
    return "inf" if median.low == math.inf else f"{short(median.value)} ({short(median.low)} to {short(median.high)})"


def _cell(median: Median, is_leading: bool) -> str:
    return "–" if median.value == math.inf else "★\N{NO-BREAK SPACE}" * is_leading + short(median.value)
