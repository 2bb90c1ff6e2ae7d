"""What exact sampling gives on a study's target, to hold the chains against."""

from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import saff_kuijlaars
from geosss.targets.bingham import Bingham
from geosss.targets.curve import CurvedVonMisesFisher
from geosss.targets.marginals import mixture_marginal
from geosss.targets.mixture import MixtureModel
from geosss_workflow.studies.jobs import Measured, Setting
from geosss_workflow.studies.measures import Measures, histogram, shown_directions
from geosss_workflow.studies.streams import stream
from geosss_workflow.studies.surveys import Baseline

_PICTURE_POINTS = 30_000
_BINGHAM_DRAWS = 400_000
_POINTS_PER_BIN = 8
_EXACT_REPEATS = 10


def baseline(setting: Setting, target: Any) -> Baseline:
    wanted, rng = setting.measures, stream(setting.seed, f"{setting.study}/{setting.setting}/exact")
    directions, none = shown_directions(setting.dim, setting.coordinate), np.empty(0)
    marginals = _marginals(target, directions, wanted.marginal_bins, rng) if wanted.marginal_bins else none
    if not (wanted.cells and isinstance(target, CurvedVonMisesFisher)):
        return Baseline(marginals, cell_kl=none, points=none, log_p=none, curve=none)

    divergences = []
    for _ in range(_EXACT_REPEATS):
        draws = target.exact_draws(min(setting.draws, wanted.measured_draws or setting.draws), rng)
        measures = Measures(Measured(cells=wanted.cells), target, directions)
        measures.add(draws)
        divergences.append(measures.results(draws[:, 0])["cell_kl"])
    points = saff_kuijlaars(_PICTURE_POINTS)
    return Baseline(marginals, np.array(divergences), points, target.log_prob(points), target.curve.points(20))


def _marginals(target: Any, directions: Array, bins: int, rng: np.random.Generator) -> Array:
    if isinstance(target, MixtureModel):
        t = (np.arange(bins * _POINTS_PER_BIN) + 0.5) * 2 / (bins * _POINTS_PER_BIN) - 1
        return np.array([mixture_marginal(target, row, t).reshape(bins, -1).mean(axis=1) for row in directions])
    if isinstance(target, Bingham):
        batches = (target.exact_draws(10_000, rng) @ directions.T for _ in range(_BINGHAM_DRAWS // 10_000))
        counts = np.sum([[histogram(values, bins, -1, 1) for values in batch.T] for batch in batches], axis=0)
        return counts * bins / (2 * _BINGHAM_DRAWS)
    return np.empty(0)
