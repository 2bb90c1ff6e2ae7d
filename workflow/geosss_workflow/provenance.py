"""Where a folder of results came from."""

import contextlib
import importlib.metadata
import json
import platform
import subprocess
from pathlib import Path
from typing import Any

import geosss
from geosss_workflow import WORKFLOW
from geosss_workflow.job import USAGE_PREFIX

_PACKAGES = ("snakemake", "numpy", "scipy", "numba", "llvmlite", "matplotlib", "biopython", "arviz")


def versions() -> dict[str, str]:
    found = {"geosss-workflow": geosss.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            found[package] = importlib.metadata.version(package)
    return found


def commit() -> str:
    """Asked only of our own checkout: an installed copy may lie inside someone else's."""
    if (WORKFLOW.parent / ".git").exists():
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            command = ["git", "describe", "--always", "--abbrev=12", "--dirty= with local changes"]
            return subprocess.run(command, cwd=WORKFLOW, capture_output=True, text=True, check=True).stdout.strip()
    return "unknown: not run from a git checkout"


def usage_by_rule(logs: Path) -> list[dict[str, Any]]:
    """From the last line of each finished job's log. The rules that draw figures count as one."""
    rules: dict[str, dict[str, Any]] = {}
    for log in logs.rglob("*.log"):
        last = "".join(log.read_text(encoding="utf-8", errors="replace").splitlines()[-1:])
        if last.startswith(USAGE_PREFIX) and last.endswith("}"):
            job = json.loads(last.removeprefix(USAGE_PREFIX))
            name = "draw_*" if job["rule"].startswith("draw_") else job["rule"]
            if name.startswith("sample_"):
                name += f" ({log.parent.parent.name})"
            rule = rules.setdefault(name, {"rule": name, "jobs": 0, "cpu_seconds": 0.0, "peak_mb": 0})
            rule.update(
                jobs=rule["jobs"] + 1,
                cpu_seconds=rule["cpu_seconds"] + job["cpu_seconds"],
                peak_mb=max(rule["peak_mb"], job["peak_mb"]),
            )
    return sorted(rules.values(), key=lambda rule: -rule["cpu_seconds"])
