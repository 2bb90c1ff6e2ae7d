from typing import Any

import numpy as np

from geosss.files.storage import load_summary
from geosss_workflow.drawing.panels import acf_panel, bar_panel, jump_panel, marginal_panel, success_panel
from geosss_workflow.drawing.style import Drawing, legend, letter, name, new_figure, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, sweep_rows
from geosss_workflow.results import load_runs


def draw(job: Any) -> Drawing:
    runs, baseline = load_runs(job), load_summary(job.input.baseline)
    has_goal = np.isfinite(runs[0].all["goal"])
    figure = new_figure(6.2)
    top, middle, bottom = figure.subfigures(3, height_ratios=(0.85, 1, 1.15), squeeze=False)[:, 0]

    histograms = top.subplots(1, len(runs), sharey=True, squeeze=False)[0]
    marginals = []
    for ax, run in zip(histograms, runs, strict=True):
        marginals += marginal_panel(ax, run, baseline)
        ax.set_title(name(run))
    histograms[0].set_ylabel("Density")

    curves = middle.subplots(1, 3 if has_goal else 2)
    acf, jumps = acf_panel(curves[0], runs), jump_panel(curves[1], runs)
    success = success_panel(curves[2], runs, "evaluations") if has_goal else []

    bars = bottom.subplots(1, 3)
    bar_panel(bars[0], runs, lambda run: run["relative_ess"], "Relative ESS", mark_disagreement=True)
    bar_panel(bars[1], runs, lambda run: run.evaluations_a_step, "Evaluations / step", logarithmic=False)
    bar_panel(bars[2], runs, lambda run: run.ess_a_second, "ESS / CPU time (1/s)", mark_disagreement=True)
    letter([*histograms, *curves, *bars])
    legend(bottom, runs, with_alpha=True)

    summary = sweep_rows(runs, *EFFICIENCY)
    for row, run in zip(summary, runs, strict=True):
        row["mean_jump"] = run["mean_jump"].mean()
        if has_goal:
            row |= {
                "success_above": run.all["goal"],
                "success_rate": np.isfinite(run["success"][:, 0]).mean(),
            }
        if "mode_kl" in run:
            row["mode_kl"] = run["mode_kl"].mean()
    return figure, {
        "marginals": marginals,
        "acf": acf,
        "jumps": jumps,
        "success": success,
        "summary": summary,
    }


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
