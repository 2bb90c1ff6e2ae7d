"""The measures that a claim can refer to. quantities.py computes them."""

from dataclasses import dataclass
from enum import Enum, auto


class MeasureKind(Enum):
    """How a measure is obtained, which decides the form of its confidence interval."""

    GRID = auto()  # exact, from the survey of the registration posterior
    SUCCESS = auto()  # a share of registration runs, within a `limit`
    MIXING = auto()  # one number from all the chains of a job
    # The rest give a number for each chain, and name the scale on which those are averaged.
    PLAIN = auto()
    POSITIVE = auto()  # log x
    COUNT = auto()  # log(1 + x)


@dataclass(frozen=True)
class Measure:
    """A measure's name in prose, and how to estimate it."""

    noun: str
    kind: MeasureKind
    step: float = 0.0  # the spacing of the values that one chain can give, or 0 if they are continuous
    needs: tuple[str, ...] = ()  # the keys of a study that make its chains measure it


MEASURES = {
    "target_points": Measure("points in the target", MeasureKind.GRID),
    "source_points": Measure("points in the source", MeasureKind.GRID),
    "box_volume": Measure("volume of the box", MeasureKind.GRID),
    "matched_share": Measure("share of matched points", MeasureKind.GRID),
    "grid_size": Measure("size of the grid", MeasureKind.GRID),
    "grid_maximum": Measure("greatest log p on the grid", MeasureKind.GRID),
    "maximum": Measure("greatest log p", MeasureKind.GRID),
    "volume_above": Measure("volume above the threshold", MeasureKind.GRID),
    "mass_below": Measure("mass below the threshold", MeasureKind.GRID),
    "success_by_step": Measure("success rate", MeasureKind.SUCCESS),
    "success_by_evaluation": Measure("success rate", MeasureKind.SUCCESS),
    "success_after_step": Measure("rate of late success", MeasureKind.SUCCESS),
    "ess": Measure("relative ESS", MeasureKind.MIXING),
    "r_hat": Measure("R-hat", MeasureKind.MIXING),
    "modes_visited": Measure("number of modes visited", MeasureKind.PLAIN, step=1, needs=("count_modes",)),
    "best_alpha": Measure("best α", MeasureKind.PLAIN, step=0.1, needs=("count_modes",)),
    "hopping": Measure("hopping frequency", MeasureKind.PLAIN, needs=("acf_lags",)),
    "positive_share": Measure("share of draws in the first mode", MeasureKind.PLAIN, needs=("acf_lags",)),
    "evaluations": Measure("number of evaluations per step", MeasureKind.POSITIVE),
    "rejections": Measure("number of rejections per step", MeasureKind.POSITIVE),
    "rejections_with_burnin": Measure("number of rejections per kept draw", MeasureKind.POSITIVE),
    "marginal_error": Measure("error of the marginal", MeasureKind.POSITIVE, needs=("marginal_bins",)),
    "mode_kl": Measure("KL divergence", MeasureKind.POSITIVE, needs=("count_modes",)),
    "cell_kl": Measure("KL divergence", MeasureKind.POSITIVE, needs=("cells",)),
    "mean_jump": Measure("mean jump", MeasureKind.POSITIVE, needs=("jump_bins",)),
    "decorrelation_lag": Measure("decorrelation lag", MeasureKind.POSITIVE, step=1, needs=("acf_lags",)),
    "lag_across_modes": Measure("decorrelation lag", MeasureKind.POSITIVE, step=1, needs=("acf_lags", "count_modes")),
    "leaps": Measure("number of leaps", MeasureKind.COUNT, step=1, needs=("jump_bins",)),
    "hops": Measure("number of hops", MeasureKind.COUNT, step=1, needs=("acf_lags",)),
}
