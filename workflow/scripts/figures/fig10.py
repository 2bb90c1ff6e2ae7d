from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, row_or_column
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.sweeps import held_fixed, sweep_legend, sweep_panel, sweep_rows


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the relative ESS on the curve against its concentration and its dimension."""
    runs = inputs.diagnoses()
    figure, axes = row_or_column((2.3, 2.3), height=2.7, stacked=(2.1, 2.1))
    for ax, study in zip(axes, ("curve_by_kappa", "curve_by_dim"), strict=True):
        own = [run for run in runs if run.job.study == study]
        sweep_panel(ax, own, "relative_ess")
        ax.set_title(held_fixed(own[0]))
    letter(axes)
    sweep_legend(figure, runs)
    return figure, {"ess": sweep_rows(runs, "relative_ess")}
