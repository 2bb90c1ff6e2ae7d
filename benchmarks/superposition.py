"""gs.register from random poses, beside pycpd."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from geosss.aliases import Array
from geosss.registration.superposition import FitWarning, register

from common import KINASE, ask_peer, duration, show

_TRIALS = 100


def _rmsd(first: Array, second: Array) -> float:
    return float(np.sqrt(np.mean(np.sum((first - second) ** 2, axis=1))))


def _conformations(rng: np.random.Generator) -> Iterator[tuple[Array, Array, Array]]:
    """Target, source and where the source belongs, before it is scattered."""
    fit = register(*KINASE, seed=rng)
    while True:
        yield *KINASE, KINASE[1] @ fit.rotation.T + fit.translation


def _fragments(rng: np.random.Generator) -> Iterator[tuple[Array, Array, Array]]:
    """60% of the points, as a stretch of the chain or cut off by a plane, as the source or as the target."""
    while True:
        for by_plane in (False, True):
            for as_source in (True, False):
                whole = KINASE[rng.integers(2)]
                first = rng.integers(214 - 128 + 1)
                kept = np.argsort(whole @ rng.standard_normal(3))[:128] if by_plane else slice(first, first + 128)
                part = whole[kept] + 0.3 * rng.standard_normal((128, 3))
                yield (whole, part, part) if as_source else (part, whole, whole)


def main() -> None:
    warnings.simplefilter("ignore", FitWarning)
    rng, rows = np.random.default_rng(0), []
    for name, cases, tolerance in (
        ("4AKE on 1AKE", _conformations(rng), 2.0),
        ("Fragments", _fragments(rng), 0.5),
    ):
        trials = []
        for _, (target, source, truth) in zip(range(_TRIALS), cases, strict=False):
            order = rng.permutation(len(source))
            scattered, truth = (
                Rotation.random(rng=rng).apply(source[order]) + rng.uniform(-100, 100, 3),
                truth[order],
            )
            started = time.process_time()
            fit = register(target, scattered, seed=rng)
            seconds, peer = (
                time.process_time() - started,
                ask_peer("coherent_point_drift", target=target, source=scattered),
            )
            errors = (
                _rmsd(scattered @ fit.rotation.T + fit.translation, truth),
                _rmsd(np.array(peer["moved"]), truth),
            )
            trials.append(
                (
                    errors[0] < tolerance,
                    fit.log_prob >= -2192.5,
                    fit.verdict == "convincing",
                    errors[1] < tolerance,
                    seconds,
                    peer["seconds"],
                )
            )
        near, high, convincing, peer_near, seconds, peer_seconds = np.sum(trials, axis=0)
        rows.append(
            [
                f"{name}, to {tolerance:g} Å",
                f"{near:.0f}",
                f"{high:.0f}" if tolerance > 1 else "",
                f"{convincing:.0f}",
                duration(seconds / _TRIALS),
                f"{peer_near:.0f}",
                duration(peer_seconds / _TRIALS),
            ]
        )
    show(
        f"Superposition, in {_TRIALS} trials",
        ["Case", "Found", "log p ≥ −2192.5", "Convincing", "Time", "pycpd found", "pycpd time"],
        rows,
    )
