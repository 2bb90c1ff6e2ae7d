from typing import Any

import numpy as np

from geosss_workflow.diagnostics import load_diagnoses
from geosss_workflow.drawing.panels import acf_panel, bar_panel, jump_panel, marginal_panel, success_panel
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, legend, letter, name, new_figure, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, sweep_rows
from geosss_workflow.studies.surveys import Baseline


def draw(job: Any) -> Drawing:
    runs, baseline = load_runs(job), Baseline.load(job.input.baseline[0])
    diagnoses = [each for each in load_diagnoses(job.input.diagnostics) if each.job.setting == runs[0].job.setting]
    has_goal = np.isfinite(runs[0].goal)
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
    bar_panel(bars[0], diagnoses, lambda each: each.judged_ess[0], "Relative ESS", mark_disagreement=True)
    bar_panel(bars[1], diagnoses, lambda each: each.evaluations_per_step, "Evaluations / step", logarithmic=False)
    bar_panel(
        bars[2],
        diagnoses,
        lambda each: each.per_second(each.judged_ess[0]),
        "ESS / CPU time (1/s)",
        mark_disagreement=True,
    )
    letter([*histograms, *curves, *bars])
    legend(bottom, runs, with_alpha=True)

    summary = sweep_rows(diagnoses, *EFFICIENCY)
    for row, run in zip(summary, runs, strict=True):
        row["mean_jump"] = run.chains.mean_jump.mean()
        if has_goal:
            row |= {
                "success_above": run.goal,
                "success_rate": np.isfinite(run.chains.success[:, 0]).mean(),
            }
        if run.chains.mode_kl.size:
            row["mode_kl"] = run.chains.mode_kl.mean()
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
