"""Whether a user's density still has the values that it had when it was sampled.

A density may get its data from a database, a subprocess or the environment, where no list of opened files sees them.
Its values show a change whatever its source. They are computed in a process of their own, so that the user's code
can neither disturb nor end the process that asks.
"""

import json
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosss_workflow import CORE, WORKFLOW, WORKING_FOLDER
from geosss_workflow.provenance.contents import data_digest

_PROGRAM = """
import sys
sys.path += sys.argv[2:]
from geosss_workflow.studies.density_probe import evaluate_file
evaluate_file(sys.argv[1])
"""
_TIMEOUT_SECONDS = 600
# The room for another processor's rounding, as a share of log p in double and in single precision.
_DOUBLE_ROUNDING = 1e-12
_SINGLE_ROUNDING = 1e-5
_NEGLIGIBLE = 1e-6  # a change of log p that no chain could show


@dataclass(frozen=True)
class DensityValues:
    target: Mapping[str, Any]  # the config's keys of the target, but for `kind`
    points: list[list[float]]
    log_p: list[float | None]  # None where the density is zero or raises an error


class DensityCheck:
    """Checks densities. The points of all `expected` ones that have the same target are evaluated in one process."""

    def __init__(self, expected: Iterable[DensityValues | None] = ()) -> None:
        self._expected = list(filter(None, expected))
        self._verdicts: dict[str, str | None] = {}

    def why_changed(self, density: DensityValues | None) -> str | None:
        """Say why the recorded values do not hold now, or return None if they do or there are none."""
        if density is None:
            return None
        if _key(density) not in self._verdicts:
            target = data_digest(density.target)
            self._check([density, *(each for each in self._expected if data_digest(each.target) == target)])
        return self._verdicts[_key(density)]

    def _check(self, densities: Sequence[DensityValues]) -> None:
        unique = {_key(density): density for density in densities}
        file = densities[0].target["file"]
        try:
            values = _evaluate(densities[0].target, [density.points for density in unique.values()])
        except (OSError, ValueError, subprocess.SubprocessError):
            self._verdicts |= dict.fromkeys(unique, f"could not be checked, since evaluating {file} failed")
            return
        for (key, density), now in zip(unique.items(), values, strict=True):
            self._verdicts[key] = None if agree(density.log_p, now) else f"was made when {file} gave other values"


def agree(recorded: Sequence[float | None], now: Sequence[float | None]) -> bool:
    """Return whether two lists of log p differ by no more than rounding."""
    if [value is None for value in recorded] != [value is None for value in now]:
        return False
    pairs = [(old, new) for old, new in zip(recorded, now, strict=True) if old is not None and new is not None]
    highest = max((old for old, _ in pairs), default=0.0)
    is_single = all(_fits_single_precision(value) for pair in pairs for value in pair)
    rounding = _SINGLE_ROUNDING if is_single else _DOUBLE_ROUNDING
    # Far below the highest value, formulas are often ill-conditioned, and no chain goes there.
    return all(abs(new - old) <= rounding * abs(old) + _NEGLIGIBLE * (1 + highest - old) for old, new in pairs)


def _fits_single_precision(value: float) -> bool:
    return abs(value) < 1e38 and struct.unpack("f", struct.pack("f", value))[0] == value


def _key(density: DensityValues) -> str:
    return data_digest(vars(density))


def _evaluate(target: Mapping[str, Any], groups: list[list[list[float]]]) -> list[list[float | None]]:
    """Return log p at each group of points, from a new process."""
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "question.json"), Path(folder, "answer.json")
        question.write_text(json.dumps({"target": target, "groups": groups, "answer": str(answer)}))
        subprocess.run(
            [sys.executable, "-P", "-c", _PROGRAM, question, CORE.parent, WORKFLOW],
            cwd=WORKING_FOLDER,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=_TIMEOUT_SECONDS,
            check=True,
        )
        return json.loads(answer.read_text())
