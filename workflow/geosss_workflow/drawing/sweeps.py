"""Panels over a swept parameter."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from geosss_workflow.diagnostics import Diagnosis
from geosss_workflow.drawing.panels import tidy_log_axis
from geosss_workflow.drawing.style import colour, marker
from geosss_workflow.tables import Rows

DISAGREE = Line2D([], [], color="0.3", marker="o", markerfacecolor="white", ls="", label="chains disagree")
EFFICIENCY = ("relative_ess", "evaluations_a_step", "ess_an_evaluation", "ess_a_second")
_PARAMETERS = {"kappa": "Concentration $\\kappa$", "dim": "Dimension $d$"}
_QUANTITIES: dict[str, tuple[str, Callable[[Diagnosis], float]]] = {
    "relative_ess": ("Relative ESS", lambda run: run.judged_ess[0]),
    "ess_an_evaluation": ("ESS / evaluation", lambda run: run.per_evaluation(run.judged_ess[0])),
    "ess_a_second": ("ESS / CPU time (1/s)", lambda run: run.per_second(run.judged_ess[0])),
    "evaluations_a_step": ("Evaluations / step", lambda run: run.evaluations_per_step),
    "rejections_a_step": ("Rejections / step", lambda run: run.evaluations_per_step - 1),
}


def sweep_panel(ax: Any, runs: Sequence[Diagnosis], quantity: str) -> None:
    label, value = _QUANTITIES[quantity]
    is_ess = "ess" in quantity
    for sampler in dict.fromkeys(run.job.sampler for run in runs):
        own = sorted((run for run in runs if run.job.sampler == sampler), key=lambda run: run.job.value or 0)
        x, y = np.array([run.job.value for run in own]), np.array([value(run) for run in own])
        faces = ["white" if is_ess and run.chains_disagree else colour(run) for run in own]
        stuck = (y == 0) & is_ess
        y[stuck] = np.nan
        ax.plot(x, y, color=colour(own[0]))
        ax.scatter(x, y, s=16, marker=marker(own[0]), facecolors=faces, edgecolors=colour(own[0]), lw=0.8, zorder=3)
        for place in x[stuck]:  # chains that never moved have no place on a logarithmic axis
            ax.text(place, 0.01, "0", color=colour(own[0]), ha="center", transform=ax.get_xaxis_transform())
    parameter, values = str(runs[0].job.parameter), [run.job.value or 0 for run in runs]
    ax.set(xlabel=_PARAMETERS.get(parameter, parameter), ylabel=label)
    if min(values) > 0 and max(values) >= 50 * min(values):
        ax.set_xscale("log")
    elif parameter == "dim":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=(1, 3, 5, 6, 10)))
    if not is_ess:
        ax.set_ylim(bottom=0)
    elif any(value(run) > 0 for run in runs):
        ax.set_yscale("log")
        tidy_log_axis(ax)


def held_fixed(run: Diagnosis) -> str:
    target = run.job.target.parameters
    return f"$\\kappa$ = {target['kappa']:g}" if run.job.parameter == "dim" else f"$d$ = {run.job.dim}"


def sweep_rows(runs: Sequence[Diagnosis], *quantities: str) -> Rows:
    """Times are left out unless asked for, so that the other files are the same in every run."""
    return [
        {"study": run.job.study, "setting": run.job.setting, "sampler": run.job.sampler, "alpha": run.alpha}
        | ({"parameter": run.job.parameter, "value": run.job.value} if run.job.parameter else {})
        | {quantity: float(_QUANTITIES[quantity][1](run)) for quantity in quantities}
        | (
            {"ess_error": run.judged_ess[1], "r_hat": np.fmax(run.r_hat, run.worst_r_hat)}
            if "relative_ess" in quantities
            else {}
        )
        for run in runs
    ]
