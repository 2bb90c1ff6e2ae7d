"""Draw on until the chains have converged, or until the budget of evaluations is spent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss.diagnostics.ess import mixing, relative_ess
from geosss.samplers.base import Sampler
from geosss_inference.api.recording import Recording
from geosss_inference.api.remedies import remedy_for
from geosss_inference.api.symptoms import FEWEST_DRAWS_CHECKED, checked_series
from geosss_inference.user_code.quantities import Quantities

R_HAT_GOAL, DEFAULT_ESS = 1.01, 400
_JUDGED_ROWS, _JUDGED_IN_ALL = 1000, 4000  # even if fewer draws are kept, or R-hat's own noise would exceed its goal
_MOST_ESS = 0.9  # as a share of the kept draws. The estimate for independent draws often falls below 1.
_LEAST_BUDGET, _BUDGET_A_DRAW = 4_000_000, 1000  # evaluations after warm-up
_DOUBLINGS_FOR_POOR_FIT = 2


@dataclass(frozen=True)
class Goal:
    """What a run is to reach. With an `ess` of 0, it only makes its draws."""

    chains: int
    draws: int  # to keep from each chain
    ess: float

    @classmethod
    def checked(cls, chains: Any, draws: Any, ess: Any, is_adaptive: bool) -> Self:
        """Return the goal for these arguments of `sample`."""
        chains, draws = whole_number(chains, "chains", 1), whole_number(draws, "draws", 1)
        if ess is None:
            return cls(chains, draws, min(DEFAULT_ESS, chains * draws / 10) if is_adaptive else 0)
        if whole_number(ess, "ess", 0) > _MOST_ESS * chains * draws:
            raise ValueError(
                f"{chains:,} chains of {draws:,} draws cannot hold an ESS of {ess:,.0f}: "
                f"ask for draws={math.ceil(2 * ess / chains):_} or more, or for a lower ess"
            )
        return cls(chains, draws, ess)

    @property
    def stride(self) -> int:
        """The recorded rows to one kept draw. Convergence is judged on all rows."""
        return (
            max(_JUDGED_ROWS // self.draws, math.ceil(_JUDGED_IN_ALL / (self.chains * self.draws))) if self.ess else 1
        )

    @property
    def budget(self) -> int:
        return max(_LEAST_BUDGET, _BUDGET_A_DRAW * self.chains * self.draws)


def draw_to_goal(recording: Recording, goal: Goal, quantities: Quantities, method: str) -> Iterator[str]:
    """Fill the recording, and double the chains' length until they meet the goal. Yield a warning if they do not."""
    recording.fill("drawing")
    sampler: Sampler = recording.chains[0].sampler
    if not goal.ess or sampler.is_exact:
        return
    # Where the fit is poor, the chains can agree and yet have missed a tail, so they run on for a while.
    extra = _DOUBLINGS_FOR_POOR_FIT * sampler.report([chain.kernel for chain in recording.chains]).fits_poorly
    while True:
        recording.chains[0].progress.begin("checking")
        series = _judged_series(recording, quantities)
        has_converged = all(_meets(values, goal) for values in series.values())
        if (has_converged and not extra) or 2 * recording.evaluations > goal.budget:
            break
        extra -= has_converged
        recording.double("drawing on")
    if not has_converged:
        yield _shortfall(recording, series, goal, method)


def _judged_series(recording: Recording, quantities: Quantities) -> dict[str, Array]:
    draws, rows = recording.so_far, recording.filled
    variables = quantities(draws.x, warns=False) or recording.chains[0].target.space.split(draws.x)
    return checked_series(variables, draws.log_p, rows)


def _meets(values: Array, goal: Goal) -> bool:
    if values.shape[1] >= 2 * _JUDGED_ROWS:  # a long series that passes amply when thinned need not be ranked whole
        few = values[:, :: values.shape[1] // _JUDGED_ROWS]
        if (found := mixing(few)).r_hat < (1 + R_HAT_GOAL) / 2 and found.relative_ess * few.size > 2 * goal.ess:
            return True
    found = mixing(values)
    return found.r_hat < R_HAT_GOAL and _ess(values, found.relative_ess, goal) >= goal.ess


def _ess(values: Array, relative: float, goal: Goal) -> float:
    """Return the ESS of all rows, or that of the draws that will be kept if it can be judged and is less."""
    kept = values[:, goal.stride - 1 :: goal.stride]
    if goal.stride == 1 or goal.draws < FEWEST_DRAWS_CHECKED:
        return relative * values.size
    return min(relative * values.size, relative_ess(kept) * kept.size)


def _shortfall(recording: Recording, series: dict[str, Array], goal: Goal, method: str) -> str:
    found = {name: mixing(values) for name, values in series.items()}
    sizes = {name: _ess(series[name], each.relative_ess, goal) for name, each in found.items()}
    apart, slowest = max(found, key=lambda name: found[name].r_hat), min(sizes, key=sizes.__getitem__)
    remedy = remedy_for(recording.so_far, recording.chains[0].target, method, series[apart])
    return (
        f"the chains have not converged within the budget of {goal.budget:,} evaluations. After "
        f"{recording.evaluations:,}, R-hat is {found[apart].r_hat:.3f} for {apart} and the ESS is {sizes[slowest]:.0f} "
        f"for {slowest}, where under {R_HAT_GOAL} and {goal.ess:.0f} are wanted. {remedy}. The budget is "
        f"{_BUDGET_A_DRAW:,} evaluations for each draw that is kept, and at least {_LEAST_BUDGET:,}"
    )
