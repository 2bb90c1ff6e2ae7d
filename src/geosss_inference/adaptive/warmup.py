"""The warm-up that all chains share: the search for modes, and then windows of steps that refine the atlas."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.samplers.threads import for_each
from geosss_inference.adaptive import kernel
from geosss_inference.adaptive.atlas import Component
from geosss_inference.adaptive.evidence import bridge
from geosss_inference.adaptive.fitting import refit
from geosss_inference.adaptive.found_modes import most_modes
from geosss_inference.adaptive.funnels import find_funnels
from geosss_inference.adaptive.kernel import Tuning
from geosss_inference.adaptive.maps import MOST_FULL
from geosss_inference.adaptive.search import Search
from geosss_inference.adaptive.workbench import MOST_VALUES, Workbench
from geosss_inference.spaces.charts import coordinates_of

_MOST_WINDOWS, _WINDOW_GROWTH, _STEPS_A_COMPONENT, _MOST_FIRST_STEPS = 8, 1.4, 50, 2400
_FUNNEL_WINDOWS = (0, 2)  # those after which funnels are looked for
_GOOD_ACCEPTANCE, _UNDERCOVERED, _MOST_UNDERCOVERED = 0.5, 2.5, 0.002
_LEAST_PROGRESS = 1.1  # the factor by which the acceptance must have risen over the last two windows
_MISSED = 5.0  # log(p/q) above log Z, for a state to be worth an ascent
_LEAST_SWEEP_SHARE, _MOST_SWEEP_SHARE = 0.1, 0.5  # of the evaluations
_ROUNDS_OF_EM = 4


class Walker(NamedTuple):
    """The state from which a run of the next window starts."""

    x: Array
    log_p: float


class Window(NamedTuple):
    """What all walkers made in one window."""

    x: Array  # thinned states, one walker's after another's
    log_p: Array
    ends: list[Walker]
    counts: Array  # the kernels', summed
    log_z: float
    undercovered: float  # the share of states at which p/Z is far above q

    @property
    def acceptance(self) -> float:
        """The share of the fresh draws that were taken."""
        return float(self.counts[kernel.FRESH_DRAWS_TAKEN] / self.counts[kernel.STEPS])

    @property
    def fits_well(self) -> bool:
        return self.acceptance > _GOOD_ACCEPTANCE and self.undercovered <= _MOST_UNDERCOVERED


def first_window(n: int) -> int:
    """Return the steps of the first window, in all chains together."""
    return min(4 * (100 + 10 * n), _MOST_FIRST_STEPS)


def most_steps(n: int) -> int:
    """Return the steps of all the windows that warm-up may make, in all chains together, for one component."""
    return math.ceil(first_window(n) * sum(_WINDOW_GROWTH**number for number in range(_MOST_WINDOWS)))


def fit_atlas(bench: Workbench, starts: Array, screen: int | None, steps: int) -> tuple[Tuning, list[Walker]]:
    """Find the modes and fit the atlas by EM, in at most `steps` MCMC steps in all.

    Return the tuning that the chains share, and states for them to start from.
    """
    progress, search = bench.chains[0].progress, Search(bench)
    progress.begin("searching for modes")
    search.run(starts, screen)
    if not (modes := search.modes):
        raise ValueError(
            f"the density is positive at {bench.space.describe(starts[0])}, but not on a neighbourhood of that "
            "point. Give a start that lies inside its support, and not on its edge, as init"
        )
    walkers = [Walker(mode.x, mode.log_p) for mode in modes]
    masses = np.exp([mode.log_mass - modes[0].log_mass for mode in modes])
    paces = bench.space.paces(np.array([mode.x for mode in modes]))
    tuning = Tuning(paces, 0.03, [mode.component for mode in modes], masses)
    walkers *= math.ceil(len(bench.chains) / len(walkers))

    progress.begin("warming up")
    windows: list[Window] = []
    for number in range(_MOST_WINDOWS):
        wanted = max(first_window(bench.space.free), _STEPS_A_COMPONENT * len(walkers)) * _WINDOW_GROWTH**number
        if (length := int(min(wanted, steps) / len(walkers))) < 5:
            break
        steps -= length * len(walkers)
        windows.append(_run_window(bench, tuning, walkers, length))
        window, walkers = windows[-1], windows[-1].ends
        tuning = _with_sweeps_for(bench, tuning, window)
        if window.fits_well or (number > _FUNNEL_WINDOWS[-1] and _has_stalled(windows)):
            break
        tuning = _with_missed_mode(search, _refitted(tuning, windows[-2:]), window)
        if number in _FUNNEL_WINDOWS:
            funnels = find_funnels(bench, tuning.components[int(tuning.masses.argmax())])
            tuning = replace(tuning, funnels=funnels or tuning.funnels)
    return tuning, walkers


def _run_window(bench: Workbench, tuning: Tuning, walkers: Sequence[Walker], length: int) -> Window:
    """Run each walker for so many steps, on the chains in turn."""
    chains = bench.chains[: len(walkers)]
    most_rows = min(2000 + 30 * bench.space.free, MOST_VALUES // (2 * bench.space.size))
    stride = min(math.ceil(length * len(walkers) / max(most_rows, 30 * len(walkers))), length)
    runs: dict[int, tuple[Array, Array]] = {}

    def run_walkers(chain: int) -> None:
        for n in range(chain, len(walkers), len(chains)):
            runs[n] = bench.run(chains[chain], *walkers[n], length, stride)

    for chain in chains:
        bench.retune(chain, tuning)
    for_each(chains, run_walkers)
    in_order = [runs[n] for n in range(len(walkers))]
    at_states, at_fresh_draws = np.hstack([chain.kernel.trace.kept for chain in chains])
    log_z = bridge(at_states, at_fresh_draws)
    return Window(
        x=np.concatenate([x[len(x) // 10 :] for x, _ in in_order]),
        log_p=np.concatenate([log_p[len(log_p) // 10 :] for _, log_p in in_order]),
        ends=[Walker(x[-1], log_p[-1]) for x, log_p in in_order],
        counts=np.sum([chain.kernel.counts for chain in chains], axis=0),
        log_z=log_z,
        undercovered=float(np.mean(~(at_states < log_z + _UNDERCOVERED))),
    )


def _has_stalled(windows: Sequence[Window]) -> bool:
    """Return whether further windows are unlikely to improve the fit."""
    *_, before, previous, last = (window.acceptance for window in windows)
    return min(before, previous) > 0.01 and last < _LEAST_PROGRESS * max(before, previous)


def _with_sweeps_for(bench: Workbench, tuning: Tuning, window: Window) -> Tuning:
    """Set the bracket widths of a sweep's updates, and their share of the evaluations.

    That share rises when the joint steps mix so poorly that a sweep, at its best, could match them.
    """
    counts = window.counts
    step_cost = counts[kernel.FITTED_EVALUATIONS] / counts[kernel.STEPS]
    path_cost = (counts[kernel.SWEEP_EVALUATIONS] + 6) / (counts[kernel.SWEEP_MOVES] + 1)
    draw_cost = step_cost * counts[kernel.STEPS] / len(window.x) / max(_innovations(window.x).min(), 1e-9)
    share = np.clip(draw_cost / (draw_cost + path_cost * tuning.paces.size), _LEAST_SWEEP_SHARE, _MOST_SWEEP_SHARE)
    share = _LEAST_SWEEP_SHARE if window.acceptance > _GOOD_ACCEPTANCE / 2 else share
    paths_per_step = share / (1 - share) * step_cost / path_cost
    return replace(tuning, paces=bench.space.paces(window.x), paths_per_step=paths_per_step)


def _innovations(rows: Array) -> Array:
    """Return one minus each column's correlation between neighbouring rows. A constant column gets 1."""
    spreads = rows.var(axis=0)
    return np.divide(
        np.square(np.diff(rows, axis=0)).mean(axis=0), 2 * spreads, np.ones(spreads.size), where=spreads > 0
    )


