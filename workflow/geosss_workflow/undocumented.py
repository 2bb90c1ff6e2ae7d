"""The few things that we read of Snakemake and that it does not document. Without each, the workflow goes on."""

import contextlib
from pathlib import Path
from typing import Any

_fetched: set[str] = set()


def config_sources(workflow: Any) -> tuple[list[Path], list[str]]:
    """The config's files in the order in which they count, and what followed --config, to check them as typed."""
    with contextlib.suppress(AttributeError):
        given = list(workflow.config_settings.configfiles)
        declared = [Path(file) for file in workflow.configfiles if file not in given]
        return declared + given, list(workflow.config_settings.config_args or ())
    return [], []


def runs_locally(workflow: Any) -> bool:
    """Only then is a config refused that asks for more than this machine has."""
    return getattr(workflow, "local_exec", False)


def is_asked_for(workflow: Any, rule: Any) -> bool:
    """Whether the command line names this rule. Only the page asks, and takes no for "build the paper"."""
    with contextlib.suppress(AttributeError):
        return rule.rule.name in workflow.dag_settings.targets
    return False


def local_copy(workflow: Any, pattern: Any, wildcards: Any) -> str:
    """Where to read a rule's file. From a storage it is fetched first; failing that, its job just runs again."""
    path = str(pattern).format(**wildcards)
    with contextlib.suppress(AttributeError, KeyError):
        if pattern.flags["storage_object"] and workflow.is_main_process and path not in _fetched:
            _fetched.add(path)
            file = pattern.apply_wildcards(dict(wildcards)) if "{" in pattern else pattern
            stored = file.flags["storage_object"]
            stored.local_path().unlink(missing_ok=True)
            if stored.exists():
                stored.local_path().parent.mkdir(parents=True, exist_ok=True)
                stored.retrieve_object()
    return path
