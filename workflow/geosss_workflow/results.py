"""Reading the summaries of a run, and writing tidy tables."""

import csv
import io
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from geosss.files.storage import load_summary, write_text

Rows: TypeAlias = list[dict[str, Any]]
_LABELS = {
    "reject": "geoSSS (reject)",
    "shrink": "geoSSS (shrink)",
    "rwmh": "RWMH",
    "mixture_mh": "mixture-MH",
    "hmc": "HMC",
}


class Run:
    """One sampler's chains at one setting of a study. Indexing gives the best variant's values."""

    def __init__(self, path: str, own_labels: Iterable[tuple[str, str]] = ()) -> None:
        self.all = load_summary(path)
        self.job = self.all["about"]
        self.study, self.setting, self.sampler = (self.job[key] for key in ("study", "setting", "sampler"))
        labels = _LABELS | dict(own_labels)
        self.label = labels.get(self.sampler, self.sampler)
        self.position = list(labels).index(self.sampler) if self.sampler in labels else len(labels)

    def __getitem__(self, name: str) -> Any:
        return self.all[name][self.all["best"]]

    def __contains__(self, name: str) -> bool:
        return name in self.all

    @property
    def alpha(self) -> float | None:
        return self.job["variants"][self.all["best"]].get("alpha")

    @property
    def parameter(self) -> tuple[str, float]:
        """The swept parameter's name, and its value here."""
        name, _, value = self.setting.partition("=")
        return name, float(value)

    @property
    def evaluations_a_step(self) -> float:
        return float(self["evaluations"].sum() / self["steps"].sum())

    @property
    def ess_an_evaluation(self) -> float:
        return float(self["relative_ess"] / self.evaluations_a_step) if self.evaluations_a_step else np.nan

    @property
    def ess_a_second(self) -> float:
        """Burn-in is left out of the time, as it is of the evaluations."""
        seconds_a_step = self["cpu_seconds"].sum() / (self["steps"] + self.job["burnin"]).sum()
        return float(self["relative_ess"] / seconds_a_step)


def load_runs(job: Any, name: str = "runs") -> list[Run]:
    """The summaries among a job's inputs, in the order in which figures show their samplers."""
    runs = [Run(path, job.params.get("labels", ())) for path in job.input[name]]
    return sorted(runs, key=lambda run: run.position)


def table(**columns: Any) -> Rows:
    """Rows from columns, where a single value stands for a whole column."""
    length = max((len(value) for value in columns.values() if np.ndim(value)), default=1)
    spread = [value if np.ndim(value) else [value] * length for value in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*spread, strict=True)]


def coordinates(points: Any) -> dict[str, Any]:
    """Columns x1, x2, ... for `table`."""
    return {f"x{n}": column for n, column in enumerate(points.T, 1)}


def write_csv(path: str, rows: Rows) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    write_text(path, text.getvalue())


def _cell(value: Any) -> Any:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.9g}"
    return value
