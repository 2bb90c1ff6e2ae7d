"""What exact sampling gives on a study's target, to hold the chains against."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geosss.geometry.sphere import saff_kuijlaars
from geosss.targets.bingham import Bingham
from geosss.targets.curve import CurvedVonMisesFisher
from geosss.targets.exact import mixture_marginal, sample_bingham, sample_by_rejection
from geosss.targets.mixture import MixtureModel
from geosss_workflow.studies.measures import Measures, histogram, shown_directions
from geosss_workflow.studies.streams import stream

_PICTURE_POINTS = 30_000
_BINGHAM_DRAWS = 400_000
_POINTS_A_BIN = 8
_FLOOR_REPEATS = 10


def baselines(job: Mapping[str, Any], target: Any) -> dict[str, Any]:
    """Whichever of these the target allows: marginal densities by bin, a picture, and the KL of exact draws."""
    wanted, rng = job["measures"], stream(job["seed"], f"{job['study']}/{job['setting']}/exact")
    directions, results = shown_directions(job["dim"], job["coordinate"]), {}
    if bins := wanted.get("marginal_bins"):
        if isinstance(target, MixtureModel):
            t = (np.arange(bins * _POINTS_A_BIN) + 0.5) * 2 / (bins * _POINTS_A_BIN) - 1
            results["marginals"] = np.array(
                [mixture_marginal(target, row, t).reshape(bins, -1).mean(axis=1) for row in directions]
            )
        elif isinstance(target, Bingham):
            batches = (sample_bingham(target, 10_000, rng) @ directions.T for _ in range(_BINGHAM_DRAWS // 10_000))
            counts = sum(np.array([histogram(values, bins, -1, 1) for values in batch.T]) for batch in batches)
            results["marginals"] = counts * bins / (2 * _BINGHAM_DRAWS)
    if "cells" in wanted and isinstance(target, CurvedVonMisesFisher):
        points = saff_kuijlaars(_PICTURE_POINTS)
        results |= {"points": points, "log_p": target.log_prob(points), "curve": target.curve.points(20)}
        floors = []
        for _ in range(_FLOOR_REPEATS):
            draws = sample_by_rejection(
                target, target.kappa, min(job["draws"], wanted.get("measured_draws", np.inf)), rng
            )
            measures = Measures({"cells": wanted["cells"]}, target, directions)
            measures.add(draws)
            floors.append(measures.results(draws[:, 0])["cell_kl"])
        results["cell_kl"] = np.array(floors)
    return results
