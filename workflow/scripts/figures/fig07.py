from geosss.samplers.catalogue import METHODS
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, row_or_column
from geosss_workflow.drawing.paper_marks import mark_numbers, marks_key
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.sweeps import sweep_legend, sweep_panel, sweep_rows

FIXED_COST = [name for name, method in METHODS.items() if "stepsize" in method.options]  # one proposal in each step


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the relative ESS, and the slice samplers' rejections, against the mixture's concentration."""
    runs = inputs.diagnoses()
    slice_runs = [run for run in runs if run.job.sampler not in FIXED_COST]
    stated = inputs.paper_numbers("rejections")
    figure, axes = row_or_column((2.3, 2.3), height=2.6, stacked=(2.0, 2.0))
    sweep_panel(axes[0], runs, "relative_ess")
    if slice_runs:
        sweep_panel(axes[1], slice_runs, "rejections_a_step")
        mark_numbers(axes[1], stated, slice_runs)
        axes[1].set_ylim(top=max([axes[1].get_ylim()[1], *(1.06 * number.low for number in stated)]))
    else:
        axes[1].set_axis_off()
    letter(axes)
    sweep_legend(figure, runs, marks=marks_key(stated))
    return figure, {
        "ess": sweep_rows(runs, "relative_ess"),
        "rejections": sweep_rows(slice_runs, "rejections_a_step"),
    }
