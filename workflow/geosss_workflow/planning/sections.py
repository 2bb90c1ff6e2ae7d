"""The page is made of sections, so that `experiments` and `leaderboard` can add theirs without building the paper."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geosss_workflow.provenance.contents import digest
from geosss_workflow.provenance.records import load_record
from geosss_workflow.undocumented import is_asked_for, local_copy

_TARGETS = {"paper": "all", "experiments": "experiments", "leaderboard": "leaderboard"}


class Sections:
    def __init__(self, workflow: Any, rules: Any, has_experiments: bool, warn: Callable[[str], None]) -> None:
        self._workflow, self._rules, self._has_experiments, self._warn = workflow, rules, has_experiments, warn

    @functools.cached_property
    def wanted(self) -> set[str]:
        """Those that this run brings up to date."""
        asked = {name for name, rule in _TARGETS.items() if is_asked_for(self._workflow, getattr(self._rules, rule))}
        return asked if asked and "paper" not in asked else asked | {"paper", "experiments"}

    def built(self) -> list[str]:
        names = [name for name in _TARGETS if name in self.wanted and (name != "experiments" or self._has_experiments)]
        return [self._output(name).section for name in names]

    @functools.cached_property
    def shown(self) -> dict[str, str]:
        """The files of those that it builds, and of earlier runs' while their records vouch for them."""
        found = {}
        for name, target in _TARGETS.items():
            output = self._output(name)
            file, record = (local_copy(self._workflow, each, {}) for each in (output.section, output.record))
            if name in self.wanted:
                if output.section in self.built():
                    found[name] = file
            elif (earlier := load_record(record)) and earlier.outputs == [digest(file)]:
                found[name] = file
            elif Path(file).is_file():
                self._warn(f"No record vouches for {file}, so the page leaves it out. The target {target} rebuilds it.")
        return found

    def _output(self, name: str) -> Any:
        return getattr(self._rules, f"write_{name}_section").output
