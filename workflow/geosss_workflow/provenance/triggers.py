"""How Snakemake learns that a result is outdated, which files' times alone cannot tell it.

Each rule has one more input, its trigger. While the job's record agrees with what is asked for, the trigger is
ancient. Otherwise it is written afresh, and Snakemake runs the job as it would for any input that is new.
"""

import os
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosss_workflow import WORKFLOW
from geosss_workflow.provenance.records import load_record, recorded_files, trigger_of, why_outdated
from geosss_workflow.undocumented import local_copy


@dataclass(frozen=True)
class Outdated:
    rule: str
    output: str  # its first
    params: Mapping[str, Any]


class Triggers:
    def __init__(self, workflow: Any, rules: Any, say: Callable[[str], None]) -> None:
        self._workflow, self._rules, self._say = workflow, rules, say
        self._rules_text = "".join(path.read_text("utf-8") for path in WORKFLOW.glob("rules/*.smk"))
        self._seen: set[Path] = set()
        self.outdated: dict[Path, Outdated] = {}  # among the jobs behind this run's targets, by their triggers

    def of(self, name: str, wildcards: Any) -> Path:
        """The trigger of this rule's job, which is then among the `outdated` if it has to run."""
        rule = getattr(self._rules, name)
        trigger = trigger_of(str(rule.output.record).format(**wildcards))
        if trigger in self._seen:
            return trigger
        self._seen.add(trigger)
        outputs = [Path(str(pattern).format(**wildcards)) for pattern in (*rule.output, rule.benchmark)]
        record, params = local_copy(self._workflow, rule.output.record, wildcards), _evaluated(rule.params, wildcards)
        why = self._why_outdated(name, wildcards, record, params)
        trigger.parent.mkdir(parents=True, exist_ok=True)
        if why or not trigger.exists():
            trigger.write_text(f"{time.time_ns()}\n")  # Snakemake ignores a newer file whose checksum it knows
        if why:
            self.outdated[trigger] = Outdated(name, str(outputs[0]), params)
            if outputs[0].exists():
                self._say(f"{outputs[0]} {why}.")
            for output in filter(Path.exists, outputs):
                if not 0 < output.stat().st_mtime < trigger.stat().st_mtime:  # Snakemake would take it for current
                    os.utime(output, (1, 1))
        return trigger

    def _why_outdated(self, name: str, wildcards: Any, path: str, params: Mapping[str, Any]) -> str | None:
        rule, record = getattr(self._rules, name), load_record(path)
        if record is None:
            return "has no record of what made it"
        if record.script != self._script_of(name):
            return "was made by another script"
        inputs = _evaluated({name: each for name, each in rule.input.items() if name != "trigger"}, wildcards)
        inputs_here, outputs_here = (
            [local_copy(self._workflow, file, wildcards) for file in recorded_files(files)]
            for files in (inputs, rule.output)
        )
        return why_outdated(record, params, inputs_here, outputs_here)

    def _script_of(self, name: str) -> str | None:
        """From the rule's text, since `rules` does not tell."""
        if original := re.search(rf"^use rule (\w+) as {name} ", self._rules_text, re.MULTILINE):
            return self._script_of(original[1])
        found = re.search(rf'^rule {name}:.*?script:\s*"../scripts/(.*?)"', self._rules_text, re.MULTILINE | re.DOTALL)
        return found[1] if found else None


def _evaluated(named: Mapping[str, Any], wildcards: Any) -> dict[str, Any]:
    return {name: value(wildcards) if callable(value) else value for name, value in named.items()}
