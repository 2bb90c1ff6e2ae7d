"""The statistical test that any sampler must pass: which trials it runs, and how it judges them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss.geometry.sphere import great_circle, unit
from geosss.samplers.base import Sampler
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss.samplers.tuning import TunedSampler
from geosss.targets.base import Target
from geosss.targets.bingham import Bingham
from geosss.targets.mixture import MixtureModel, VonMisesFisher, random_modes
from geosss_inference.api.symptoms import warn_of
from geosss_inference.api.trials import (
    BATCHES,
    ExactMoments,
    MomentComparison,
    WrongLogDensity,
    has_memory,
    long_run,
    restarted_runs,
    short_runs,
)
from geosss_inference.user_code.own_sampler import OwnSampler

_Trial = Callable[[Chain, ExactMoments, int], dict[str, MomentComparison]]

_FIXED_STEPSIZES = (0.1, 0.5, 2.0)  # tuning can hide a fault, as when it makes a bracket many circles wide
_SUSPECT_Z, _GREATEST_Z = 3.5, 5.0
_LEAST_ESS = 500  # with fewer, the errors are so wide that a wrong sampler would pass
_WARMUP_AS_FOR_DRAWS = 20_000


def check_sampler(
    method: str | Callable[..., Any],
    draws: int = 200_000,
    dims: Sequence[int] = (2, 3, 10),
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
) -> dict[str, float]:
    """Test a step function, or a built-in method, on vMF mixtures and Binghams in each dimension.

    One chain of `draws` steps runs on a mild target. Short runs from exact draws follow, on that and on a sharp
    one, at the tuned step size and at fixed ones. `options` are those of `sample`.

    Returns each case's largest error, in standard errors. Raises AssertionError if one is too large, if
    the chain mixes too slowly to tell, or if the log densities that the step returns are not the target's.
    """
    draws = whole_number(draws, "draws", 10_000) // BATCHES * BATCHES
    dims = [whole_number(dim, "each of dims", 2) for dim in dims]
    if not dims:
        raise ValueError("dims is empty, so there is nothing to test")
    options = options or {}
    rng, scores = make_rng(seed), {}
    for case, mild, sharp in _cases(dims):
        sampler = make_sampler(method, mild, **options)
        try:
            scores[case] = max(_scores(case, sampler, mild, sharp, draws, rng))
        finally:
            if isinstance(sampler, OwnSampler):
                warn_of(sampler.sharing_warnings())
    return scores


def _cases(dims: Sequence[int]) -> Iterator[tuple[str, Target, Target]]:
    """Yield each case's name, a target so mild that even a random walk crosses between its modes, and a sharp one."""
    for dim in dims:
        first, second = random_modes(dim, 2, seed=dim)
        mild = MixtureModel([VonMisesFisher(3 * first), VonMisesFisher(6 * second)], [0.4, 0.6])
        yield f"vMF mixture, d = {dim}", mild, _peak_between_spikes(first, second)
        matrix = 3 * np.outer(first, first) - 2 * np.outer(second, second)
        yield f"Bingham, d = {dim}", Bingham(matrix), Bingham(15 * matrix)


def _peak_between_spikes(mode: Array, other: Array) -> Target:
    """Return a mixture whose slices fall into unequal pieces, with gaps of about the fixed step sizes.

    A slice sampler with a wrong bracket is often still right on a slice of one piece.
    """
    modes = great_circle(mode, unit(other - (other @ mode) * mode), np.array([0.0, 0.6, -1.5]))
    free = mode.size - 1  # in any dimension, the peak's radius and the ratios of the volumes are the same
    kappas = 10 * free * np.array([1, 40, 10]) ** (1 / free)
    return MixtureModel(map(VonMisesFisher, kappas[:, None] * modes), [0.4, 0.3, 0.3])


def _scores(
    case: str, sampler: Sampler, mild: Target, sharp: Target, draws: int, rng: np.random.Generator
) -> Iterator[float]:
    def warmed_up(sampler: Sampler, target: Target) -> Chain:
        chain = Chain(sampler, target, target.choose_start(rng), rng)
        chain.burn_in(sampler.default_warmup(_WARMUP_AS_FOR_DRAWS, target))
        return chain

    references = {"mild": ExactMoments(mild, draws, rng), "sharp": ExactMoments(sharp, draws, rng)}
    chain = warmed_up(sampler, mild)
    yield _score(long_run, chain, references["mild"], draws, f"mild {case}, in one long chain")
    trial = restarted_runs if has_memory(chain) else short_runs
    for name, target in (("mild", mild), ("sharp", sharp)):
        for each in (sampler, *_at_fixed_stepsizes(sampler)):
            place = f"{name} {case}, from exact draws"
            yield _score(trial, warmed_up(each, target), references[name], draws // 4, place)


def _at_fixed_stepsizes(sampler: Sampler) -> list[Sampler]:
    if not (isinstance(sampler, TunedSampler) and sampler.has_stepsize):
        return []
    sizes = sorted({sampler.bounded(size) for size in _FIXED_STEPSIZES})
    return [fixed for size in sizes if (fixed := replace(sampler, stepsize=size, tune=False)) != sampler]


def _score(trial: _Trial, chain: Chain, reference: ExactMoments, steps: int, place: str) -> float:
    """Return the largest z-score of a trial, or raise AssertionError if it is too large.

    Among thousands of scores some are large by chance, so a suspect one is measured again in a longer trial.
    """
    place += f", at a step size of {chain.stepsize:.3g}" if chain.stepsize else ""
    try:
        comparisons = trial(chain, reference, steps)
        if suspects := [name for name, each in comparisons.items() if each.z > _SUSPECT_Z]:
            again = trial(chain, ExactMoments(chain.target, 4 * steps, chain.rng), 4 * steps)
            comparisons |= {name: again[name] for name in suspects}
    except WrongLogDensity:
        raise AssertionError(f"{place}: the log density that the step returns is not that of its point") from None

    name, worst = max(comparisons.items(), key=lambda item: item[1].z)
    if worst.z > _GREATEST_Z:
        # A chain that barely moves hides how slow it is, since its batches agree with each other.
        doubt = ": it is biased, or too slow to cross it in so many draws" if trial is long_run else ""
        raise AssertionError(
            f"{place}: {name} is {worst.ours:.4g}, and {worst.exact:.4g} for exact draws. That is {worst.z:.1f} "
            f"standard errors apart, so the chain does not sample its target{doubt}"
        )
    name, slowest = min(comparisons.items(), key=lambda item: item[1].effective_draws)
    if trial is long_run and slowest.effective_draws < _LEAST_ESS:
        raise AssertionError(f"{place}: it mixes too slowly to judge {name}. Pass more draws")
    return float(worst.z)
