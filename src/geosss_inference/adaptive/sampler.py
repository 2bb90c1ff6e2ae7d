"""The two samplers that move in any space: the adaptive one, and sweeps alone."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geosss.samplers.base import Report, Sampler, Start
from geosss.samplers.chain import Chain
from geosss.samplers.threads import for_each
from geosss.targets.base import Target
from geosss_inference.adaptive import kernel
from geosss_inference.adaptive.evidence import log_evidence_of
from geosss_inference.adaptive.found_modes import most_modes
from geosss_inference.adaptive.kernel import AtlasKernel, Tuning, make_kernel, with_density
from geosss_inference.adaptive.maps import MOST_FULL
from geosss_inference.adaptive.modes import modes_of
from geosss_inference.adaptive.warmup import fit_atlas, most_steps
from geosss_inference.adaptive.workbench import MOST_VALUES, Workbench
from geosss_inference.spaces.product import MOST_FREE, product_of
from geosss_inference.user_code.called_density import CalledDensity, called_density

_POOR_ACCEPTANCE = 0.2  # of the fresh draws
_FIRST_SWEEPS = 6


@dataclass(frozen=True)
class Sweeps(Sampler):
    """Slice sampling with shrinkage (Neal, 2003) along each path of each parameter in turn. A step is one sweep."""

    def density_of(self, target: Target, dim: int) -> CalledDensity:
        return called_density(target, dim)

    def kernel(self, start: Start) -> AtlasKernel:
        if start.earlier is not None:
            return with_density(start.earlier, start.density)
        space = product_of(start.target.in_dimension(start.x.size))
        paces = space.paces(start.x[None])
        return make_kernel(space, Tuning(paces, paces.size), start.density, start.x)

    def warm_up(self, chains: Sequence[Chain], steps: int) -> Iterator[int]:
        """After windows that double in length, set each chain's paces to the range of its states."""
        bench = Workbench(chains)

        def tune(n: int) -> None:
            chain, left, length = chains[n], steps, _FIRST_SWEEPS
            while left:
                length = left if left < 3 * length else length
                stride = length // 100 + 1
                x, _ = bench.run(chain, chain.x, chain.log_p, length, stride)
                paces = bench.space.paces(x)
                bench.retune(chain, Tuning(paces, paces.size))
                left, length = left - length, 2 * length

        chains[0].progress.begin("warming up")
        for_each(chains, tune)
        yield from ()


@dataclass(frozen=True)
class Adaptive(Sweeps):
    """Slice sampling against a fitted mixture, with one component for each mode that a search finds.

    A step tries one draw from the mixture, and otherwise makes the geodesic shrinkage step of Habeck, Hasenpflug,
    Kodgirwar and Rudolf (2025) on one component's sphere. Until it has warmed up, it makes sweeps.
    """

    screen: int | None = None  # the most random points that the search looks at

    def default_warmup(self, draws: int, target: Target) -> int:
        return most_steps(product_of(target).free)

    def bytes_needed(self, target: Target, chains: int) -> int:
        """Allow for several copies of the largest array of states, and for each chain's own atlas."""
        space = product_of(target)
        n = space.free
        states = min(MOST_VALUES, 30_000 * space.size)
        matrices = 0 if n > MOST_FREE else n**2 * (most_modes(n) if n <= MOST_FULL else 2)
        return 8 * (8 * states + 2 * (chains + 3) * matrices + chains * 20_000)

    def warm_up(self, chains: Sequence[Chain], steps: int) -> Iterator[int]:
        """Search for the modes and fit the atlas, in runs of its own. It leaves the chains in different modes."""
        bench = Workbench(chains)
        starts = dict.fromkeys(tuple(x) for chain in chains for x in (chain.x, *chain.further_starts))
        with np.errstate(all="ignore"):
            tuning, walkers = fit_atlas(bench, np.array(list(starts)), self.screen, steps * len(chains))
        for n, chain in enumerate(chains):
            chain.x[:], chain.log_p = walkers[n % len(walkers)]
            bench.retune(chain, tuning)
        yield from ()

    def report(self, kernels: Sequence[AtlasKernel]) -> Report:
        counts = np.array([each.counts for each in kernels]).T
        moves = np.maximum(counts[kernel.FITTED_MOVES] + counts[kernel.SWEEP_MOVES], 1)
        with np.errstate(all="ignore"):
            log_z, errors = np.array([log_evidence_of(each.trace) for each in kernels]).T
        fresh_share = counts[kernel.FRESH_DRAWS_TAKEN] / np.maximum(counts[kernel.STEPS], 1)
        statistics = {
            "fitted_share": counts[kernel.FITTED_MOVES] / moves,
            "fresh_share": fresh_share,
            "log_evidence": log_z,
            "log_evidence_error": errors,
        }
        labels = {"mode": functools.partial(modes_of, kernels[0].circle.atlas)}
        return Report(statistics, of_draws=labels, fits_poorly=bool(fresh_share.mean() < _POOR_ACCEPTANCE))
