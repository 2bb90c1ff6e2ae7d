from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import Drawing, letter, new_figure, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, sweep_legend, sweep_panel, sweep_rows


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw efficiency against the parameter of the target that a user's experiment sweeps."""
    runs = inputs.diagnoses()
    figure = new_figure(4.4)
    axes = figure.subplots(2, 2)
    for ax, quantity in zip(axes.flat, EFFICIENCY, strict=True):
        sweep_panel(ax, runs, quantity)
    letter(axes.flat)
    sweep_legend(figure, runs)
    return figure, {"efficiency": sweep_rows(runs, *EFFICIENCY)}
