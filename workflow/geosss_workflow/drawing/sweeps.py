"""Panels over a swept parameter of the target, or a swept option of a sampler."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from geosss_workflow.drawing.layout import legend
from geosss_workflow.drawing.style import WIDEST_SHOWN, colour, error_range, marker, tidy_log_axis
from geosss_workflow.reporting.tables import Rows
from geosss_workflow.studies.diagnostics import Diagnosis


class PlottedQuantity(NamedTuple):
    """A diagnostic that a panel can put on its y axis."""

    label: str
    estimate: Callable[[Diagnosis], Sequence[float]]  # the value and its standard error
    is_ess: bool = True


def _rejections(run: Diagnosis) -> tuple[float, float]:
    return run.evaluations_per_step - np.nan_to_num(run.acceptance_rate, nan=1.0), run.evaluations_error


QUANTITIES = {
    "relative_ess": PlottedQuantity("Relative ESS", lambda run: run.judged_ess),
    "ess_an_evaluation": PlottedQuantity("ESS / evaluation", lambda run: [*map(run.per_evaluation, run.judged_ess)]),
    "ess_a_second": PlottedQuantity("ESS / CPU time (1/s)", lambda run: [*map(run.per_second, run.judged_ess)]),
    "evaluations_a_step": PlottedQuantity(
        "Evaluations / step", lambda run: (run.evaluations_per_step, run.evaluations_error), is_ess=False
    ),
    "rejections_a_step": PlottedQuantity("Rejections / step", _rejections, is_ess=False),
    "acceptance_rate": PlottedQuantity("Acceptance rate", lambda run: (run.acceptance_rate, np.nan), is_ess=False),
}
EFFICIENCY = ("relative_ess", "evaluations_a_step", "ess_an_evaluation", "ess_a_second")
_RING: dict[str, Any] = {"ls": "", "marker": "o", "ms": 8, "mfc": "none", "mec": "0.2", "mew": 0.6}
_PARAMETERS = {"kappa": ("Concentration", "$\\kappa$"), "dim": ("Dimension", "$d$")}


def sweep_legend(
    figure: Any, runs: Sequence[Diagnosis], with_rings: bool = False, marks: Sequence[Line2D] = ()
) -> None:
    """Add a legend of the samplers, which also explains any hollow markers, rings and further `marks`."""
    key = Line2D([], [], color="0.3", marker="o", markerfacecolor="white", ls="", label="chains disagree")
    extra = [key] if any(run.chains_disagree for run in runs) else []
    if with_rings:
        extra.append(Line2D([], [], label="within error of the best", **_RING))
    legend(figure, runs, with_markers=True, extra=[*extra, *marks])


def sweep_panel(ax: Any, runs: Sequence[Diagnosis], quantity: str) -> None:
    """Draw one of `QUANTITIES` against the target's swept parameter, with a curve for each sampler."""
    parameter = str(runs[0].job.parameter)
    _curves(ax, runs, QUANTITIES[quantity], lambda run: run.job.value or 0)
    _fit_y_axis(ax, runs, QUANTITIES[quantity])
    ax.set_xlabel(parameter_label(parameter))


def parameter_label(parameter: str) -> str:
    return " ".join(_PARAMETERS.get(parameter, [parameter]))


def option_panel(ax: Any, swept: Sequence[Diagnosis], others: Sequence[Diagnosis], quantity: str) -> None:
    """Draw one of `QUANTITIES` against a sampler's swept option.

    The `others` do not sweep that option, and appear as horizontal lines: dotted for an ESS of chains that disagree.
    """
    shown = QUANTITIES[quantity]
    _curves(ax, swept, shown, lambda run: run.option_value or 0)
    if quantity == "ess_an_evaluation":
        near = [run for run in swept if run.is_near_best]
        ax.plot([run.option_value for run in near], [shown.estimate(run)[0] for run in near], **_RING)
    for run in others:
        value, error = shown.estimate(run)
        ax.axhline(value, color=colour(run), lw=0.9, ls=":" if shown.is_ess and run.chains_disagree else "-", zorder=1)
        if error > 0 and not run.chains_disagree:
            ax.axhspan(*np.ravel(error_range([value], [error])), color=colour(run), alpha=0.12, lw=0, zorder=0)
    _fit_y_axis(ax, [*swept, *others], shown)
    ax.set_xlabel(swept[0].job.swept_option)


