"""The measures that a claim can speak of. `quantities` computes them."""

from dataclasses import dataclass
from enum import Enum, auto


class Kind(Enum):
    GRID = auto()  # exact, from the survey of the registration posterior
    SUCCESS = auto()  # a share of registration runs, within a `limit`
    MIXING = auto()  # one number from all the chains of a job
    # The rest give a number for each chain, and name the scale on which those are averaged.
    PLAIN = auto()
    POSITIVE = auto()  # log x
    COUNT = auto()  # log(1 + x)


@dataclass(frozen=True)
class Measure:
    noun: str
    kind: Kind
    step: float = 0.0  # between the values that one chain can give


MEASURES = {
    "target_points": Measure("points in the target", Kind.GRID),
    "source_points": Measure("points in the source", Kind.GRID),
    "box_volume": Measure("volume of the box", Kind.GRID),
    "matched_share": Measure("share of matched points", Kind.GRID),
    "grid_size": Measure("size of the grid", Kind.GRID),
    "grid_maximum": Measure("greatest log p on the grid", Kind.GRID),
    "maximum": Measure("greatest log p", Kind.GRID),
    "volume_above": Measure("volume above the threshold", Kind.GRID),
    "mass_below": Measure("mass below the threshold", Kind.GRID),
    "success_by_step": Measure("success rate", Kind.SUCCESS),
    "success_by_evaluation": Measure("success rate", Kind.SUCCESS),
    "success_after_step": Measure("rate of late success", Kind.SUCCESS),
    "ess": Measure("relative ESS", Kind.MIXING),
    "r_hat": Measure("R-hat", Kind.MIXING),
    "modes_visited": Measure("number of modes visited", Kind.PLAIN, step=1),
    "best_alpha": Measure("best α", Kind.PLAIN, step=0.1),
    "hopping": Measure("hopping frequency", Kind.PLAIN),
    "positive_share": Measure("share of draws in the first mode", Kind.PLAIN),
    "evaluations": Measure("number of evaluations per step", Kind.POSITIVE),
    "rejections": Measure("number of rejections per step", Kind.POSITIVE),
    "rejections_with_burnin": Measure("number of rejections per kept draw", Kind.POSITIVE),
    "marginal_error": Measure("error of the marginal", Kind.POSITIVE),
    "mode_kl": Measure("KL divergence", Kind.POSITIVE),
    "cell_kl": Measure("KL divergence", Kind.POSITIVE),
    "mean_jump": Measure("mean jump", Kind.POSITIVE),
    "decorrelation_lag": Measure("decorrelation lag", Kind.POSITIVE, step=1),
    "lag_across_modes": Measure("decorrelation lag", Kind.POSITIVE, step=1),
    "leaps": Measure("number of leaps", Kind.COUNT, step=1),
    "hops": Measure("number of hops", Kind.COUNT, step=1),
}
