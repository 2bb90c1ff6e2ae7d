"""One look for all figures, and one colour, marker and name for each sampler."""

import functools
import logging
import textwrap
import warnings
from typing import Any, TypeAlias

import matplotlib
import numpy as np
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss_workflow.drawing.inputs import Run
from geosss_workflow.specs.figures import Style
from geosss_workflow.specs.looks import Look
from geosss_workflow.studies.diagnostics import Diagnosis

Shown: TypeAlias = Run | Diagnosis
WIDEST_SHOWN = 4.0  # the factor beyond which an axis does not stretch for an error bar

_MARKERS = "osv^DPX<>phH"  # no star, which marks the paper's numbers


def use_style(style: Style) -> None:
    """Set Matplotlib's defaults for the figures that follow, whatever a matplotlibrc says."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on the dates inside Matplotlib's own fonts
    matplotlib.rcdefaults()
    findfont(FontProperties(family=[style.font]), fallback_to_default=False)  # a cluster's node may lack the font
    small = 0.875 * style.font_size
    matplotlib.rcParams.update(
        {
            "figure.figsize": (style.width, style.width),
            "font.family": [style.font, "DejaVu Sans"],  # the second has the symbols that the first may lack
            "font.size": style.font_size,
            "mathtext.fontset": "custom",
            "mathtext.fallback": "stix",
            "mathtext.rm": FontProperties(family=[style.font]).get_fontconfig_pattern(),
            "mathtext.cal": FontProperties(family=[style.font]).get_fontconfig_pattern(),
            "mathtext.it": FontProperties(family=[style.font], style="italic").get_fontconfig_pattern(),
            "mathtext.bf": FontProperties(family=[style.font], weight="bold").get_fontconfig_pattern(),
            "axes.titlesize": "medium",
            "axes.titlepad": style.font_size,  # so that a panel's letter clears its top tick label
            "xtick.labelsize": small,
            "ytick.labelsize": small,
            "legend.fontsize": small,
            "legend.frameon": False,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.linewidth": 0.6,
            "xtick.major.width": 0.6,
            "ytick.major.width": 0.6,
            "lines.linewidth": 1.2,
            "lines.markersize": 4,
            "pdf.fonttype": 42,
            "ps.fonttype": 42,
            "svg.hashsalt": "geosss",  # or the file's identifiers would be random
            "savefig.dpi": 250,
        }
    )


def colour(run: Shown) -> str:
    return run.look.colour


def marker(run: Shown) -> str:
    return marker_of(run.look)


def marker_of(look: Look) -> str:
    return _MARKERS[look.position % len(_MARKERS)]


def label_of(look: Look, width: int = 60) -> str:
    """Return a sampler's label, wrapped to `width`. Its $...$ is mathematics only if its config entry says so."""
    if look.is_math and _is_sound_math(look.label):
        return look.label
    return textwrap.fill(look.label, width).replace("$", r"\$")


def name(run: Shown, with_option: bool = False, width: int = 60) -> str:
    return ", ".join(filter(None, [label_of(run.look, width), option(run) * with_option]))


def short_name(run: Shown) -> str:
    """Return a sampler's name for a tight place, such as the side of a bar."""
    return run.job.sampler if run.job.sampler in ("reject", "shrink") else name(run, width=16)


def option(run: Shown) -> str:
    """Return the swept option and the value that is shown, as in "α = 0.5", or "" if there is none."""
    if run.alpha is not None and run.job.swept_option in (None, "alpha"):
        return f"α = {run.alpha:g}"
    return f"{run.job.swept_option} = {run.option_value:g}" if run.job.swept_option else ""


@functools.cache
def _is_sound_math(label: str) -> bool:
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        warnings.warn(f"Matplotlib cannot set the label {label} as mathematics, so it is shown as text", stacklevel=1)
        return False
    return True


def error_range(values: ArrayLike, errors: ArrayLike, widest: float = 1e20) -> list[Array]:
    """Return the ends of error bars of two standard errors, on the log scale so that they stay positive."""
    values = np.asarray(values, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = np.exp(np.nan_to_num(2 * np.asarray(errors) / values).clip(0, np.log(widest)))
    return [values / factor, values * factor]


def tidy_log_axis(axis: Any, most_ticks: int = 7) -> None:
    """Label powers of ten, or plain numbers between them where the axis spans too few."""
    low, high = axis.get_view_interval()
    powers = np.floor(np.log10(high)) - np.floor(np.log10(low))
    if powers >= 2 and high > 25 * low:
        axis.set_major_locator(LogLocator(numticks=most_ticks + 2))
    else:
        between = LogLocator(subs=(1, 2, 5) if most_ticks > 4 else (1, 3))
        axis.set_major_locator(
            between if high > (6 if most_ticks > 4 else 10) * low else MaxNLocator(most_ticks - 2, steps=(1, 2, 5, 10))
        )
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}" if low > 1000 else "{x:g}"))
    axis.set_minor_formatter(NullFormatter())
