"""The progress bar of a long call."""

import sys
import warnings
from typing import Any


def progress_bar(total: int, progress: bool | None, unit: str = "step") -> Any:
    """Return a tqdm bar. With `progress=None` it shows only in a terminal or a notebook, and after a second."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # without ipywidgets it warns, and falls back on text
        from tqdm.auto import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    shown = watched if progress is None else progress
    return tqdm(total=total, unit=unit, unit_scale=True, disable=not shown, delay=0 if progress else 1.0)