def responsibilities(log_terms: Array) -> Array:
    """Return each component's share of each state, from their log terms with a row for each component."""
    shares = np.exp(log_terms - np.maximum(log_terms.max(axis=0), -1e300))
    return shares / np.maximum(shares.sum(axis=0), 1e-300)


def _log_terms(tuning: Tuning, x: Array) -> Array:
    log_weights = np.log(tuning.masses / tuning.masses.sum())
    return np.array([each.standardised(x).log_q for each in tuning.components]) + log_weights[:, None]


def _refitted(tuning: Tuning, windows: Sequence[Window]) -> Tuning:
    """Return the tuning after a few rounds of EM on these windows' states."""
    x, n = np.concatenate([window.x for window in windows]), tuning.components[0].map.mean.size
    for number in range(_ROUNDS_OF_EM if n <= MOST_FULL else 2):
        shares = responsibilities(_log_terms(tuning, x))
        components = [
            _refitted_component(*pair, x, number == 1) for pair in zip(tuning.components, shares, strict=True)
        ]
        tuning = replace(tuning, components=components, masses=shares.sum(axis=1) + 1e-3)
        if number and not any(each.map.drivers.size for each in components):
            break
    return tuning


def _refitted_component(component: Component, shares: Array, x: Array, chooses_drivers: bool) -> Component:
    x, shares = x[shares > 0.01], shares[shares > 0.01]
    if len(x) < 8:
        return component
    innovation = min(float(_innovations(np.clip(component.standardised(x).w, -3, 3)).mean()), 1.0)
    y, independence = coordinates_of(component.chart, x)[0], innovation / (2 - innovation)
    return component._replace(map=refit(component.map, y, shares, independence, chooses_drivers))


def _with_missed_mode(search: Search, tuning: Tuning, window: Window) -> Tuning:
    """Climb from the state that the atlas covers worst, and add a component if that leads to a new mode."""
    excess = window.log_p - np.logaddexp.reduce(_log_terms(tuning, window.x), axis=0) - window.log_z
    worst, known = int(np.nan_to_num(excess).argmax()), {id(mode) for mode in search.modes}
    if not excess[worst] > _MISSED or len(tuning.components) >= most_modes(tuning.components[0].map.mean.size):
        return tuning
    search.explore(window.x[[worst]])
    new = [mode.component for mode in search.modes if id(mode) not in known]
    masses = np.append(tuning.masses, [0.1 * tuning.masses.sum()] * len(new))
    return replace(tuning, components=[*tuning.components, *new], masses=masses)
