"""One statistical test that any sampler must pass: its long-run moments against those of exact draws."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss.mcmc.chain import Chain, make_rng, uniform_start
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.own import own_sampler
from geosss.targets.base import Target
from geosss.targets.bingham import Bingham
from geosss.targets.mixture import MixtureModel, VonMisesFisher, random_modes

_BATCHES = 100
_GREATEST_Z = 5.0  # a right sampler passes all of some 100 comparisons over 999 times in 1,000
_LEAST_ESS = 500  # with fewer, the errors are so wide that a wrong sampler would pass


def check_sampler(
    method: str | Callable[..., Any], draws: int = 200_000, dims: Sequence[int] = (2, 3, 10), seed: int = 0
) -> dict[str, float]:
    """Test a step function, or a built-in method, on a vMF mixture and a Bingham in each dimension.

    Returns each case's largest error, in standard errors. Raises AssertionError if one is too large, if
    the chain mixes too slowly to tell, or if the log densities that the step returns are not the target's.
    """
    draws = whole_number(draws, "draws", 10_000) // _BATCHES * _BATCHES
    rng, scores = make_rng(seed), {}
    for case, target, exact in _cases(dims, draws, rng):
        dim = exact.shape[1]
        sampler = own_sampler(method, target, dim) if callable(method) else method
        chain = Chain(
            make_sampler(sampler) if isinstance(sampler, str) else sampler,
            target,
            uniform_start(target, dim, rng),
            rng,
        )
        chain.burn_in(2000)
        points, log_p, *_ = chain.run(draws)
        if not np.allclose(log_p, target.log_prob(points), rtol=0, atol=1e-6):
            raise AssertionError(f"{case}: the log density that the step returns is not that of its point")

        ours, theirs = _statistics(target, points), _statistics(target, exact)
        scores[case] = 0.0
        for name, values in ours.items():
            variance = values.reshape(_BATCHES, -1).mean(axis=1).var(ddof=1) / _BATCHES
            expected, spread = theirs[name].mean(), theirs[name].var()
            z = abs(values.mean() - expected) / np.sqrt(variance + spread / len(exact))
            if z > _GREATEST_Z:
                raise AssertionError(
                    f"{case}: the mean of {name} is {values.mean():.4f}, and {expected:.4f} for exact draws. That "
                    f"is {z:.1f} standard errors apart, so the chain does not sample its target"
                )
            if spread < _LEAST_ESS * variance:
                raise AssertionError(f"{case}: {name} mixes too slowly to judge the sampler. Pass more draws")
            scores[case] = max(scores[case], float(z))
    return scores


def _cases(dims: Sequence[int], draws: int, rng: np.random.Generator) -> Iterator[tuple[str, Target, Array]]:
    """Targets mild enough that even a random walk crosses between their modes."""
    for dim in dims:
        first, second = random_modes(dim, 2, seed=dim)
        mixture = MixtureModel([VonMisesFisher(3 * first), VonMisesFisher(6 * second)], [0.4, 0.6])
        yield f"vMF mixture, d = {dim}", mixture, mixture.exact_draws(draws, rng)
        bingham = Bingham(3 * np.outer(first, first) - 2 * np.outer(second, second))
        yield f"Bingham, d = {dim}", bingham, bingham.exact_draws(draws, rng)


def _statistics(target: Target, points: Array) -> dict[str, Array]:
    log_p = target.log_prob(points)
    statistics = {"log p": log_p, "(log p)²": log_p**2}
    for i, column in enumerate(points.T):
        statistics |= {
            f"x[{i}]": column,
            f"x[{i}]²": column**2,
            f"x[{i}] x[{(i + 1) % points.shape[1]}]": column * points[:, (i + 1) % points.shape[1]],
        }
    return statistics
