"""Which mode each draw belongs to. Components that overlap, as along a ridge or a funnel, count as one mode."""

import math

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.atlas import Atlas, log_student_kernel, standardised
from geosss_inference.adaptive.warmup import responsibilities
from geosss_inference.adaptive.workbench import MOST_VALUES

_OVERLAP = 0.05  # the share of a component's draws that another may claim, and yet be a mode of its own


def modes_of(atlas: Atlas, x: Array) -> Array:
    """Return the index of the mode of each state along the last axis, with 0 for the mode that has most of them."""
    from scipy.sparse.csgraph import connected_components

    count, rows = atlas.weights.size, x.reshape(-1, x.shape[-1])
    if count == 1:
        return np.zeros(x.shape[:-1], np.int64)
    owners, claims = [], np.zeros((count, count))
    for part in np.array_split(rows, math.ceil(len(rows) * max(count, x.shape[-1]) / MOST_VALUES)):
        shares = _gaussian_shares(atlas, part)
        owners.append(shares.argmax(axis=0))
        np.add.at(claims, owners[-1], shares.T)
    groups = connected_components(claims > _OVERLAP * claims.sum(axis=1, keepdims=True), directed=False)[1]
    labels = groups[np.concatenate(owners)]
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels].reshape(x.shape[:-1])


def _gaussian_shares(atlas: Atlas, x: Array) -> Array:
    """Return the components' shares of each state, with Gaussian tails, since Student's reach into other modes."""
    terms = []
    for k, weight in enumerate(atlas.weights):
        w, squares, log_q = standardised(atlas.charts, atlas.maps, x, np.full(len(x), k))
        terms.append(math.log(weight) + log_q - log_student_kernel(squares, w.shape[1]) - squares / 2)  # type: ignore[arg-type]
    return responsibilities(np.nan_to_num(terms, nan=-math.inf, neginf=-math.inf))
