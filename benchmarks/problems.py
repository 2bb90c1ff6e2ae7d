"""Models for us and for Stan. The rigid one has the project's structures, and the others simulated data."""

import math
import runpy
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

import geosss as gs
from geosss.aliases import Array
from geosss_inference.spaces.base import Space
from geosss_inference.user_code.model import Model

ROOT = Path(__file__).resolve().parent.parent


class Problem(NamedTuple):
    log_prob: Callable[..., float]
    space: Mapping[str, Space]
    args: tuple[Any, ...]
    stan_name: str  # of a file in stan_models, whose variables have the names of the model's parameters
    stan_data: Mapping[str, Any]
    stan_metrics: tuple[str, ...] = ("dense_e", "diag_e")

    @property
    def model(self) -> Model:
        return Model(self.log_prob, self.space, self.args)


@numba.njit
def index_log_prob(theta: Array, b: Array, sigma: float, X: Array, y: Array) -> float:
    if theta[2] <= 0:
        return -math.inf
    squares = 0.0
    for n in range(y.size):
        u = X[n, 0] * theta[0] + X[n, 1] * theta[1] + X[n, 2] * theta[2]
        squares += (y[n] - (b[0] + u * (b[1] + u * (b[2] + u * b[3])))) ** 2
    return -squares / (2 * sigma**2) - y.size * math.log(sigma) - np.sum(b**2) / 50 - sigma


@numba.njit
def volleyball_log_prob(q: Array, alpha: float, winners: Array, players: Array) -> float:
    total = 0.0
    for n in range(len(winners)):
        won = played = 0.0
        for i in range(q.size):
            won += winners[n, i] * q[i]
            played += players[n, i] * q[i]
        total += math.log(won / played)
    total += math.lgamma(q.size * alpha) - q.size * math.lgamma(alpha) + (alpha - 1) * np.log(q).sum()
    return total - math.log(alpha) ** 2 / 2 - math.log(alpha)


@numba.njit
def factors_log_prob(W: Array, variances: Array, noise: float, S: Array, people: int) -> float:
    if variances[0] <= variances[1]:
        return -math.inf
    first = second = trace = 0.0
    for i in range(len(S)):
        trace += S[i, i]
        row_first = row_second = 0.0
        for j in range(len(S)):
            row_first += S[i, j] * W[j, 0]
            row_second += S[i, j] * W[j, 1]
        first, second = first + W[i, 0] * row_first, second + W[i, 1] * row_second
    large, small = variances[0], variances[1]
    explained = first * large / (large + noise) + second * small / (small + noise)
    log_det = math.log(large + noise) + math.log(small + noise) + (len(S) - 2) * math.log(noise)
    return -people / 2 * (log_det + (trace - explained) / noise) - (large**2 + small**2) / 200 - noise


@numba.njit
def logistic_log_prob(b: Array, signed_X: Array) -> float:
    return -np.log1p(np.exp(-(signed_X @ b))).sum() - b @ b / 2


def index(X: Array, y: Array) -> Problem:
    space = {"theta": gs.Sphere(3), "b": gs.Real(4), "sigma": gs.Positive()}
    start = {"axis": [0, 0, 1], "b": [3, 1, 0, 0]}  # Stan's own starts are often trapped at the edge of θ₃ > 0
    return Problem(index_log_prob, space, (X, y), "index", {"N": len(y), "X": X, "y": y} | start)


def rigid() -> Problem:
    example = runpy.run_path(str(ROOT / "examples" / "superposition.py"))
    data = {"N": len(example["closed"]), "source": example["opened"], "goal": example["closed"]}
    return Problem(example["log_prob"], example["space"], (), "rigid", data, ("dense_e",))  # diag_e takes minutes


def volleyball(winners: Array, players: Array) -> Problem:
    sets, k = players.shape
    space = {"q": gs.Simplex(k), "alpha": gs.Positive()}
    data = {"sets": sets, "k": k, "winners": winners, "players": players}
    return Problem(volleyball_log_prob, space, (winners, players), "volleyball", data)


def factors(S: Array, people: int) -> Problem:
    space = {"W": gs.Frame(len(S), 2, axial=True), "variances": gs.Positive(2), "noise": gs.Positive()}
    return Problem(factors_log_prob, space, (S, people), "factors", {"N": people, "p": len(S), "S": S})


def simulated_index(rng: np.random.Generator) -> Problem:
    X = rng.multivariate_normal(np.zeros(3), [[1, -0.1, 0.3], [-0.1, 1, -0.5], [0.3, -0.5, 1]], 111)
    u = X @ [0.36, -0.48, 0.8]
    return index(X, np.polyval([-0.02, 0.06, 0.7, 3.1], u) + 0.5 * rng.standard_normal(len(u)))


def simulated_volleyball(rng: np.random.Generator) -> Problem:
    """52 sets of three against three, among 9 players."""
    strengths = rng.dirichlet(np.ones(9))
    sides = rng.permuted(np.tile(np.repeat([0, 1, 2], 3), (52, 1)), axis=1)
    first_wins = rng.random(52) < ((sides == 1) @ strengths) / ((sides > 0) @ strengths)
    return volleyball((sides == np.where(first_wins, 1, 2)[:, None]).astype(float), (sides > 0).astype(float))


def simulated_factors(rng: np.random.Generator, tests: int, people: int, variances: Array, noise: float) -> Problem:
    W = np.linalg.qr(rng.standard_normal((tests, 2))).Q
    scores = rng.multivariate_normal(np.zeros(tests), W * variances @ W.T + noise * np.eye(tests), people)
    return factors(scores.T @ scores / people, people)


def simulated_regression(rng: np.random.Generator, predictors: int) -> Problem:
    X = rng.standard_normal((500, predictors)) / math.sqrt(predictors)
    y = (rng.logistic(size=len(X)) < X @ rng.standard_normal(predictors)).astype(int)
    data = {"N": len(X), "n": predictors, "X": X, "y": y}
    return Problem(logistic_log_prob, {"b": gs.Real(predictors)}, ((2 * y - 1)[:, None] * X,), "logistic", data)


def five_problems() -> dict[str, Problem]:
    rng = np.random.default_rng(0)
    return {
        "Index": simulated_index(rng),
        "Rigid": rigid(),
        "Volleyball": simulated_volleyball(rng),
        "Factors, 6 tests": simulated_factors(rng, 6, 112, np.array([2.7, 0.7]), 0.46),
        "Factors, 24 tests": simulated_factors(rng, 24, 145, np.array([7.5, 1.4]), 0.64),
    }
