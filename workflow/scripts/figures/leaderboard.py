from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import add_legend, letter, panel_figure, room
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.style import label_of
from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.leaderboard.standings import Entry, Standings
from geosss_workflow.reporting.tables import table
from geosss_workflow.stored import load_json

MOST_SHOWN = 1e3  # a chain that is still far from a sharp peak has an error of any size, and must not vanish
DASHES = ("-", ":", "-.", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)))  # for one sampler at several values


def line_style(standings: Standings, entry: Entry) -> dict[str, Any]:
    values = [each.option_value for each in standings.contestants if each.sampler == entry.sampler]
    dashes = "--" if entry.sampler == "exact" else DASHES[values.index(entry.option_value) % len(DASHES)]
    return {"color": standings.look(entry).colour, "linewidth": 1.0, "linestyle": dashes}


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw each sampler's worst squared error b² against its evaluations, with a panel for each target."""
    standings = load_json(inputs.files("standings")[0], Standings)
    results = standings.results
    figure, axes = panel_figure(len(results), least_width=2.0 if room() >= 6 else 1.6, height=1.7)
    columns = axes[0].get_gridspec().ncols
    rows = []
    for n, (ax, result) in enumerate(zip(axes, results, strict=True)):
        for entry in result.entries:
            evaluations, seconds, errors = np.array(entry.score.curve).T
            colour, status = standings.look(entry).colour, entry.score.status
            ax.plot(evaluations, errors.clip(max=MOST_SHOWN), **line_style(standings, entry))
            if status == "scored":
                ax.plot(entry.score.evaluations.value, THRESHOLD, "o", color=colour, zorder=3)
            elif status == "projected":
                ax.plot(entry.score.projected_evaluations.value, THRESHOLD, "o", color=colour, mfc="white", zorder=3)
            rows += table(
                target=result.target,
                sampler=entry.sampler,
                evaluations=evaluations,
                cpu_seconds=seconds,
                worst_b2=errors,
                option_value=entry.option_value,
            )
        ax.axhline(THRESHOLD, color="0.5", linewidth=0.6)
        projected = [each.score.projected_evaluations.value for each in result.entries]
        right = 1.5 * max(filter(np.isfinite, [2 * result.budget, *projected]))
        ax.axvspan(result.budget, right, color="0.93", linewidth=0, zorder=0)
        ax.set(
            xscale="log",
            yscale="log",
            xlim=(min(100, result.budget / 10), right),
            ylim=(3e-4, 3 * MOST_SHOWN),
        )
        is_lowest, is_leftmost = n >= len(results) - columns, n % columns == 0
        ax.set(xlabel="Evaluations" * is_lowest, ylabel="Worst $b^2$" * is_leftmost)
        ax.tick_params(labelleft=is_leftmost)
        ax.set_title(result.label, parse_math=False)
        ax.minorticks_off()
    letter(axes)
    lines = [
        Line2D([], [], label=label_of(standings.look(entry)), **line_style(standings, entry))
        for entry in standings.contestants
    ]
    add_legend(figure, lines)
    return figure, {"errors": rows}
