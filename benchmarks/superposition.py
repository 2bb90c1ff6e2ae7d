"""gs.register from random poses, beside pycpd, its verdicts on made-up clouds, and its time on large ones."""

import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from geosss.aliases import Array
from geosss_structures.superposition.fit import FitWarning, register

from common import KINASE, ask_peer, duration, show

_TRIALS, _UNRELATED, _COPIES = 100, 50, 20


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


def _helix(length: int, radius: float, degrees: float, rise: float, phase: float = 0.0) -> Array:
    steps = np.arange(length) - length / 2
    angles = np.radians(degrees * steps + phase)
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), rise * steps])


def _packed(parts: list[Array], rng: np.random.Generator) -> Array:
    """Each part is turned at random, and slid out from the centre until it is 5 Å clear of the rest."""
    cloud = parts[0]
    for part in parts[1:]:
        placed = Rotation.random(rng=rng).apply(part) + cloud.mean(axis=0)
        step = Rotation.random(rng=rng).apply([1, 0, 0])
        while cdist(cloud, placed).min() < 5:
            placed += step
        cloud = np.vstack([cloud, placed])
    return rng.normal(cloud, 0.3)


def _alpha_helices(rng: np.random.Generator) -> Array:
    return _packed([_helix(length, 2.3, 100, 1.5) for length in rng.integers(10, 35, rng.integers(2, 7))], rng)


def _double_helices(rng: np.random.Generator) -> Array:
    lengths = rng.integers(4, 16, rng.integers(2, 6))
    return _packed([np.vstack([_helix(n, 8.8, 32.7, 2.8, phase) for phase in (0, 150)]) for n in lengths], rng)


def _scatter(rng: np.random.Generator) -> Array:
    return rng.uniform(0, 40, (rng.integers(20, 150), 3))


def _few_points(rng: np.random.Generator) -> Array:
    return rng.uniform(0, 30, (rng.integers(4, 13), 3))


def _verdict_row(draw: Callable[[np.random.Generator], Array], rng: np.random.Generator) -> list[str]:
    """Every other fit has σ = 1.5. A copy has 0.5 Å of noise on each axis."""
    sigmas = (1.0, 1.5)
    unrelated = [register(draw(rng), draw(rng), sigmas[n % 2], seed=rng) for n in range(_UNRELATED)]
    clouds = [draw(rng) for _ in range(_COPIES)]
    copies = [register(cloud, rng.normal(cloud, 0.5), sigmas[n % 2], seed=rng) for n, cloud in enumerate(clouds)]
    counts = (
        sum(fit.chance <= 0.1 for fit in unrelated),
        sum(fit.chance <= 0.01 for fit in unrelated),
        sum(fit.verdict == "convincing" for fit in unrelated),
        sum(fit.verdict == "convincing" for fit in copies),
    )
    return [str(count) for count in counts]


def _show_verdicts() -> None:
    rng = np.random.default_rng(0)
    kinds = {
        "2 to 6 α-helices": _alpha_helices,
        "2 to 5 double helices": _double_helices,
        "20 to 149 points in a 40 Å cube": _scatter,
        "4 to 12 points in a 30 Å cube": _few_points,
    }
    show(
        f"Verdicts on {_UNRELATED} unrelated pairs and {_COPIES} copies, for docs/fit-verdicts.md",
        ["Clouds", "Unrelated: chance ≤ 0.1", "≤ 0.01", "Convincing", "Copies: convincing"],
        [[name, *_verdict_row(draw, rng)] for name, draw in kinds.items()],
    )


def _show_successes() -> None:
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


def _show_growth() -> None:
    """Points in a ball, as dense as a protein's Cα atoms, and a turned copy with 0.5 Å of noise on each axis."""
    rng, sizes, times = np.random.default_rng(0), (200, 1000, 2000, 10_000, 20_000, 100_000), []
    register(*KINASE, seed=0)  # compiles
    for size in sizes:
        radii = np.cbrt(rng.uniform(0, 31 * size, (size, 1)))
        cloud = radii * Rotation.random(size, rng=rng).apply([1, 0, 0])
        copy = Rotation.random(rng=rng).apply(rng.normal(cloud, 0.5))
        started = time.process_time()
        fit = register(cloud, copy, seed=rng)
        is_found = _rmsd(copy @ fit.rotation.T + fit.translation, cloud) < 1
        times.append(duration(time.process_time() - started) if is_found else "missed")
    show("A fit's time, for docs/own-structures.md", ["Points", *(f"{size:,}" for size in sizes)], [["Time", *times]])


def main() -> None:
    warnings.simplefilter("ignore", FitWarning)
    _show_successes()
    _show_verdicts()
    _show_growth()
