"""The layout that Figures 6 and 9 share: autocorrelations, KL divergences and jump distances."""

from collections.abc import Sequence

import numpy as np

from geosss.aliases import Array
from geosss_workflow.drawing.bars import EXACT, REPEAT, bar_panel, height_for
from geosss_workflow.drawing.histograms import jump_panels
from geosss_workflow.drawing.inputs import Run
from geosss_workflow.drawing.panels import acf_panel
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure
from geosss_workflow.reporting.tables import table


def divergence_figure(
    runs: Sequence[Run], kls: Sequence[Array], label: str, logarithmic: bool = True, exact: float | None = None
) -> Drawing:
    """Draw the three panels. For each run, the first of its `kls` is the bar, and the rest are dots for its repeats."""
    shown, repeats = [each[0] for each in kls], [each[1:] for each in kls]
    figure = new_figure(height_for(runs))
    axes = figure.subplots(1, 3, width_ratios=(1.1, 0.95, 1))
    tables = {"acf": acf_panel(axes[0], runs), "jumps": jump_panels([axes[2]], runs), "repeats": []}
    bar_panel(axes[1], runs, shown, label, logarithmic=logarithmic, repeats=repeats, reference=exact)
    letter(axes)
    legend(figure, runs, with_option=True, extra=[EXACT] * (exact is not None) + [REPEAT] * any(map(len, repeats)))
    for run, values in zip(runs, kls, strict=True):
        tables["repeats"] += table(sampler=run.job.sampler, repeat=np.arange(values.size), kl=values)
    return figure, tables
