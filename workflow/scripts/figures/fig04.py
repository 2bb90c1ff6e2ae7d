from typing import Any

import numpy as np

from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import legend, letter, new_figure, room
from geosss_workflow.drawing.panels import success_panel
from geosss_workflow.drawing.paper_marks import mark_numbers, mark_point, marks_key
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.reporting.tables import table

# The least width for each arrangement of the panels, and its height.
LAYOUTS = [(5.0, "AAABBB;CCDDEE", 4.1), (3.0, "AA;BB;CC;DE", 6.6), (0.0, "A;B;C;D;E", 7.5)]


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the shape of the registration posterior, and each sampler's rate of finding its peak."""
    survey, runs = inputs.survey, inputs.runs
    mosaic, height = next((mosaic, height) for least_width, mosaic, height in LAYOUTS if room() >= least_width)
    figure = new_figure(height)
    axes = figure.subplot_mosaic(mosaic)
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

    maxima, rates = inputs.paper_numbers("grid_maximum"), inputs.paper_numbers("success_by_step")
    for maximum in maxima:
        mark_point(axes["B"], maximum.low, 1)
    mark_numbers(axes["C"], rates, runs, scale=100)
    letter(axes.values())
    legend(figure, runs, with_option=True, extra=marks_key([*maxima, *rates]))
    return figure, {
        "slice": table(theta=survey.angles, log_p=survey.slice),
        "histogram": table(low=survey.edges[:-1], high=survey.edges[1:], count=survey.counts),
        "success": success,
    }
