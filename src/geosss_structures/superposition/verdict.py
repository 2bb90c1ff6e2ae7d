"""Judging the best fit against chance and against the other peaks. docs/fit-verdicts.md gives the rules."""

import math
from typing import NamedTuple

from geosss_structures.posterior.registration import RigidRegistration
from geosss_structures.superposition.chance import chance_of_fit
from geosss_structures.superposition.peaks import PeakSearch, PosePeak

_MOST_CHANCE = 0.01
_SAFE_CHANCE = 1e-4  # above this, the rivals that more starts find could change the verdict
_ENOUGH_AGREEING = 4  # a peak as easy to find as this one is then missed once in e⁴ = 55 searches
_TIED_LOG_PROB, _TIED_SHARE = 3.0, 0.05


class SearchOutcome(NamedTuple):
    """What the starts so far say about the best peak."""

    best_peaks: list[PosePeak]  # the best peak, and then the distinct ones that are about as high
    chance: float
    margin: float  # in log p, within which another peak is about as high
    n_starts: int
    n_agreeing: int

    @property
    def settled(self) -> bool:
        """Return whether more starts are unlikely to change the fit or its verdict."""
        return self.n_agreeing >= _ENOUGH_AGREEING and not _SAFE_CHANCE < self.chance <= _MOST_CHANCE


def assess(search: PeakSearch) -> SearchOutcome:
    """Find the search's best peak, those about as high, and the probability of so good a fit by chance."""
    posterior, peaks = search.posterior, search.distinct_peaks()
    if 2 * _count_tied(posterior, peaks) > len(peaks):  # symmetric copies have crowded the rivals out
        search.add_lesser_rivals()
        peaks = search.distinct_peaks()
    best, poses = peaks[0], [peak.pose for peak in peaks]
    n_tied = _count_tied(posterior, peaks)
    chance = chance_of_fit(posterior.target_points, posterior.source_points, posterior.sigma, poses, n_tied)
    # The gain is a sum of many noisy terms, so even symmetric poses differ in log p by about its square root.
    gain = max(best.log_prob - posterior.log_prob_of_no_match, 0.0)
    margin = max(_TIED_LOG_PROB, _TIED_SHARE * gain, math.sqrt(gain))
    best_peaks = [peak for peak in peaks if peak.log_prob > best.log_prob - margin]
    return SearchOutcome(best_peaks, chance, margin, search.n_starts, search.n_agreeing(best))


def _count_tied(posterior: RigidRegistration, peaks: list[PosePeak]) -> int:
    """Count the peaks, including the highest, that are high enough to be its symmetric copies."""
    highest = peaks[0].log_prob
    margin = max(_TIED_LOG_PROB, _TIED_SHARE * (highest - posterior.log_prob_of_no_match))
    return sum(peak.log_prob > highest - margin for peak in peaks)


def is_mirror_image(outcome: SearchOutcome, mirror_search: PeakSearch) -> bool:
    """Return whether the clouds fit clearly better, and beyond chance, once one of them is reflected."""
    if mirror_search.distinct_peaks()[0].log_prob <= outcome.best_peaks[0].log_prob + outcome.margin:
        return False
    return assess(mirror_search).chance <= _MOST_CHANCE


def judge(outcome: SearchOutcome, is_mirrored: bool) -> tuple[str, str]:
    """Return the verdict, which is "convincing", "ambiguous" or "unconvincing", and a message that explains it."""
    if is_mirrored:
        return "unconvincing", (
            "No convincing fit: the source's mirror image fits clearly better than any rotation of it. "
            "If one cloud has the wrong hand, as after a swap of two axes, negate its x and fit again."
        )
    if outcome.chance > _MOST_CHANCE:
        return "unconvincing", (
            f"No convincing fit: unrelated clouds like these can fit as well (chance {outcome.chance:.2g}). "
            "The clouds may share no rigid part, or sigma may not suit their unit and noise."
        )
    if len(outcome.best_peaks) > 1:
        return "ambiguous", (
            f"At least {len(outcome.best_peaks)} different poses fit about equally well, as when a cloud is "
            "symmetric or repeats a part. This is one of them."
        )
    if outcome.n_agreeing < 2:
        return "ambiguous", (
            f"This fit beats chance, but no second start of {outcome.n_starts} found it, so the search may have "
            "missed a better one. Try another seed, or cut the clouds down to the part that they share."
        )
    if outcome.chance > _SAFE_CHANCE:
        return "convincing", f"One fit stands clear of all others, by a modest margin (chance {outcome.chance:.2g})."
    return "convincing", "One fit stands clear of all others."
