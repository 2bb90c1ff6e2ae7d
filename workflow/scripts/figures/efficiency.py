from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import Drawing, letter, new_figure, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, held_fixed, sweep_legend, sweep_panel, sweep_rows


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the ESS per evaluation and per second, over the paper's three sweeps."""
    runs = inputs.diagnoses()
    figure = new_figure(4.4)
    axes = figure.subplots(2, 3, sharex="col")
    titles = {"mixture_by_kappa": "Mixture", "curve_by_kappa": "Curve", "curve_by_dim": "Curve"}
    for (top, bottom), (study, title) in zip(axes.T, titles.items(), strict=True):
        own = [run for run in runs if run.job.study == study]
        sweep_panel(top, own, "ess_an_evaluation")
        sweep_panel(bottom, own, "ess_a_second")
        top.set(xlabel="", title=f"{title}, {held_fixed(own[0])}")
    letter(axes.flat)
    sweep_legend(figure, runs)
    return figure, {"efficiency": sweep_rows(runs, *EFFICIENCY)}
