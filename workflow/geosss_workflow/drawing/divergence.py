"""The layout that Figures 6 and 9 share: autocorrelations, KL divergences and jump distances."""

import math
from collections.abc import Sequence

import numpy as np

from geosss.aliases import Array
from geosss_workflow.drawing.bars import EXACT, REPEAT, SHOWN_CHAIN, bar_panel, height_for
from geosss_workflow.drawing.histograms import jump_panels, jump_strips
from geosss_workflow.drawing.inputs import Run
from geosss_workflow.drawing.layout import legend, letter, row_or_column
from geosss_workflow.drawing.panels import acf_panel
from geosss_workflow.drawing.publish import Drawing
from geosss_workflow.reporting.tables import table

_STRIP_HEIGHT = 0.38


def divergence_figure(
    runs: Sequence[Run],
    kls: Sequence[Array],
    label: str,
    *,
    logarithmic: bool = True,
    exact: float | None = None,
    jumps_apart: bool = False,
) -> Drawing:
    """Draw the three panels. For each run, the first of its `kls` is that of its chain, and the rest are its repeats'.

    The bars sum up the repeats, as the verdicts do, since one chain can rank the samplers by luck.
    """
    repeats = [each[1:] for each in kls]
    has_repeats = any(map(len, repeats))
    means, errors = zip(*(_geometric_mean(each[1:] if each.size > 1 else each) for each in kls), strict=True)

    heights = 1.8, height_for(runs), 0.6 + _STRIP_HEIGHT * len(runs) if jumps_apart else 1.8
    figure, (left, middle, right) = row_or_column((2.2, 1.9, 2.0), max(2.4, *heights), stacked=heights)
    tables = {"acf": acf_panel(left, runs), "repeats": []}
    singles = [each[0] for each in kls] * has_repeats
    bar_panel(
        middle,
        runs,
        means,
        label,
        logarithmic=logarithmic,
        errors=errors,
        repeats=repeats,
        singles=singles,
        reference=exact,
    )
    tables["jumps"] = jump_strips(right, runs) if jumps_apart else jump_panels([right], runs)
    letter([left, middle, right])
    legend(figure, runs, with_option=True, extra=[EXACT] * (exact is not None) + [REPEAT, SHOWN_CHAIN] * has_repeats)

    for run, values, mean, error in zip(runs, kls, means, errors, strict=True):
        numbers = {"repeat": np.arange(values.size), "kl": values, "bar": mean, "bar_error": error}
        tables["repeats"] += table(sampler=run.job.sampler, **numbers)
    return figure, tables


def _geometric_mean(values: Array) -> tuple[float, float]:
    """Return the geometric mean and its standard error, which is NaN if the values cannot give one."""
    if values.min() <= 0:
        return 0.0, math.nan
    logs = np.log(values)
    mean = math.exp(logs.mean())
    return mean, mean * logs.std(ddof=1) / math.sqrt(logs.size) if logs.size > 1 else math.nan
