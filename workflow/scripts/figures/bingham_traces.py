import numpy as np
from matplotlib.ticker import StrMethodFormatter

from geosss_workflow.drawing.histograms import coordinate_label
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, new_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.style import colour, name
from geosss_workflow.reporting.tables import table


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw each sampler's trace along the mode of a Bingham target."""
    runs = inputs.runs
    figure = new_figure(0.5 + 0.9 * len(runs))
    axes = figure.subplots(len(runs), sharex=True, squeeze=False)[:, 0]
    rows = []
    for ax, run in zip(axes, runs, strict=True):
        trace = run.chains.trace[0]
        steps = np.arange(1, trace.size + 1)
        ax.plot(steps, trace, ",", color=colour(run), rasterized=True)
        ax.set(title=name(run), ylabel=coordinate_label(run), ylim=(-1.05, 1.05))
        rows += table(sampler=run.job.sampler, step=steps, projection=trace)
    axes[-1].set(xlabel="Step", xlim=(0, max(run.chains.trace.size for run in runs)))
    axes[-1].xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    letter(axes)
    return figure, {"traces": rows}