def _curves(ax: Any, runs: Sequence[Diagnosis], quantity: PlottedQuantity, place: Callable[[Diagnosis], float]) -> None:
    for n, sampler in enumerate(dict.fromkeys(run.job.sampler for run in runs)):
        own = sorted((run for run in runs if run.job.sampler == sampler), key=place)
        x, (y, errors) = np.array(list(map(place, own))), np.array(list(map(quantity.estimate, own))).T
        faces = ["white" if quantity.is_ess and run.chains_disagree else colour(run) for run in own]
        stuck = (y == 0) & quantity.is_ess
        y[stuck] = np.nan
        ax.plot(x, y, color=colour(own[0]), lw=1)
        ax.vlines(x, *error_range(y, errors), color=colour(own[0]), lw=0.7)
        ax.scatter(x, y, s=12, marker=marker(own[0]), facecolors=faces, edgecolors=colour(own[0]), lw=0.7, zorder=3)
        for at in x[stuck]:  # chains that never moved have no place on a logarithmic axis
            ax.text(at, 0.01 + 0.05 * n, "0", color=colour(own[0]), ha="center", transform=ax.get_xaxis_transform())
    places = np.unique(list(map(place, runs)))
    ax.update_datalim(np.column_stack([places, places]), updatey=False)
    if places[0] > 0 and places[-1] >= 20 * places[0] and np.median(places) < 0.35 * places[-1]:
        ax.set_xscale("log")
        tidy_log_axis(ax.xaxis, most_ticks=5)
    elif places.size <= 3:
        ax.set_xticks(places, [f"{each:g}" for each in places])
    else:
        are_whole = bool((places % 1 == 0).all())
        steps = (1, 3, 6, 10) if (places % 3 == 0).all() else (1, 2, 5, 10)
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=are_whole, steps=steps))


def _fit_y_axis(ax: Any, runs: Sequence[Diagnosis], quantity: PlottedQuantity) -> None:
    values, errors = np.array(list(map(quantity.estimate, runs))).T
    ax.set_ylabel(quantity.label)
    if not (quantity.is_ess and (values > 0).any()):
        ax.set_ylim(0, 1.06 * np.nanmax([1, *values, *error_range(values, errors, WIDEST_SHOWN)[1]]))
    else:
        low, high = error_range(values[values > 0], errors[values > 0], WIDEST_SHOWN)
        margin = max((high.max() / low.min()) ** 0.05, 1.1)
        ax.set(yscale="log", ylim=(low.min() / margin, high.max() * margin))
        tidy_log_axis(ax.yaxis)


def held_fixed(run: Diagnosis) -> str:
    """Return a title that gives whichever of d and κ the study does not sweep."""
    values = {"dim": run.job.dim, "kappa": run.job.target.parameters["kappa"]}
    return ", ".join(f"{_PARAMETERS[key][1]} = {value:g}" for key, value in values.items() if key != run.job.parameter)


def sweep_rows(runs: Sequence[Diagnosis], *quantities: str) -> Rows:
    """Return a table of the given quantities for each run.

    It holds times only if they are asked for, so that other tables are identical from run to run.
    """
    rows = []
    for run in runs:
        estimates = {quantity: QUANTITIES[quantity].estimate(run) for quantity in quantities}
        row = {"study": run.job.study, "setting": run.job.setting, "sampler": run.job.sampler, "alpha": run.alpha}
        if run.job.parameter:
            row |= {"parameter": run.job.parameter, "value": run.job.value}
        row |= {quantity: float(value) for quantity, (value, _) in estimates.items()}
        if "relative_ess" in estimates:
            row |= {"ess_error": estimates.pop("relative_ess")[1], "r_hat": run.judged_r_hat}
        rows.append(row | {f"{quantity}_error": float(error) for quantity, (_, error) in estimates.items()})
    return rows
