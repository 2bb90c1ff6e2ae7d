"""A chain's histograms and other measures, accumulated block by block so that its draws need not be stored."""

from collections import defaultdict
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.covariance import autocorrelation
from geosss.diagnostics.measures import (
    cell_kl_divergence,
    decorrelation_lag,
    hopping_frequency,
    jump_distances,
    kl_divergence,
)
from geosss.geometry.sphere import saff_kuijlaars
from geosss_workflow.specs.jobs import Measured

_FEWEST_FINE_BINS = 2**14


class Histogram:
    """A running histogram with equal bins, each subdivided so that a figure can zoom in on a sharp peak."""

    def __init__(self, bins: int, low: float, high: float) -> None:
        self._bins, self._low, self._high = bins, low, high
        # With a power of two, rounding puts each value in the same coarse bin as it would without the split.
        self.fine_counts = np.zeros(bins << (_FEWEST_FINE_BINS // bins).bit_length(), dtype=np.uint32)

    def add(self, values: Array) -> None:
        """Count the values. One that rounding put just outside the range goes to the nearest bin."""
        size = self.fine_counts.size
        places = ((values - self._low) * (size / (self._high - self._low))).astype(np.intp)
        np.add.at(self.fine_counts, places.clip(0, size - 1, out=places), np.uint32(1))

    @property
    def counts(self) -> Array:
        return self.fine_counts.reshape(self._bins, -1).sum(axis=1, dtype=np.int64)


class Measures:
    """The running measures of one chain. Marginals are taken along the rows of `projections`."""

    def __init__(self, wanted: Measured, target: Any, projections: Array) -> None:
        self._wanted, self._target, self._projections = wanted, target, projections
        self._room = wanted.measured_draws or np.inf
        self._sums: dict[str, Any] = defaultdict(int)
        self._recent = np.empty((0, projections.shape[1]))
        if wanted.jump_bins:
            self._jumps = Histogram(wanted.jump_bins, 0, np.pi)
        if wanted.marginal_bins:
            self._marginals = [Histogram(wanted.marginal_bins, -1, 1) for _ in projections]
        if wanted.cells:
            from scipy.spatial import KDTree

            self._cells = KDTree(saff_kuijlaars(wanted.cells))

    def add(self, points: Array) -> None:
        """Update the measures with the chain's next block of draws."""
        wanted, previous = self._wanted, self._recent[-1:]
        keep = wanted.last_draws or 1
        self._recent = np.concatenate([self._recent, points[-keep:]])[-keep:]
        points = points[: int(min(self._room, len(points)))]
        self._room -= len(points)
        if not len(points):
            return
        if wanted.jump_bins:
            jumps = jump_distances(np.concatenate([previous, points]))
            if wanted.ignore_sign:
                jumps = np.minimum(jumps, np.pi - jumps)
            self._jumps.add(jumps)
            self._sums["mean_jump"] += jumps.sum()
        if wanted.marginal_bins:
            for marginal, row in zip(self._marginals, self._projections, strict=True):
                marginal.add(points @ row)
        if wanted.count_modes:
            modes = self._target.likeliest_component(points)
            self._sums["mode_counts"] += np.bincount(modes, minlength=len(self._target.weights))
        if wanted.cells:
            self._sums["cell_counts"] += np.bincount(self._cells.query(points)[1], minlength=wanted.cells)

    def results(self, projection: Array) -> dict[str, Any]:
        """Return this chain's value of each wanted field of `VariantSummary`.

        `projection` is the whole chain's trace of the study's coordinate.
        """
        wanted, results = self._wanted, dict(self._sums)
        projection = projection[: wanted.measured_draws or None]
        if wanted.jump_bins:
            results["jump_counts"], results["fine_jump_counts"] = self._jumps.counts, self._jumps.fine_counts
            results["mean_jump"] /= results["jump_counts"].sum()
        if wanted.marginal_bins:
            results["marginal_counts"] = np.array([each.counts for each in self._marginals])
            results["fine_marginal_counts"] = np.array([each.fine_counts for each in self._marginals])
        if "mode_counts" in results:
            results["mode_kl"] = kl_divergence(results["mode_counts"], self._target.weights)
        if "cell_counts" in results:
            results["cell_kl"] = cell_kl_divergence(self._target.log_prob(self._cells.data), results.pop("cell_counts"))
        if wanted.acf_lags:
            correlations = autocorrelation(projection, wanted.acf_lags)
            if decorrelation_lag(correlations) == correlations.size:  # all lags cost twice as much
                correlations = autocorrelation(projection, projection.size - 1)
            results["acf"] = correlations[: wanted.acf_lags + 1].astype(np.float32)
            results["decorrelation_lag"] = decorrelation_lag(correlations)
            results["hopping"] = hopping_frequency(projection)
            results["positive_share"] = np.mean(projection > 0)
        if wanted.last_draws:
            results["last_draws"] = self._recent
        if wanted.trace_draws:
            results["trace"] = projection[: wanted.trace_draws].astype(np.float32)
        return results


# Long series, which figures show for one chain only.
FIRST_CHAIN_ONLY = ("acf", "last_draws", "trace", "fine_jump_counts", "fine_marginal_counts")


def shown_directions(dim: int, coordinate: int) -> Array:
    """Return unit vectors along the study's coordinate, counted from 1 or back from -1, and along the next one."""
    first = coordinate - 1 if coordinate > 0 else dim + coordinate
    return np.array([np.arange(dim) == index % dim for index in (first, first + 1)], dtype=float)
