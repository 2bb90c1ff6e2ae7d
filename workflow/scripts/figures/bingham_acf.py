from geosss_workflow.drawing.bars import bar_panel, height_for
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import legend, letter, row_or_column
from geosss_workflow.drawing.panels import acf_panel
from geosss_workflow.drawing.paper_marks import mark_point, marks_key
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.reporting.tables import table


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw each sampler's autocorrelation on a Bingham target, and how often it hops between the two modes."""
    runs = inputs.runs
    hopping = [run.chains.hopping[0] for run in runs]
    figure, axes = row_or_column((2.8, 2.0), max(height_for(runs), 2.4), stacked=(1.9, height_for(runs)))
    acf = acf_panel(axes[0], runs, logarithmic=True)
    bar_panel(axes[1], runs, hopping, "Hopping frequency (1/step)")
    stated, samplers = inputs.paper_numbers("hopping"), [run.job.sampler for run in runs]
    for number in stated:
        mark_point(axes[1], number.low, samplers.index(str(number.sampler)))
        axes[1].set_xlim(right=max(axes[1].get_xlim()[1], 2 * number.low))
    letter(axes)
    legend(figure, runs, with_option=True, extra=marks_key(stated))
    return figure, {
        "acf": acf,
        "hopping": table(sampler=samplers, hopping_frequency=hopping),
    }
