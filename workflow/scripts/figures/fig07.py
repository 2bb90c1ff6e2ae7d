from geosss.samplers.catalogue import METHODS
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import Drawing, letter, new_figure, publish
from geosss_workflow.drawing.sweeps import sweep_legend, sweep_panel, sweep_rows

FIXED_COST = [name for name, method in METHODS.items() if "stepsize" in method.options]  # one proposal in each step


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the relative ESS, and the slice samplers' rejections, against the mixture's concentration."""
    runs = inputs.diagnoses()
    slice_runs = [run for run in runs if run.job.sampler not in FIXED_COST]
    figure = new_figure(2.8)
    axes = figure.subplots(1, 2)
    sweep_panel(axes[0], runs, "relative_ess")
    if slice_runs:
        sweep_panel(axes[1], slice_runs, "rejections_a_step")
    else:
        axes[1].set_axis_off()
    letter(axes)
    sweep_legend(figure, runs)
    return figure, {
        "ess": sweep_rows(runs, "relative_ess"),
        "rejections": sweep_rows(slice_runs, "rejections_a_step"),
    }
