from typing import Any

from geosss_workflow.drawing.panels import acf_panel, bar_panel
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish
from geosss_workflow.tables import table


def draw(job: Any) -> Drawing:
    runs = load_runs(job)
    figure = new_figure(2.7)
    axes = figure.subplots(1, 2, width_ratios=(1.5, 1))
    acf = acf_panel(axes[0], runs, logarithmic=True)
    hopping = bar_panel(
        axes[1],
        runs,
        lambda run: run.chains.hopping[0],
        "Hopping frequency (1/step)",
        least=1 / runs[0].job.draws,
    )
    letter(axes)
    legend(figure, runs)
    return figure, {
        "acf": acf,
        "hopping": table(sampler=[run.job.sampler for run in runs], hopping_frequency=hopping),
    }


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
