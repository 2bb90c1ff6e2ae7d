"""What the peaks of a search say about the best of them."""

import math
from typing import NamedTuple

from geosss_structures.posterior.registration import RigidRegistration
from geosss_structures.superposition.chance import chance_of_fit
from geosss_structures.superposition.peaks import Peak, PeakSearch

_MOST_CHANCE = 0.01
_SAFE_CHANCE = 1e-4  # above this, the rivals that more starts find could change the verdict
_ENOUGH_AGREEING = 4  # a peak as easy to find as this one is then missed once in e⁴ = 55 searches
_TIED_LOG_PROB, _TIED_SHARE = 3.0, 0.05


class Findings(NamedTuple):
    alike: list[Peak]  # the best peak, and then the distinct ones that are about as high
    chance: float
    margin: float  # in log p, within which another peak is about as high
    n_starts: int
    n_agreeing: int

    @property
    def settled(self) -> bool:
        """Whether more starts are unlikely to change the fit or its verdict."""
        return self.n_agreeing >= _ENOUGH_AGREEING and not _SAFE_CHANCE < self.chance <= _MOST_CHANCE


def weigh(search: PeakSearch) -> Findings:
    posterior, peaks = search.posterior, search.distinct_peaks()
    if 2 * _count_tied(posterior, peaks) > len(peaks):  # symmetric copies have crowded the rivals out
        search.add_lesser_rivals()
        peaks = search.distinct_peaks()
    best, poses = peaks[0], [peak.pose for peak in peaks]
    n_tied = _count_tied(posterior, peaks)
    chance = chance_of_fit(posterior.target_points, posterior.source_points, posterior.sigma, poses, n_tied)
    # Noise parts even symmetric poses, by about the root of the gain: that is a sum of many small terms.
    gain = max(best.log_prob - posterior.log_prob_of_no_match, 0.0)
    margin = max(_TIED_LOG_PROB, _TIED_SHARE * gain, math.sqrt(gain))
    alike = [peak for peak in peaks if peak.log_prob > best.log_prob - margin]
    return Findings(alike, chance, margin, search.n_starts, search.n_agreeing(best))


def _count_tied(posterior: RigidRegistration, peaks: list[Peak]) -> int:
    highest = peaks[0].log_prob
    margin = max(_TIED_LOG_PROB, _TIED_SHARE * (highest - posterior.log_prob_of_no_match))
    return sum(peak.log_prob > highest - margin for peak in peaks)


def is_mirror_image(findings: Findings, mirror_search: PeakSearch) -> bool:
    """Whether the clouds fit clearly better, and beyond chance, once one of them is reflected."""
    if mirror_search.distinct_peaks()[0].log_prob <= findings.alike[0].log_prob + findings.margin:
        return False
    return weigh(mirror_search).chance <= _MOST_CHANCE


def judge(findings: Findings, is_mirrored: bool) -> tuple[str, str]:
    """The verdict and its message."""
    if is_mirrored:
        return "unconvincing", (
            "No convincing fit: the source's mirror image fits clearly better than any rotation of it. "
            "If one cloud has the wrong hand, as after a swap of two axes, negate its x and fit again."
        )
    if findings.chance > _MOST_CHANCE:
        return "unconvincing", (
            f"No convincing fit: unrelated clouds like these can fit as well (chance {findings.chance:.2g}). "
            "The clouds may share no rigid part, or sigma may not suit their unit and noise."
        )
    if len(findings.alike) > 1:
        return "ambiguous", (
            f"At least {len(findings.alike)} different poses fit about equally well, as when a cloud is symmetric or "
            "repeats a part. This is one of them."
        )
    if findings.n_agreeing < 2:
        return "ambiguous", (
            f"This fit beats chance, but no second start of {findings.n_starts} found it, so the search may have "
            "missed a better one. Try another seed, or cut the clouds down to the part that they share."
        )
    if findings.chance > _SAFE_CHANCE:
        return "convincing", f"One fit stands clear of all others, by a modest margin (chance {findings.chance:.2g})."
    return "convincing", "One fit stands clear of all others."
