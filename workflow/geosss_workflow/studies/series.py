"""What a study judges of its draws: coordinates, a model's parameters, what x and −x share, or a user's quantities.

What only some studies need is imported late, so that the others neither load it nor run again when it changes.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import mixing
from geosss.diagnostics.measures import R_HAT_LIMIT
from geosss.samplers.chain import Draws, empty_draws
from geosss_workflow.specs.jobs import MOST_SERIES_VALUES, Job, Setting
from geosss_workflow.studies.binned_ranks import binned_normal_scores

_DRAWS_FOR_FIGURES = 4000
_MOST_DIM_FOR_PAIRS = 10


@dataclass(frozen=True)
class Series:
    names: Sequence[str]
    of: Callable[[Array], Array]  # from states along the last axis, to the series along it
    quantities: Callable[[Array], Mapping[str, Array]] = lambda x: {}  # a user's, each in its own shape

    def observed_by(self, observe: Callable[[Array], None]) -> "Series":
        """Return the same series, which first show `observe` any states that they are given."""

        def of(x: Array) -> Array:
            observe(x)
            return self.of(x)

        return Series(self.names, of, self.quantities)


def judged_series(setting: Setting, target: Any, state: Array) -> Series:
    """Return the scalar functions of a draw whose ESS and R-hat are reported. Quantities are tried on `state`."""
    if setting.measures.quantities:
        return _of_quantities(setting, target, state)
    if setting.measures.ignore_sign and not setting.target.is_model:
        return _shared_with_the_opposite(state.size)
    return Series(target.space.columns, lambda x: x)


def _shared_with_the_opposite(dim: int) -> Series:
    """Return functions that are equal at x and −x: the squared coordinates, and products that tie their signs."""
    squares = [f"x{n}²" for n in range(1, dim + 1)]
    if dim <= _MOST_DIM_FOR_PAIRS:
        rows, columns = np.triu_indices(dim, 1)
        names = [f"x{i + 1}·x{j + 1}" for i, j in zip(rows, columns, strict=True)]
        return Series(squares + names, lambda x: np.concatenate([x**2, x[..., rows] * x[..., columns]], axis=-1))
    v = np.sqrt(np.arange(1, dim + 1) / dim)  # to which no plain pattern of coordinates is orthogonal
    names = [f"x{n}·(v·x)" for n in range(1, dim + 1)]
    return Series(squares + names, lambda x: np.concatenate([x**2, x * (x @ v)[..., None]], axis=-1))


def _of_quantities(setting: Setting, target: Any, state: Array) -> Series:
    from geosss_inference.spaces.product import column_names
    from geosss_inference.user_code.quantities import Quantities
    from geosss_workflow.studies.own_code import load_from_file

    functions = {name: load_from_file(setting.target.parameters["file"], name) for name in setting.measures.quantities}
    quantities = Quantities(functions, target.space, state)

    def of(x: Array) -> Array:
        values = quantities(x)
        for name, each in values.items():
            if not np.isfinite(each).all():
                raise ValueError(f"the quantity {name!r} is NaN or infinite at some draws: mend its function")
        return np.concatenate([each.reshape(*x.shape[:-1], -1) for each in values.values()], axis=-1)

    return Series([each for item in quantities.shapes.items() for each in column_names(*item)], of, quantities)


class ThinnedDraws:
    """The draws of all chains, thinned so that neither they nor their series have over MOST_SERIES_VALUES."""

    def __init__(self, chains: int, draws: int, dim: int, series: Series) -> None:
        values = chains * draws * (max(dim, len(series.names)) + 1)
        self._series, self._stride = series, min(math.ceil(values / MOST_SERIES_VALUES), draws // 10)
        self.draws = empty_draws((chains, math.ceil(draws / self._stride)), dim)
        self._share = self.draws.log_p.shape[1] / draws

    def write(self, chain: int, first: int, block: Draws) -> None:
        kept, place = block.select(slice(-first % self._stride, None, self._stride)), math.ceil(first / self._stride)
        for whole, part in zip(self.draws, kept, strict=True):
            whole[chain, place : place + len(part)] = part

    def results(self, with_draws: bool) -> dict[str, Array]:
        """Return fields of `VariantSummary`: each series' ESS and R-hat, and perhaps its moments and some draws."""
        series = [*np.moveaxis(self._series.of(self.draws.x), -1, 0), self.draws.log_p]
        varies = [np.ptp(values) > 1e-14 * np.abs(values).max() for values in series]
        # A constant says nothing, unless all are constant because the chains never move.
        rows = np.full((len(series), 3), np.nan)
        for n in np.flatnonzero(varies) if any(varies) else range(len(series)):
            rows[n] = mixing(series[n], binned_normal_scores)
        found = {"mixing_by_series": rows * (self._share, self._share, 1)}
        if with_draws:
            stride = math.ceil(self.draws.log_p.size / _DRAWS_FOR_FIGURES)
            found["moments_by_series"] = np.array([(values.mean(), values.std()) for values in series])
            found["draws_by_series"] = np.array([values.ravel()[::stride] for values in series])
        return found

    def symptoms(self, job: Job, target: Any, worst_r_hat: float) -> Iterator[str]:
        """Yield the warnings that R-hat alone does not give, as of wrong draws or chains that differ only in sign."""
        from geosss_inference.api.remedies import ignores_sign
        from geosss_inference.api.symptoms import fault_of_draws, symptoms_of_mixing
        from geosss_inference.spaces.product import product_of

        if fault := fault_of_draws(self.draws, target):
            yield fault
        elif job.target.is_model:
            yield from symptoms_of_mixing(self.draws, target, job.sampler, self._series.quantities(self.draws.x))
        elif job.judges_coordinates and worst_r_hat > R_HAT_LIMIT:
            is_even = all(ignores_sign(target, product_of(target), x, "x") for x in self.draws.x[:20, -1])
            if is_even and self._differ_only_in_sign():
                yield "the chains disagree only in sign, and the density is the same at -x: set ignore_sign: true."

    def _differ_only_in_sign(self) -> bool:
        """Return whether the chains agree once each draw has the sign that points along their principal axis."""
        from geosss_inference.spaces.frames import mean_axes

        x = self.draws.x[:, :: self.draws.x.shape[1] // _DRAWS_FOR_FIGURES + 1]
        aligned = x * np.copysign(1.0, x @ mean_axes(x.reshape(-1, x.shape[2])))[..., None]
        return all(mixing(values).r_hat <= R_HAT_LIMIT for values in np.moveaxis(aligned, 2, 0))
