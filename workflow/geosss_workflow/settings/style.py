"""The config's `style`: how the figures look, and in which formats they are saved."""

import importlib.util
import re
from collections.abc import Iterator
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from geosss_workflow.settings import values
from geosss_workflow.settings.samplers import SamplerName
from geosss_workflow.settings.values import Section, described, one_of, suggestion
from geosss_workflow.specs.figures import DESIGN_FONT_SIZE

FORMATS = ("pdf", "png", "svg", "eps", "tiff", "jpg")
_LEAST_WIDTH = 2.2  # inches at the design's font size, for one panel with its labels


def _can_ask_matplotlib() -> bool:
    """Return whether Matplotlib is here. Where only the jobs' conda environment has it, they raise its own errors."""
    return importlib.util.find_spec("matplotlib") is not None


def _installed_font(font: str) -> str:
    if font == "DejaVu Sans" or not _can_ask_matplotlib():  # the default comes with it, so spare the slow import
        return font
    from matplotlib.font_manager import FontProperties, findfont, get_font_names

    try:
        findfont(FontProperties(family=[font]), fallback_to_default=False)
    except ValueError:
        raise ValueError(f"Matplotlib finds no font {font!r}. {suggestion(font, sorted(get_font_names()))}") from None
    return font


def _known_colour(colour: object) -> object:
    if not colour:
        raise ValueError('it has no colour. Write one such as "#d55e00" in quotes, since # starts a comment.')
    if re.fullmatch(r"#[0-9a-fA-F]{6}", str(colour)) or not _can_ask_matplotlib():
        return colour
    from matplotlib.colors import is_color_like

    if not (isinstance(colour, str) and is_color_like(colour)) or colour.lower() == "none":
        raise ValueError(f'{colour!r} is not a colour. Write one such as "#d55e00", or a name such as teal.')
    return colour


class StyleSettings(Section):
    width: Annotated[values.Number, Field(ge=1, le=20), described("a width in inches, from 1 to 20")]
    font: Annotated[values.Text, AfterValidator(_installed_font)]
    font_size: Annotated[values.Number, Field(ge=4, le=36), described("a size in points, from 4 to 36")]
    colours: values.Entries[SamplerName, Annotated[str, BeforeValidator(_known_colour)]]
    formats: list[Annotated[str, one_of(*FORMATS)]]
    notes: bool

    def conflicts(self) -> Iterator[str]:
        least = _LEAST_WIDTH * self.font_size / DESIGN_FONT_SIZE
        if self.width < round(least, 2):
            yield (
                f"width: labels of {self.font_size:g} points need {least:.2f} inches, and would overprint in "
                f"{self.width:g}. Choose a greater width, or a smaller font_size."
            )
