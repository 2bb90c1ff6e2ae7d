import numpy as np

from geosss_workflow.drawing.bars import HATCHED, bar_panel, height_for
from geosss_workflow.drawing.histograms import jump_panels, marginal_panels
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import add_panels, grid_for, legend, letter, new_figure
from geosss_workflow.drawing.panels import acf_panel, success_panel
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.series import MOST_SERIES_SHOWN, series_ess_panel, series_panels, series_rows
from geosss_workflow.drawing.style import name
from geosss_workflow.drawing.sweeps import EFFICIENCY, QUANTITIES, sweep_rows


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw one setting of a user's experiment in three parts: marginals, mixing, and ESS with its cost."""
    runs, baseline = inputs.runs, inputs.baseline
    diagnoses = [each for each in inputs.diagnoses() if each.job.setting == runs[0].job.setting]
    has_goal = np.isfinite(runs[0].goal)
    panels = min(len(runs[0].series), MOST_SERIES_SHOWN) or len(runs)
    curve_panels = 3 if has_goal else 2
    curve_width = max(2.2, 0.8 + 0.11 * panels) if runs[0].series else 1.6  # each series' name stands under its ESS
    grids = grid_for(panels, 1.3), grid_for(curve_panels, curve_width), grid_for(3, 2.0)
    row_heights = 1.25 if runs[0].series else 1.7, 2.0, height_for(runs)
    heights = [grid.rows * height for grid, height in zip(grids, row_heights, strict=True)]
    figure = new_figure(sum(heights))
    top, middle, bottom = figure.subfigures(3, height_ratios=heights, squeeze=False)[:, 0]

    histograms = add_panels(top, panels, grids[0])
    if runs[0].series:
        marginals = series_panels(histograms, runs)
    else:
        marginals = marginal_panels(histograms, runs, baseline)
        for ax, run in zip(histograms, runs, strict=True):
            ax.set_title(name(run, width=18))

    curves = add_panels(middle, curve_panels, grids[1])
    acf, jumps = acf_panel(curves[0], runs), []
    if runs[0].series:
        curves[0].set_title(runs[0].series[runs[0].job.shown_series], parse_math=False)
        series_ess_panel(curves[1], runs)
    else:
        jumps = jump_panels([curves[1]], runs)
    success = success_panel(curves[2], runs, "evaluations") if has_goal else []

    bars, disagree = add_panels(bottom, 3, grids[2]), [each.chains_disagree for each in diagnoses]
    for ax, key in zip(bars, ("relative_ess", "evaluations_a_step", "ess_a_second"), strict=True):
        label, estimate, is_ess = QUANTITIES[key]
        values, errors = zip(*map(estimate, diagnoses), strict=True)
        bar_panel(ax, diagnoses, values, label, logarithmic=is_ess, errors=errors, hatched=disagree * is_ess)
        ax.tick_params(labelleft=ax.get_subplotspec().is_first_col())
    letter([*histograms, *curves, *bars])
    legend(figure, runs, with_option=True, extra=[HATCHED] * any(disagree))

    summary = sweep_rows(diagnoses, *EFFICIENCY)
    for row, run in zip(summary, runs, strict=True):
        row["mean_jump"] = run.chains.mean_jump.mean() if run.chains.mean_jump.size else np.nan
        if has_goal:
            row["success_above"] = run.goal
            row["success_rate"] = np.isfinite(run.chains.success[:, 0]).mean()
        if run.chains.mode_kl.size:
            row["mode_kl"] = run.chains.mode_kl.mean()
    return figure, {
        "marginals": marginals,
        "acf": acf,
        "jumps": jumps,
        "success": success,
        "summary": summary,
        "series": series_rows(runs),
    }
