"""The two methods that take a space: sweeps alone, and joint steps with sweeps in between."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geosss.samplers.base import Report, Sampler, Start
from geosss.samplers.chain import Chain
from geosss_inference.adaptive.joint_map import JointMap
from geosss_inference.adaptive.steps import ModelKernel, sweeping_kernel
from geosss_inference.adaptive.warmup import MOST_SEARCHES, SWEEPS_A_SEARCH, JointWarmup, SweepWarmup, growing_windows
from geosss_inference.spaces.product import Product

_FEWEST_JOINT_STEPS = 50  # of a warm-up, for a fit to be tried
# A funnel's neck escapes the fit if bends of at least this slope have squares of this sum.
_STEEP, _FUNNEL = 0.45, 2.0


@dataclass(frozen=True)
class Sweeps(Sampler):
    """A step is one sweep, with shrinkage along each path of each parameter."""

    space: Product = field(init=False, repr=False, compare=False)

    def kernel(self, start: Start) -> ModelKernel:
        if start.earlier is not None and start.earlier.paths.trial.density is start.density:
            return start.earlier
        vars(self)["space"] = start.target.space
        return sweeping_kernel(self.space, start.density, start.x)

    def warm_up(self, chains: Sequence[Chain], steps: int) -> Iterator[int]:
        for chain in chains:
            adaptation = self.adaptation(chain, steps)
            while adaptation.windows:
                for block in chain.blocks(adaptation.windows[0]):
                    adaptation(block.x, block.evaluations)
        yield 0

    def adaptation(self, chain: Chain, warmup: int) -> SweepWarmup:
        return SweepWarmup(chain, self.space, growing_windows(warmup, SWEEPS_A_SEARCH))

    def report(self, kernels: Sequence[ModelKernel]) -> Report:
        points = [kernel.paths.trial.nan_at for kernel in kernels if not np.isnan(kernel.paths.trial.nan_at[0])]
        if not points:
            return Report()
        warning = (
            f"the log density was NaN, and was taken for -inf, at points such as {self.space.describe(points[0])}. "
            "That is harmless far out in the tails. Elsewhere, mend the density or the space, or return -inf"
        )
        return Report(warnings=[warning])


@dataclass(frozen=True)
class JointSteps(Sweeps):
    """Until it has warmed up, it makes sweeps."""

    def default_warmup(self, draws: int, target: Any) -> int:
        return max(draws // 10, 2000 + 150 * target.space.free)

    def adaptation(self, chain: Chain, warmup: int) -> SweepWarmup:
        if warmup < _FEWEST_JOINT_STEPS:
            return super().adaptation(chain, warmup)
        searches = [SWEEPS_A_SEARCH] * _count_searches(warmup)
        windows = searches + growing_windows(warmup - sum(searches), 100 + 10 * self.space.free)
        return JointWarmup(chain, self.space, windows, len(searches))

    def report(self, kernels: Sequence[ModelKernel]) -> Report:
        maps = sorted((kernel.circle.map for kernel in kernels), key=_steepness)
        return Report(warnings=[*super().report(kernels).warnings, *self._funnel(maps[len(maps) // 2])])

    def _funnel(self, joint_map: JointMap) -> Iterator[str]:
        if _steepness(joint_map) < _FUNNEL:
            return
        names = [name for name, each in self.space.spaces.items() for _ in range(each.free * each.copies)]
        name_of = [names[i] for i in joint_map.order]
        steep = np.abs(joint_map.slopes) > _STEEP
        driver = name_of[np.bincount(joint_map.drivers[steep]).argmax()]
        narrowed = dict.fromkeys(name_of[bent] for bent in joint_map.bent[steep])
        yield (
            f"the spread of {', '.join(narrowed)} changes steeply with {driver}. Chains tend to miss the neck of such "
            "a funnel, even if they agree. Sample standardised values, and scale them inside the density"
        )


def _count_searches(warmup: int) -> int:
    return min(MOST_SEARCHES, warmup // (2 * SWEEPS_A_SEARCH))


def _steepness(joint_map: JointMap) -> float:
    return float(np.square(joint_map.slopes[np.abs(joint_map.slopes) > _STEEP]).sum())
