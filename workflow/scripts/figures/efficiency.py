from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, paired_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, held_fixed, sweep_legend, sweep_panel, sweep_rows


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the ESS per evaluation and per second, over the paper's three sweeps."""
    runs = inputs.diagnoses()
    figure, by_evaluation, by_time = paired_figure(3, least_width=1.6, height=2.15)
    titles = {"mixture_by_kappa": "Mixture", "curve_by_kappa": "Curve", "curve_by_dim": "Curve"}
    for first, second, (study, title) in zip(by_evaluation, by_time, titles.items(), strict=True):
        own = [run for run in runs if run.job.study == study]
        sweep_panel(first, own, "ess_an_evaluation")
        sweep_panel(second, own, "ess_a_second")
        for ax in (first, second):
            ax.set_title(f"{title}, {held_fixed(own[0])}")
    letter([*by_evaluation, *by_time])
    sweep_legend(figure, runs)
    return figure, {"efficiency": sweep_rows(runs, *EFFICIENCY)}
