"""The search for the modes, which all chains share: ascents from many starts, and then a screen of random points.

The screen finds modes whose basins are too small for a random start to hit. It climbs from the points at which the
density is highest above what the known modes explain.
"""

import math

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.ascent import climb, footholds_at
from geosss_inference.adaptive.found_modes import NEGLIGIBLE, FoundModes, Mode, most_modes
from geosss_inference.adaptive.workbench import MOST_VALUES, Workbench

SCREEN, WIDER_SCREEN = 30_000, 200_000  # points. The second follows if the modes differ in width.
_FEWEST_STARTS, _STARTS_A_MODE, _MOST_STARTS, _ENOUGH_FINDS, _SWEPT_STARTS = 16, 12, 1000, 8, 4
_POINTS_A_START = 30  # of the screen, so that a small one limits the ascents too
_PICKS_BY_EXCESS, _PICKS_BY_RANK = 6, 3
_MOST_MODES_TO_WIDEN, _OTHER_WIDTH = 64, 2.0  # the second is in the logarithm of the volume


class Search:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._n, self._found = bench, bench.space.free, FoundModes(bench)
        self._most_modes = most_modes(self._n)

    @property
    def modes(self) -> list[Mode]:
        """The modes that matter, heaviest first."""
        return self._found.heavy

    def run(self, starts: Array, screen: int | None) -> None:
        """Search from these states, and from at most `screen` random ones."""
        self.explore(starts, swept=_SWEPT_STARTS)
        batch = min(SCREEN, MOST_VALUES // self._bench.space.size + 1)
        wanted = batch if screen is None else screen
        x, log_p = self._random_points(min(batch, wanted))
        self._climb_from_random(x[: min(_MOST_STARTS, wanted // _POINTS_A_START)], min(len(starts), _SWEPT_STARTS))
        self._screen(x, log_p)
        if screen is None and self._has_unequal_widths():
            wanted += WIDER_SCREEN * batch // SCREEN
        for first in range(batch, wanted, batch):
            self._screen(*self._random_points(min(batch, wanted - first)))

    def explore(self, x: Array, swept: int = 0) -> None:
        """Optimise from each row of states, and record the modes that are reached.

        From the first `swept` rows it also makes sweeps, which find modes that have no smooth peak.
        """
        together = min(2**18 // self._n**2 + 1, _FEWEST_STARTS)
        for first in range(0, len(x), together):
            starts = footholds_at(self._bench, x[first : first + together], self._found.scales)
            for number, route in enumerate(climb(starts), first):
                if route:
                    self._found.add_ascent(route)
                if route and number < swept:
                    self._found.add_sweeps_from(route[0])

    def _random_points(self, count: int) -> tuple[Array, Array]:
        """Return those of so many random states that are in the support, and their log densities."""
        known = np.array([mode.x for mode in self.modes] or [self._bench.chains[0].x])
        x = self._bench.space.search_starts(count, known, self._bench.rng)
        log_p = self._bench.log_p(x)
        return x[log_p > -math.inf], log_p[log_p > -math.inf]

    def _climb_from_random(self, x: Array, done: int) -> None:
        """Go on until each mode has been found often, or the starts far outnumber the modes."""
        used = 0
        while used < len(x):
            modes = self.modes
            modes = [mode for mode in modes if mode.log_mass > modes[0].log_mass - NEGLIGIBLE]
            has_enough = all(mode.finds >= _ENOUGH_FINDS for mode in modes) or len(modes) == self._most_modes
            wanted = _FEWEST_STARTS + (0 if has_enough else _STARTS_A_MODE * len(modes)) - done - used
            if wanted <= 0:
                return
            self.explore(x[used : used + min(wanted, _FEWEST_STARTS)], swept=_SWEPT_STARTS - done - used)
            used += min(wanted, _FEWEST_STARTS)

    def _screen(self, x: Array, log_p: Array) -> None:
        """Climb from the least explained of these points, and do so again for as long as new modes appear."""
        floors, nearness = np.full(len(x), -math.inf), np.full(len(x), len(x))
        ranks_by_height = np.searchsorted(np.sort(-log_p), -log_p)  # on a plateau all share the best
        is_left, used = np.ones(len(x), bool), set[int]()
        while (
            len(x) and len(used) < self._most_modes and (new := [each for each in self.modes if id(each) not in used])
        ):
            for mode in new:
                # A mode explains the lowest density among all the points that are at least as near to it.
                order = mode.component.standardised(x).squares.argsort()
                floors[order] = np.maximum(floors[order], np.minimum.accumulate(log_p[order]))
                nearness[order] = np.minimum(nearness[order], np.arange(len(x)))
                used.add(id(mode))
            # The first suits round modes, and the second stretched ones, whose floors are far too low.
            surprises = {_PICKS_BY_EXCESS: log_p - floors, _PICKS_BY_RANK: (nearness + 1) / (ranks_by_height + 1)}
            picks: list[int] = []
            for count, surprise in surprises.items():
                left = np.flatnonzero(is_left)
                picks += left[np.argsort(-surprise[left])[:count]].tolist()
                is_left[picks] = False
            self.explore(x[picks])

    def _has_unequal_widths(self) -> bool:
        volumes = [mode.log_mass - mode.top for mode in self.modes if mode.top is not None]
        return 1 < len(volumes) <= _MOST_MODES_TO_WIDEN and np.ptp(volumes) > _OTHER_WIDTH
