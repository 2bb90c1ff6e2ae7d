"""Install CmdStan, compile the programs in stan_models, and run them."""

import json
import re
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array

HERE = Path(__file__).resolve().parent
ENVIRONMENT = HERE.parent / ".venv-stan"
CMDSTAN = "cmdstan=2.39"
CHAINS, WANTED_ESS = 4, 10_000


class Run(NamedTuple):
    """Four chains of any sampler, with their CPU times."""

    warmup_seconds: float
    draw_seconds: float
    x: Array  # (chain, draw, column)
    evaluations: int  # after warm-up; gradients, for Stan

    def seconds_to_wanted(self, ess: float) -> float:
        return self.warmup_seconds + self.draw_seconds * WANTED_ESS / ess


def build_program(environment: Path, name: str) -> Path:
    """Install CmdStan if need be, and compile the program with Stan's options for speed."""
    micromamba = shutil.which("micromamba")
    if micromamba is None:
        raise SystemExit("CmdStan is installed with micromamba, which is not on the PATH: install that first")
    environment = environment.resolve()
    cmdstan, program = environment / "bin" / "cmdstan", environment / name
    if not cmdstan.exists():
        subprocess.run([micromamba, "create", "-qy", "-p", environment, "-c", "conda-forge", CMDSTAN], check=True)
    source, text = program.with_suffix(".stan"), (HERE / "stan_models" / f"{name}.stan").read_text()
    if not source.exists() or source.read_text() != text:
        source.write_text(text)
    make = ["make", "-s", "-C", cmdstan, "STANCFLAGS=--O1", "STAN_NO_RANGE_CHECKS=true", "PRECOMPILED_HEADERS=false"]
    subprocess.run([micromamba, "run", "-p", environment, *make, program], check=True, stdout=subprocess.DEVNULL)
    return program


def run_stan(program: Path, data: Mapping[str, Any], columns: list[str], metric: str, draws: int, seed: int) -> Run:
    """`data` may hold starts of parameters too.

    Columns are named as ours are, like "W[0, 1]". A chain's CPU time is divided as Stan's own clock says.
    """
    seconds, points, gradients = np.zeros(2), [], 0
    with tempfile.TemporaryDirectory() as folder:
        given, output = Path(folder) / "data.json", Path(folder) / "draws.csv"
        given.write_text(json.dumps(data, default=np.ndarray.tolist))
        for chain in range(1, CHAINS + 1):
            command = [program, "sample", f"num_samples={draws}", "algorithm=hmc", f"metric={metric}", f"id={chain}"]
            command += ["random", f"seed={seed}", "data", f"file={given}", "output", f"file={output}", "sig_figs=12"]
            command += [f"init={given}"]
            started = _children_seconds()
            subprocess.run(command, check=True, capture_output=True)
            text = output.read_text()
            clock = np.array(re.findall(r" (\S+) seconds \((?:Warm-up|Sampling)\)", text), dtype=float)
            seconds += (_children_seconds() - started) * clock / clock.sum()
            header, *rows = (line.split(",") for line in text.splitlines() if not line.startswith("#"))
            table = np.array(rows, dtype=float)
            points.append(table[:, [header.index(_stan_name(column)) for column in columns]])
            gradients += int(table[:, header.index("n_leapfrog__")].sum())
    return Run(*seconds, np.array(points), gradients)


def _stan_name(column: str) -> str:
    name, _, index = column.partition("[")
    return ".".join([name, *(str(int(i) + 1) for i in re.findall(r"\d+", index))])


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
