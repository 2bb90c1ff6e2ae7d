"""Exact marginals and other results of exact sampling, to compare a study's chains with."""

from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import saff_kuijlaars
from geosss.targets.bingham import Bingham
from geosss.targets.curve import CurvedVonMisesFisher
from geosss.targets.marginals import marginal_masses
from geosss.targets.mixture import MixtureModel
from geosss_workflow.specs.jobs import Measured, Setting
from geosss_workflow.studies.measures import Histogram, Measures, shown_directions
from geosss_workflow.studies.streams import stream
from geosss_workflow.studies.surveys import Baseline

_PICTURE_POINTS = 30_000
_BINGHAM_DRAWS = 400_000
_EXACT_REPEATS = 10


def baseline(setting: Setting, target: Any) -> Baseline:
    """Compute the exact counterparts of what a study measures, as far as its target allows."""
    wanted, rng = setting.measures, stream(setting.seed, f"{setting.study}/{setting.setting}/exact")
    none = np.empty(0)
    if not setting.judges_coordinates:
        return Baseline(none, none, none, none, none)
    directions = shown_directions(setting.dim, setting.coordinate)
    bins = wanted.marginal_bins
    masses = _fine_masses(target, directions, bins, rng) if bins else none
    marginals = masses.reshape(len(directions), bins, -1).sum(axis=2) * bins / 2 if masses.size else none
    if not (wanted.cells and isinstance(target, CurvedVonMisesFisher)):
        return Baseline(marginals, cell_kl=none, points=none, log_p=none, curve=none, fine_masses=masses)

    divergences = []
    for _ in range(_EXACT_REPEATS):
        draws = target.exact_draws(min(setting.draws, wanted.measured_draws or setting.draws), rng)
        measures = Measures(Measured(cells=wanted.cells), target, directions)
        measures.add(draws)
        divergences.append(measures.results(draws[:, 0])["cell_kl"])
    points = saff_kuijlaars(_PICTURE_POINTS)
    return Baseline(marginals, np.array(divergences), points, target.log_prob(points), target.curve.points(20))


def _fine_masses(target: Any, directions: Array, bins: int, rng: np.random.Generator) -> Array:
    """Return the marginals' masses in fine bins: by quadrature for a mixture, or from exact draws for a Bingham."""
    histograms = [Histogram(bins, -1, 1) for _ in directions]
    if isinstance(target, MixtureModel):
        edges = np.linspace(-1, 1, histograms[0].fine_counts.size + 1)
        return np.array([marginal_masses(target, row, edges) for row in directions])
    if isinstance(target, Bingham):
        for _ in range(_BINGHAM_DRAWS // 10_000):
            for histogram, values in zip(histograms, directions @ target.exact_draws(10_000, rng).T, strict=True):
                histogram.add(values)
        return np.array([each.fine_counts for each in histograms]) / _BINGHAM_DRAWS
    return np.empty(0)
