"""A target's reference moments and their CSV file, which has the same form whether a rule or a user wrote it.

b is the error of a test function's estimated mean, in standard deviations of that function under the target.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from geosss.aliases import Array
from geosss_structures.files.table import read_labelled_rows
from geosss_workflow.reporting.tables import table, unescaped, write_csv

THRESHOLD = 0.01  # a run scores once every b² stays below this
MOST_ERROR = THRESHOLD / 400  # the greatest b² of a reference itself: a twentieth of the allowed error in b
_RESOLUTION = 1e-10  # a spread below this share of f is lost in rounding
_COLUMNS = ("f", "mean", "variance", "error")


def function_names(series: Sequence[str]) -> list[str]:
    """Return the names of the test functions in a checkpoint's order: each series, each one's square, and log p."""
    if "log_p" in series:
        raise ValueError("log_p is the leaderboard's name for the log density: give your quantity or parameter another")
    return [*series, *(f"{name}^2" for name in series), "log_p"]


@dataclass(frozen=True)
class Reference:
    """The known mean and variance of each test function f, and the standard error of that mean."""

    names: tuple[str, ...]
    mean: Array
    variance: Array
    error: Array

    @property
    def spread(self) -> Array:
        """Return each f's standard deviation, the unit of b, with a floor at rounding error for a constant f."""
        return np.maximum(np.sqrt(self.variance), _RESOLUTION * np.maximum(np.abs(self.mean), 1))

    def squared_bias(self, deviations: Array) -> Array:
        return (deviations / self.spread) ** 2

    @property
    def worst_error(self) -> float:
        """Return the greatest standard error of the reference's means, as b²."""
        return float(self.squared_bias(self.error).max())

    def only(self, scored: Sequence[str], path: str | Path = "the reference") -> Self:
        """Return the reference for just the scored functions, or raise if it lacks any but log_p."""
        if missing := [name for name in scored if name not in (*self.names, "log_p")]:
            raise ValueError(f"{path} has no row {missing[0]}. Only log_p may be left out")
        kept = [n for n, name in enumerate(self.names) if name in scored]
        return type(self)(tuple(self.names[n] for n in kept), self.mean[kept], self.variance[kept], self.error[kept])

    def respelled(self, known: Sequence[str], path: str | Path) -> Self:
        """Return the reference with a user's spellings, such as "X1²" or "log p", replaced by the known names."""
        names: list[str] = []
        for typed in self.names:
            matches = [typed] if typed in known else [name for name in known if _plain(name) == _plain(typed)]
            if len(matches) != 1 or matches[0] in names:
                listed = ", ".join(known if len(known) < 12 else [*known[:3], "…", *known[-3:]])
                raise ValueError(f"{path} has a row {typed!r}, where each of {listed} may be once")
            names += matches
        return replace(self, names=tuple(names))

    def save(self, path: str) -> None:
        """Write the CSV file with full precision, since a sharp peak's means differ only in their last digits."""
        numbers = {name: [repr(value) for value in getattr(self, name).tolist()] for name in _COLUMNS[1:]}
        write_csv(path, table(f=self.names, **numbers))

    @classmethod
    def load(cls, path: str | Path) -> Self:
        rows = read_labelled_rows(path, _COLUMNS)
        for name, (_, variance, error) in rows:
            if min(variance, error) < 0:
                raise ValueError(f"{path}, row {name}, must have no negative variance or error")
        names = tuple(unescaped(name) for name, _ in rows)
        return cls(names, *np.array([numbers for _, numbers in rows]).reshape(-1, 3).T)


def _plain(name: str) -> str:
    return re.sub(r"[\s_]", "", name.lower()).replace("²", "^2").replace("**", "^")
