from typing import Any

from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish
from geosss_workflow.drawing.sweeps import DISAGREE, EFFICIENCY, held_fixed, sweep_panel, sweep_rows
from geosss_workflow.results import load_runs


def draw(job: Any) -> Drawing:
    runs = load_runs(job)
    figure = new_figure(4.4)
    axes = figure.subplots(2, 3, sharex="col")
    for (top, bottom), study in zip(axes.T, ("mixture_by_kappa", "curve_by_kappa", "curve_by_dim"), strict=True):
        own = [run for run in runs if run.study == study]
        sweep_panel(top, own, "ess_an_evaluation")
        sweep_panel(bottom, own, "ess_a_second")
        top.set(xlabel="", title=f"{study.partition('_')[0].capitalize()}, {held_fixed(own[0])}")
    letter(axes.flat)
    legend(figure, runs, with_markers=True, extra=[DISAGREE])
    return figure, {"efficiency": sweep_rows(runs, *EFFICIENCY)}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
