"""A target's known answer, and its file, which has the same form whether a rule or a user wrote it."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from geosss.aliases import Array
from geosss_workflow.reporting.tables import table, write_csv

THRESHOLD = 0.01  # of b²
MOST_ERROR = THRESHOLD / 400  # of a reference, as b²: its error is then a twentieth of the one that is allowed
_RESOLUTION = 1e-10  # a spread below this share of f is lost in rounding
_COLUMNS = ("f", "mean", "variance", "error")


def function_names(dim: int) -> list[str]:
    """In the order of a checkpoint's means."""
    return [f"x{n}{power}" for power in ("", "^2") for n in range(1, dim + 1)] + ["log_p"]


@dataclass(frozen=True)
class Reference:
    """For each f that is scored: its mean, its variance, and the standard error of that mean."""

    names: tuple[str, ...]
    mean: Array
    variance: Array
    error: Array

    @property
    def spread(self) -> Array:
        """The unit of b. A constant f, such as the uniform log p, has to be right to rounding."""
        return np.maximum(np.sqrt(self.variance), _RESOLUTION * np.maximum(np.abs(self.mean), 1))

    def squared_bias(self, deviations: Array) -> Array:
        return (deviations / self.spread) ** 2

    @property
    def worst_error(self) -> float:
        return float(self.squared_bias(self.error).max())

    def without_sign(self) -> Self:
        kept = [n for n, name in enumerate(self.names) if _is_even(name)]
        return type(self)(tuple(self.names[n] for n in kept), self.mean[kept], self.variance[kept], self.error[kept])

    def save(self, path: str) -> None:
        """With all digits, since a sharp peak's means differ only in the last ones."""
        numbers = {name: [repr(value) for value in getattr(self, name).tolist()] for name in _COLUMNS[1:]}
        write_csv(path, table(f=self.names, **numbers))

    @classmethod
    def load(cls, path: str | Path, dim: int, ignore_sign: bool = False) -> Self:
        with Path(path).open(encoding="utf-8-sig", errors="replace", newline="") as file:
            lines = [[cell.strip() for cell in line] for line in csv.reader(file) if any(line)]
        if not lines or tuple(lines[0]) != _COLUMNS:
            raise ValueError(f"{path} must start with the line {','.join(_COLUMNS)}")
        known, rows = function_names(dim), dict[str, list[float]]()
        for name, *cells in lines[1:]:
            if name not in known or name in rows:
                raise ValueError(f"{path} has a row {name!r}, where x1 … x{dim}, x1^2 … x{dim}^2 and log_p may be once")
            rows[name] = _numbers(cells, f"{path}, row {name},")
        for name in known[:-1]:
            if name not in rows and (_is_even(name) or not ignore_sign):
                raise ValueError(f"{path} has no row {name}. Only log_p may be left out")
        reference = cls(tuple(rows), *np.array(list(rows.values())).T)
        return reference.without_sign() if ignore_sign else reference


def _is_even(name: str) -> bool:
    return name.endswith("^2") or name == "log_p"


def _numbers(cells: list[str], where: str) -> list[float]:
    try:
        mean, variance, error = map(float, cells)
    except ValueError:
        raise ValueError(f"{where} must have three numbers: the mean, the variance and the mean's error") from None
    if not math.isfinite(mean + variance + error) or min(variance, error) < 0:
        raise ValueError(f"{where} must have finite numbers, and no negative variance or error")
    return [mean, variance, error]
