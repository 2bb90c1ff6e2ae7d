"""What the peaks of a search say about the best of them."""

import math
from typing import NamedTuple

from geosss_structures.posterior.registration import RigidRegistration
from geosss_structures.superposition.chance import chance_of_fit
from geosss_structures.superposition.peaks import Peak, PeakSearch

_MOST_CHANCE = 0.01
_SAFE_CHANCE = 1e-6  # above this, the rivals that more starts find could change the verdict
_ENOUGH_AGREEING = 4  # a peak as easy to find as this one is then missed once in e⁴ = 55 searches
_TIED_LOG_PROB, _TIED_SHARE = 3.0, 0.05


class Findings(NamedTuple):
    best: Peak
    chance: float
    n_alike: int  # distinct peaks about as high as the best, which is one of them
    n_starts: int
    n_agreeing: int

    @property
    def settled(self) -> bool:
        """Whether more starts are unlikely to change the fit or its verdict."""
        return self.n_agreeing >= _ENOUGH_AGREEING and not _SAFE_CHANCE < self.chance <= _MOST_CHANCE


def weigh(posterior: RigidRegistration, search: PeakSearch) -> Findings:
    peaks = search.distinct_peaks()
    if 2 * _count_tied(posterior, peaks) > len(peaks):  # symmetric copies have crowded the rivals out
        search.add_lesser_rivals()
        peaks = search.distinct_peaks()
    best, n_tied = peaks[0], _count_tied(posterior, peaks)
    poses = [peak.pose for peak in peaks]
    chance = chance_of_fit(posterior.target_points, posterior.source_points, posterior.sigma, poses, n_tied)
    # Noise parts even symmetric poses, by about the root of the gain: that is a sum of many small terms.
    noise = math.sqrt(max(best.log_prob - posterior.log_prob_of_no_match, 0.0))
    n_alike = max(n_tied, sum(peak.log_prob > best.log_prob - noise for peak in peaks))
    return Findings(best, chance, n_alike, search.n_starts, search.n_agreeing(best))


def _count_tied(posterior: RigidRegistration, peaks: list[Peak]) -> int:
    highest = peaks[0].log_prob
    margin = max(_TIED_LOG_PROB, _TIED_SHARE * (highest - posterior.log_prob_of_no_match))
    return sum(peak.log_prob > highest - margin for peak in peaks)


def judge(findings: Findings) -> tuple[str, str]:
    """The verdict and its message."""
    if findings.chance > _MOST_CHANCE:
        return "unconvincing", (
            f"No convincing fit: unrelated clouds like these can fit as well (chance {findings.chance:.2g}). "
            "The clouds may share no rigid part, or sigma may not suit their unit and noise."
        )
    if findings.n_alike > 1:
        return "ambiguous", (
            f"At least {findings.n_alike} different poses fit about equally well, as when a cloud is symmetric or "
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
