"""The few things that we read of Snakemake and that it does not document. Without each, the workflow goes on."""

import contextlib
import shutil
from pathlib import Path
from typing import Any

_fetched: set[str] = set()


def config_sources(workflow: Any) -> tuple[list[Path], list[str]]:
    """Return the config's files, in the order in which they count, and the arguments that followed --config."""
    with contextlib.suppress(AttributeError):
        given = list(workflow.config_settings.configfiles)
        declared = [Path(file) for file in workflow.configfiles if file not in given]
        return declared + given, list(workflow.config_settings.config_args or ())
    return [], []


def runs_locally(workflow: Any) -> bool:
    """Return whether jobs run on this machine, whose memory and disk can then be checked."""
    return getattr(workflow, "local_exec", False)


def is_asked_for(workflow: Any, rule: Any) -> bool:
    """Return whether the command line names this rule as a target."""
    with contextlib.suppress(AttributeError):
        return rule.rule.name in workflow.dag_settings.targets
    return False


def local_copy(workflow: Any, pattern: Any, wildcards: Any) -> str:
    """Return the local path of a rule's file, after fetching it from the storage if there is one."""
    path = str(pattern).format(**wildcards)
    with contextlib.suppress(AttributeError, KeyError):
        if pattern.flags["storage_object"] and workflow.is_main_process and path not in _fetched:
            _fetched.add(path)
            file = pattern.apply_wildcards(dict(wildcards)) if "{" in pattern else pattern
            stored = file.flags["storage_object"]
            if stored.local_path().is_dir():
                shutil.rmtree(stored.local_path())
            stored.local_path().unlink(missing_ok=True)
            if stored.exists():
                stored.local_path().parent.mkdir(parents=True, exist_ok=True)
                stored.retrieve_object()
    return path
