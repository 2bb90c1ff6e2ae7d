"""The page is made of sections, so that `experiments` and `leaderboard` can add theirs without building the paper."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geosss_workflow import located
from geosss_workflow.planning.plan import Plan
from geosss_workflow.provenance.contents import data_digest, digest
from geosss_workflow.provenance.density_check import DensityCheck
from geosss_workflow.provenance.records import Record, Sources, load_record, settings_of, why_sources_differ
from geosss_workflow.stored import load_json
from geosss_workflow.undocumented import is_asked_for, local_copy

# The target that builds each section, by the section's name.
_TARGETS = {"paper": "all", "settle": "settle", "experiments": "experiments", "leaderboard": "leaderboard"}


class Sections:
    def __init__(self, workflow: Any, rules: Any, plan: Plan, warn: Callable[[str], None]) -> None:
        self._workflow = workflow
        self._rules = rules
        self._plan = plan
        self._warn = warn

    @functools.cached_property
    def wanted(self) -> set[str]:
        """The names of the sections that this run brings up to date."""
        asked = {name for name, rule in _TARGETS.items() if is_asked_for(self._workflow, getattr(self._rules, rule))}
        return asked if asked and "paper" not in asked else asked | {"paper", "experiments"}

    def built(self) -> list[str]:
        """Return the files of the sections that this run builds."""
        return [self._output(name).section for name in _TARGETS if self._is_built(name)]

    @functools.cached_property
    def shown(self) -> dict[str, str]:
        """The file of each section on the page: those that this run builds, and earlier runs' that are current."""
        names = [name for name in _TARGETS if self._is_built(name) or self._is_from_an_earlier_run(name)]
        return {name: self._file(name, "section") for name in names if name not in self.left_out}

    @functools.cached_property
    def left_out(self) -> dict[str, str]:
        """For each section of an earlier run that is not current, the target that builds it again."""
        found = {}
        for name in filter(self._is_from_an_earlier_run, _TARGETS):
            try:
                why = self._why_outdated(name)
            except Exception as error:
                why = f"could not be checked ({type(error).__name__}: {error})"
            if why:
                found[name] = _TARGETS[name]
                self._warn(f"The page leaves out its {name} section, which {why}. The target {found[name]} renews it.")
        return found

    def _is_built(self, name: str) -> bool:
        return name in self.wanted and (name != "experiments" or bool(self._plan.config["experiments"]))

    def _is_from_an_earlier_run(self, name: str) -> bool:
        return name not in self.wanted and Path(self._file(name, "section")).is_file()

    def _why_outdated(self, name: str) -> str | None:
        record = load_record(self._file(name, "record"))
        if record is None:
            return "has no record that this version can check"
        if any(record.outputs[output] != digest(self._file(name, output)) for output in ("section", "sources")):
            return "is not what its job made"
        records = [record, *load_json(self._file(name, "sources"), Sources).records]
        for each in records:
            if why := self._why_settings_differ(each) or why_sources_differ(each) or _why_given_files_differ(each):
                return why
        check = DensityCheck(each.density for each in records)
        return next(filter(None, (check.why_changed(each.density) for each in records)), None)

    def _why_settings_differ(self, record: Record) -> str | None:
        """Compare a sampling job with today's of the same name. One that today's config lacks is left as it is."""
        if earlier := record.settings.get("job"):
            key = earlier["study"], earlier["setting"], earlier["sampler"]
            job = self._plan.jobs.get(key) or self._plan.entries.get(key)
            if job and data_digest(settings_of({"job": job})["job"]) != data_digest(earlier):
                return f"was made with other settings ({job.name})"
        return None

    def _file(self, name: str, output: str) -> str:
        return local_copy(self._workflow, getattr(self._output(name), output), {})

    def _output(self, name: str) -> Any:
        return getattr(self._rules, f"write_{name}_section").output


def _why_given_files_differ(record: Record) -> str | None:
    for name, content in record.given_files.items():
        if digest(located(name)) != content:
            return f"was made from other inputs ({name})"
    return None
