"""A model as a density over real coordinates, for warm-up to evaluate many rows at a time."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.jit.cache import entry_point
from geosss_inference.spaces.charts import Charts
from geosss_inference.spaces.product import Product


@dataclass(frozen=True)
class Coordinates:
    space: Product
    charts: Charts
    density: Any
    is_compiled: bool
    evaluations: list[int] = field(default_factory=list)  # of each call, shared with those that are made from it

    def centred(self, x: Array) -> "Coordinates":
        return replace(self, charts=self.space.charts(x, self.charts))

    def of(self, x: Array) -> Array:
        y = np.empty((len(x), self.space.free))
        (_locate_compiled if self.is_compiled else _locate)(self.charts, y, x.copy())
        return y

    def state(self, y: Array) -> Array:
        x = np.empty(self.space.size)
        self.charts.place(x, y)
        return x

    def log_q(self, y: Array) -> Array:
        out, x = np.empty(len(y)), np.empty(self.space.size)
        loop = _evaluate_compiled if self.is_compiled else _evaluate
        loop(self.charts, self.density, x, np.ascontiguousarray(y), out)
        self.evaluations.append(len(y))
        return out


def _locate(charts: Charts, y: Array, x: Array) -> None:
    for n in range(len(x)):
        charts.locate(y[n], x[n])


def _evaluate(charts: Charts, density: Any, x: Array, y: Array, out: Array) -> None:
    for n in range(len(y)):
        log_q = charts.place(x, y[n])
        if log_q > -math.inf:
            log_q += density.log_density(x, -math.inf)
        out[n] = log_q if log_q < math.inf else -math.inf


_locate_compiled, _evaluate_compiled = entry_point(_locate), entry_point(_evaluate)
