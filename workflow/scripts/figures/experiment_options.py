from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import Grid, add_panels, letter, new_figure, room
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, option_panel, sweep_legend, sweep_rows


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw efficiency against each swept option of a sampler, with three panels for each option and setting."""
    runs = inputs.diagnoses(every_variant=True)
    places = sorted({(run.job.swept_option, run.job.value, run.job.setting) for run in runs if run.job.swept_option})
    grid = Grid(len(places), 3) if room() >= 5.4 else Grid(3 * len(places), 1)
    figure = new_figure(2.0 * grid.rows)
    axes = add_panels(figure, 3 * len(places), grid)
    for n, (swept_option, _, setting) in enumerate(places):
        here = [run for run in runs if run.job.setting == setting]
        swept = [run for run in here if run.job.swept_option == swept_option]
        others = [run for run in here if run.job.swept_option != swept_option and run.is_best]
        always_moves = all(run.acceptance_rate == 1 for run in swept)
        quantities = ("relative_ess", "ess_an_evaluation", "evaluations_a_step" if always_moves else "acceptance_rate")
        for ax, quantity in zip(axes[3 * n : 3 * n + 3], quantities, strict=True):
            option_panel(ax, swept, others, quantity)
            ax.set_title(setting.replace("=", " = ") if setting != "fixed" else "")
    letter(axes)
    sweep_legend(figure, runs, with_rings=True)
    rows = [
        row
        | {"option": run.job.swept_option, "option_value": run.option_value, "acceptance_rate": run.acceptance_rate}
        | {"near_best": run.is_near_best}
        for row, run in zip(sweep_rows(runs, *EFFICIENCY), runs, strict=True)
    ]
    return figure, {"efficiency": rows}
