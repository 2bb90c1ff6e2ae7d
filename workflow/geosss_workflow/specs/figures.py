"""What a figure's rule tells its script, beside the data: the style, and the paper's numbers to mark."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

# Layouts are designed for this font size, and a figure with another is laid out like one of another width.
DESIGN_FONT_SIZE = 8.0


@dataclass(frozen=True)
class Style:
    """The config's `style`, but for its colours, which are part of each sampler's `Look`."""

    width: float  # inches
    font: str
    font_size: float  # points
    formats: tuple[str, ...]  # all that are saved, starting with PDF and PNG
    notes: bool  # whether the note on changed settings is printed on the figure

    @classmethod
    def from_config(cls, entry: Mapping[str, Any]) -> Self:
        formats = tuple(dict.fromkeys(["pdf", "png", *entry["formats"]]))
        return cls(entry["width"], entry["font"], entry["font_size"], formats, entry["notes"])


@dataclass(frozen=True)
class PaperNumber:
    """A number or range that the paper's text gives for something that a figure shows."""

    measure: str  # as claims/measures.py names it
    sampler: str | None
    at: float | None  # the value of the swept parameter, or the iterations of a success rate
    low: float
    high: float | None  # equal to `low` for a single number, and None if the paper gives only a lower bound
    published: bool  # or else it is from the authors' draft
