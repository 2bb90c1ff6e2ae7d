from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import add_legend, letter, row_or_column
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.style import label_of, marker_of, tidy_log_axis
from geosss_workflow.drawing.sweeps import parameter_label
from geosss_workflow.settling.mode_moves import ModeMoves
from geosss_workflow.settling.move_rates import UNITS, load_moves, rate_of
from geosss_workflow.specs.looks import Look

BOUND: dict[str, Any] = {"marker": r"$\downarrow$", "ls": "", "ms": 5, "mew": 0.2}


def draw_rates(ax: Any, counts: list[ModeMoves], unit: str, look: Look, shift: float) -> None:
    """Draw one sampler's rates with their intervals, and an arrow at the upper limit where no run moved."""
    x = np.array([each.job.value for each in counts])
    rate, low, high = np.array([rate_of(each, unit) for each in counts]).T
    moved = rate > 0
    ax.plot(x, np.where(moved, rate, np.nan), color=look.colour, marker=marker_of(look), ms=3, lw=1)
    ax.vlines(x[moved], low[moved], high[moved], color=look.colour, lw=0.7)
    ax.plot(x[~moved] + shift, high[~moved], color=look.colour, **BOUND)


def row(counted: ModeMoves) -> dict[str, Any]:
    job = counted.job
    cells = {"sampler": job.sampler, "parameter": job.parameter, "value": job.value}
    cells |= {name: value for name, value in vars(counted).items() if name != "job"}
    for unit in UNITS:
        rate, low, high = rate_of(counted, unit)
        cells |= {f"per_{unit}": rate, f"per_{unit}_low": low, f"per_{unit}_high": high}
    return cells


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the samplers' rates of moving between the mixture's modes, for each step and for each evaluation."""
    counts = sorted(load_moves(inputs.files("moves")), key=lambda each: each.job.value or 0)
    looks = {each.job.sampler: inputs.params.looks[each.job.sampler] for each in counts}
    looks = dict(sorted(looks.items(), key=lambda item: item[1].position))
    # Equal bounds would hide one another and the bars, so the arrows stand side by side to the right.
    spacing = np.ptp([each.job.value or 0 for each in counts]) / 85
    bounded = [sampler for sampler in looks if any(each.job.sampler == sampler and not each.moves for each in counts)]
    shifts = {sampler: spacing * place for place, sampler in enumerate(bounded, start=1)}
    figure, axes = row_or_column((2.3, 2.3), height=2.8, stacked=(2.1, 2.1))
    for ax, unit in zip(axes, UNITS, strict=True):
        for sampler, look in looks.items():
            own = [each for each in counts if each.job.sampler == sampler]
            draw_rates(ax, own, unit, look, shifts.get(sampler, 0))
        ax.set(yscale="log", xlabel=parameter_label(str(counts[0].job.parameter)), ylabel=f"Moves / {unit}")
        tidy_log_axis(ax.yaxis)
    letter(axes)
    keys = [Line2D([], [], color=look.colour, marker=marker_of(look), label=label_of(look)) for look in looks.values()]
    add_legend(figure, [*keys, Line2D([], [], color="0.3", label="upper bound", **BOUND)])
    return figure, {"rates": [row(each) for each in counts]}
