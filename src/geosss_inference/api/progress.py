"""The progress bar of a long call."""

import contextlib
import sys
from collections.abc import Iterator
from typing import Any

from geosss.jit.cache import ON_COMPILE
from geosss.samplers.chain import Progress
from geosss_inference.api.announcements import ignoring

_COMPILING = "geosss is compiling this method's loop. That is needed once, and is then kept on disk."


def progress_bar(total: int | None, progress: bool | None, unit: str = "step") -> Any:
    """Return a tqdm bar. With `progress=None` it shows only in a terminal or a notebook, and after a second."""
    with ignoring("IProgress not found"):  # without ipywidgets it falls back on text
        from tqdm.auto import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    shown = watched if progress is None else progress
    # With `miniters=0` its clock goes on in a stage that makes no steps.
    return tqdm(total=total, unit=unit, unit_scale=True, miniters=0, disable=not shown, delay=0 if progress else 1.0)


class StageBar(Progress):
    """One bar that names the stage of a run, and counts its steps."""

    def __init__(self, bar: Any) -> None:
        self._bar = bar

    def begin(self, stage: str, steps: int | None = None) -> None:
        self._bar.set_description(stage, refresh=False)
        self._bar.total = None if steps is None else self._bar.n + steps
        if not self._bar.disable and self._bar.format_dict["elapsed"] >= self._bar.delay:
            self._bar.refresh()

    def advance(self, steps: int) -> None:
        self._bar.update(steps)


@contextlib.contextmanager
def showing(progress: bool | None) -> Iterator[Progress]:
    """Yield the observer of a run. Unless `progress` is False, a loop of steps that has to be compiled is announced."""

    def announce(name: str) -> None:
        if name == "_advance" and progress is not False and sys.stderr is not None:
            bar.write(_COMPILING, sys.stderr)

    token = ON_COMPILE.set(announce)
    try:
        with progress_bar(None, progress) as bar:
            yield StageBar(bar)
    finally:
        ON_COMPILE.reset(token)
