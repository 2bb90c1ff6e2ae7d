from geosss_workflow.drawing.bars import bar_panel, height_for
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.panels import acf_panel
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish
from geosss_workflow.reporting.tables import table


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw each sampler's autocorrelation on a Bingham target, and how often it hops between the two modes."""
    runs = inputs.runs
    hopping = [run.chains.hopping[0] for run in runs]
    figure = new_figure(height_for(runs))
    axes = figure.subplots(1, 2, width_ratios=(1.4, 1))
    acf = acf_panel(axes[0], runs, logarithmic=True)
    bar_panel(axes[1], runs, hopping, "Hopping frequency (1/step)")
    letter(axes)
    legend(figure, runs, with_option=True)
    return figure, {
        "acf": acf,
        "hopping": table(sampler=[run.job.sampler for run in runs], hopping_frequency=hopping),
    }
