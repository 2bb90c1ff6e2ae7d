"""Making a finished figure's text fit: long titles and labels are wrapped, and crowded ticks are thinned."""

import itertools
import re
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import Bbox

_MARGIN = 0.025  # inches, the least between anything and the edge
_OVERHANG = 0.06  # inches by which a title or label may be wider than its axes
_WORD = re.compile(r"(?:\\\$|\$.*?\$| = |[^ ])+")  # a line breaks neither inside mathematics nor in "d = 3"
_MOST_PASSES = 3


def lay_out(figure: Any) -> Bbox:
    """Fix the figure's layout, and return the box to save, in inches.

    The layout engine is removed, since with one Matplotlib would draw the figure twice for each format. The box grows
    for what still sticks out, such as a label's frame or one very long word.
    """
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.get_layout_engine().execute(figure)
    for _ in range(_MOST_PASSES):
        changed = [_fit_text(ax) for ax in figure.axes]
        if not any(changed):
            break
        figure.get_layout_engine().execute(figure)
    figure.set_layout_engine(None)

    boxes = [figure.get_tightbbox(renderer)]
    for text in figure.findobj(Text):
        if text.get_text() and (frame := text.get_bbox_patch()):
            text.update_bbox_position_size(renderer)
            boxes.append(frame.get_window_extent().transformed(figure.dpi_scale_trans.inverted()))
    return Bbox.union([figure.bbox_inches, Bbox.union(boxes).padded(_MARGIN)])


def wrap(text: Text, width: float) -> bool:
    """Break a text between words, so that it is at most `width` pixels wide. Return whether it has changed."""
    if text.get_window_extent().width <= width:
        return False
    original, lines = text.get_text(), []
    for paragraph in original.split("\n"):
        line, *words = _WORD.findall(paragraph) or [""]
        for word in words:
            text.set_text(f"{line} {word}")
            if text.get_window_extent().width <= width:
                line = text.get_text()
            else:
                lines.append(line)
                line = word
        lines.append(line)
    text.set_text("\n".join(lines))
    return text.get_text() != original


def _fit_text(ax: Any) -> bool:
    """Fit the text along the top and bottom of a panel to its width. Return whether any has changed."""
    ax.apply_aspect()
    width = ax.bbox.width + _OVERHANG * ax.figure.dpi
    changed = [wrap(ax.title, width), wrap(ax.xaxis.label, width), ax.axison and _thin_ticks(ax.xaxis)]
    return any(changed)


def _thin_ticks(axis: Any) -> bool:
    """Keep every n-th tick, for the least n at which their labels stand apart. Return whether any was dropped."""
    low, high = sorted(axis.get_view_interval())
    labels = [label for label in axis.get_ticklabels() if label.get_text() and low <= label.get_position()[0] <= high]
    if len(labels) < 2 or labels[0].get_rotation():  # turned labels are names, which must all stay
        return False
    gap = 0.3 * labels[0].get_size() * axis.figure.dpi / 72
    boxes = [label.get_window_extent() for label in labels]
    stride = 1
    while any(left.x1 + gap > right.x0 for left, right in itertools.pairwise(boxes[::stride])):
        stride += 1
    if stride > 1:
        axis.set_major_locator(FixedLocator([label.get_position()[0] for label in labels[::stride]]))
    return stride > 1
