from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import Drawing, label_of, letter, new_figure, publish
from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.leaderboard.standings import Entry, Standings
from geosss_workflow.reporting.tables import table
from geosss_workflow.stored import load_json

COLUMNS = 3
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
    figure = new_figure(0.3 + 1.7 * (len(results) // COLUMNS + 1))
    # The first cell after the panels holds the legend.
    axes = list(figure.subplots(len(results) // COLUMNS + 1, COLUMNS, sharey=True).flat)
    rows = []
    for n, (ax, result) in enumerate(zip(axes, results, strict=False)):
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
        ax.set(xlabel="Evaluations" * (n >= len(results) - COLUMNS), ylabel="Worst $b^2$" * (n % COLUMNS == 0))
        ax.set_title(result.label, parse_math=False)
        ax.minorticks_off()
    letter(axes[: len(results)])
    for ax in axes[len(results) :]:
        ax.set_axis_off()
    legend = axes[len(results)].legend(
        [Line2D([], [], **line_style(standings, entry)) for entry in standings.contestants],
        [label_of(standings.look(entry)) for entry in standings.contestants],
        loc="center left",
        ncols=1 + len(standings.contestants) // 11,
    )
    legend.set_in_layout(False)
    return figure, {"errors": rows}
