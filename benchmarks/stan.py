"""The adaptive sampler against CmdStan, on a narrow, stretched peak. Prints a table of docs/adaptive.md."""

import argparse
import functools
import json
import resource
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import geosss as gs
from geosss.aliases import Array
from geosss.mcmc.chain import Chain, make_rng, uniform_start
from geosss.samplers.adaptive import Adaptive
from geosss.targets.peak import Peak

HERE = Path(__file__).resolve().parent
CMDSTAN = "cmdstan=2.39"
CHAINS, WANTED_ESS = 4, 10_000


class Run(NamedTuple):
    cpu_seconds: float
    x: Array  # (chain, draw, dim)
    evaluations: int  # after warm-up; gradients, for Stan


Sampler = Callable[[Peak, int, int], Run]  # of the peak, the draws and a seed


def build_model(environment: Path) -> Path:
    """Install CmdStan if need be, and compile the model with Stan's options for speed."""
    micromamba = shutil.which("micromamba")
    if micromamba is None:
        raise SystemExit("CmdStan is installed with micromamba, which is not on the PATH: install that first")
    cmdstan, source = environment / "bin" / "cmdstan", environment / "peak.stan"
    if not cmdstan.exists():
        subprocess.run([micromamba, "create", "-qy", "-p", environment, "-c", "conda-forge", CMDSTAN], check=True)
    if not source.exists() or source.read_text() != (HERE / "peak.stan").read_text():
        shutil.copy(HERE / "peak.stan", source)
    model = source.with_suffix("")
    make = ["make", "-s", "-C", cmdstan, "STANCFLAGS=--O1", "STAN_NO_RANGE_CHECKS=true", "PRECOMPILED_HEADERS=false"]
    subprocess.run([micromamba, "run", "-p", environment, *make, model], check=True, stdout=subprocess.DEVNULL)
    return model


def run_stan(model: Path, metric: str, peak: Peak, draws: int, seed: int) -> Run:
    seconds, points, gradients = 0.0, [], 0
    with tempfile.TemporaryDirectory() as folder:
        data, output = Path(folder) / "data.json", Path(folder) / "draws.csv"
        data.write_text(json.dumps({"d": peak.dim, "A": peak.A.tolist(), "b": peak.b.tolist()}))
        for chain in range(1, CHAINS + 1):
            command = [model, "sample", f"num_samples={draws}", "algorithm=hmc", f"metric={metric}", f"id={chain}"]
            command += ["random", f"seed={seed}", "data", f"file={data}", "output", f"file={output}", "sig_figs=12"]
            started = _children_seconds()
            subprocess.run(command, check=True, capture_output=True)
            seconds += _children_seconds() - started
            header, *rows = (line.split(",") for line in output.read_text().splitlines() if not line.startswith("#"))
            table = np.array(rows, dtype=float)
            points.append(table[:, header.index("x.1") :])
            gradients += int(table[:, header.index("n_leapfrog__")].sum())
    return Run(seconds, np.array(points), gradients)


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_adaptive(peak: Peak, draws: int, seed: int) -> Run:
    """Like Stan's chains: one after another, and with no diagnostics."""
    started, sampler, kept = time.process_time(), Adaptive(), []
    for rng in make_rng(seed).spawn(CHAINS):
        chain = Chain(sampler, peak, uniform_start(peak, len(peak.A), rng), rng)
        chain.burn_in(sampler.default_warmup(draws, len(peak.A)))
        kept.append(chain.run(draws))
    seconds = time.process_time() - started
    return Run(seconds, np.array([each.x for each in kept]), sum(int(each.evaluations.sum()) for each in kept))


def run_library(peak: Peak, draws: int, seed: int) -> Run:
    """As users call it: in threads, and with the checks behind its warnings."""
    started = time.process_time()
    result = gs.sample(peak, "adaptive", draws=draws, chains=CHAINS, seed=seed, progress=False)
    seconds = time.process_time() - started
    return Run(seconds, result.posterior["x"].to_numpy(), int(result.sample_stats["n_evals"].sum()))


def measure(sampler: Sampler, peak: Peak, draws: int, seed: int) -> tuple[float, float, float]:
    """The least ESS of y per evaluation, and the CPU seconds of warm-up and to the wanted ESS."""
    warmup, run = sampler(peak, 1, seed).cpu_seconds, sampler(peak, draws, seed)
    y = np.einsum("ij,cnj->icn", peak.rotation, run.x)
    ess = min(map(gs.relative_ess, y)) * CHAINS * draws
    return ess / run.evaluations, warmup, warmup + (run.cpu_seconds - warmup) * WANTED_ESS / ess


def main(environment: Path = HERE.parent / ".venv-stan", seeds: int = 3) -> None:
    model = build_model(environment.resolve())
    samplers: dict[str, tuple[Sampler, int]] = {
        "`adaptive`": (run_adaptive, 10_000),
        "`adaptive`, through `gs.sample`": (run_library, 10_000),
        "Stan, dense metric": (functools.partial(run_stan, model, "dense_e"), 4000),
        "Stan, diagonal metric": (functools.partial(run_stan, model, "diag_e"), 1000),
    }
    run_library(Peak(10), 1000, 0)  # compiles
    print("| Sampler | d | ESS per evaluation | Warm-up, s | To 10,000 effective draws, s | Over `adaptive` |")
    print("|---|--:|--:|--:|--:|--:|")
    for dim in (10, 50):
        totals = []
        for name, (sampler, draws) in samplers.items():
            runs = np.array([measure(sampler, Peak(dim), draws, seed) for seed in range(1, seeds + 1)])
            efficiency, warmup, total = np.median(runs, axis=0)
            totals.append(total)
            spread = f"{total:.3g} ({runs[:, 2].min():.3g} to {runs[:, 2].max():.3g})"
            print(f"| {name} | {dim} | {efficiency:.2g} | {warmup:.2g} | {spread} | {total / totals[0]:.1f}× |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--environment", type=Path, default=argparse.SUPPRESS, help="for CmdStan (.venv-stan)")
    parser.add_argument("--seeds", type=int, default=argparse.SUPPRESS, help="runs to take the median of (3)")
    warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
    main(**vars(parser.parse_args()))
