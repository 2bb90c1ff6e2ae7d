from typing import Any

import numpy as np

from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.panels import success_panel
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish
from geosss_workflow.reporting.tables import table


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the shape of the registration posterior, and each sampler's rate of finding its peak."""
    survey, runs = inputs.survey, inputs.runs
    figure = new_figure(4.3)
    axes = figure.subplot_mosaic("AAABBB;CCDDEE")
    threshold: dict[str, Any] = {"color": "0.4", "ls": "--", "lw": 0.8}

    axes["A"].plot(survey.angles, survey.slice, color="0.15", lw=1)
    axes["A"].axhline(survey.threshold, **threshold)
    axes["A"].set(xlabel="$\\theta$ (rad)", ylabel="$\\log p(x(\\theta))$", xlim=(-np.pi / 2, np.pi / 2))
    axes["A"].set_xticks(np.linspace(-np.pi / 2, np.pi / 2, 5), ["−π/2", "−π/4", "0", "π/4", "π/2"])

    axes["B"].stairs(survey.counts, survey.edges, fill=True, color="0.55")
    axes["B"].axvline(survey.threshold, **threshold)
    axes["B"].set(yscale="log", xlabel="$\\log p(x_i)$", ylabel="Rotations (count)", ylim=(0.5, None))

    success = success_panel(axes["C"], runs, "iterations", last=min(run.job.draws for run in runs))
    success += success_panel(axes["D"], runs, "cpu_seconds") + success_panel(axes["E"], runs, "evaluations")
    letter(axes.values())
    legend(figure, runs, with_option=True)
    return figure, {
        "slice": table(theta=survey.angles, log_p=survey.slice),
        "histogram": table(low=survey.edges[:-1], high=survey.edges[1:], count=survey.counts),
        "success": success,
    }
