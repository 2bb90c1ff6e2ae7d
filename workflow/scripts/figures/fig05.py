from geosss_workflow.drawing.histograms import marginal_panels
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, paired_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.style import name, option


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw two marginals of the mixture for each sampler, against the exact ones."""
    runs, baseline = inputs.runs, inputs.baseline
    figure, first, second = paired_figure(len(runs), least_width=1.3, height=1.6)
    papers_choice = {number.sampler: f" (paper:\xa0{number.low:g})" for number in inputs.paper_numbers("best_alpha")}
    for ax, run in zip(first, runs, strict=True):
        chosen = option(run) + papers_choice.get(run.job.sampler, "") * option(run).startswith("α")
        ax.set_title(f"{name(run, width=18)}\n{chosen}")
    rows = marginal_panels(first, runs, baseline) + marginal_panels(second, runs, baseline, row=1)
    letter(first)
    order = [run.job.sampler for run in runs]
    return figure, {"marginals": sorted(rows, key=lambda row: order.index(row["sampler"]))}
