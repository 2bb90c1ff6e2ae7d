import numpy as np
from matplotlib import rcParams

from geosss_inference.api.globe import Globe, view_from
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, picture_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.style import colour, name
from geosss_workflow.reporting.tables import coordinates, table


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the curved von Mises-Fisher density on S², and each sampler's last draws."""
    runs, baseline = inputs.runs, inputs.baseline
    view = view_from(**inputs.params.views["curve"])
    density = np.exp(baseline.log_p - baseline.log_p.max())
    figure, axes = picture_figure(len(runs) + 1, least_width=1.3, aspect=1.2)
    globes = [Globe(ax, view) for ax in axes]
    for globe in globes:
        globe.graticule()
    mesh = globes[0].paint_density(baseline.points, baseline.log_p)
    globes[0].line(baseline.curve, color="black", lw=0.3, far_alpha=0.3)
    axes[0].set_title("Target")
    figure.colorbar(
        mesh, cax=axes[0].inset_axes((0.2, -0.07, 0.6, 0.035)), orientation="horizontal", ticks=(0, 1)
    ).set_label("$p$ / max $p$", labelpad=-0.9 * rcParams["font.size"], size="small")

    draws = []
    for globe, run in zip(globes[1:], runs, strict=True):
        globe.cloud(run.chains.last_draws[0], colour(run))
        globe.line(baseline.curve, color="black", lw=0.3, zorder=5, far_alpha=0.3)
        globe.ax.set_title(name(run, width=18))
        draws += table(sampler=run.job.sampler, **coordinates(run.chains.last_draws[0]))
    letter(axes)
    return figure, {
        "density": table(**coordinates(baseline.points), relative_density=density),
        "draws": draws,
    }
