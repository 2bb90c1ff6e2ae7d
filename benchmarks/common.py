"""What the benchmarks share: the peers, the paper's targets, and a way to time a step."""

import functools
import json
import os
import subprocess
import time
import venv
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geosss.samplers.chain import Chain, make_rng
from geosss_structures.files.points import read_points
from geosss_structures.posterior.registration import RigidRegistration
from geosss_workflow.planning.plan import Plan
from geosss_workflow.reporting.markup import markdown_table
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.build import build_target

ROOT = Path(__file__).resolve().parent.parent
PLAN = Plan(load_config({}))
KINASE = tuple(read_points(ROOT / "data" / f"{code}.cif") for code in ("1AKE", "4AKE"))
BEST_ROTATION = np.array([0.50327, -0.50720, 0.45982, -0.52729])


@functools.cache
def _peer_process() -> Any:
    """The authors' package has our import name, so it lives in an environment of its own."""
    folder, requirements = ROOT / ".venv-peers", ROOT / "benchmarks" / "peer_requirements.txt"
    python, ready = folder / "bin" / "python", folder / "ready"
    if not ready.exists() or ready.read_text() != requirements.read_text():
        venv.create(folder, clear=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--requirement", requirements], check=True)
        ready.write_text(requirements.read_text())
    command = [python, "-I", ROOT / "benchmarks" / "peer_process.py"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ)


def ask_peer(task: str, **arguments: Any) -> dict[str, Any]:
    peer = _peer_process()
    print(json.dumps({"task": task, **arguments}, default=np.ndarray.tolist), file=peer.stdin, flush=True)
    if not (answer := peer.stdout.readline()):
        raise RuntimeError(f"the peer failed at {task!r}: see its traceback above")
    return json.loads(answer)


def paper_target(study: str, setting: str = "fixed") -> tuple[Any, dict[str, Any]]:
    """Our target, and its description for the peer."""
    spec = PLAN.setting(study, setting).target
    if spec.kind == "registration":
        target = build_target(spec, KINASE)
        return target, spec.about() | {"target": target.target_points, "source": target.source_points}
    target = build_target(spec)
    if spec.kind == "curve":
        return target, {"knots": target.curve.knots, "kappa": target.kappa}
    return target, {"matrix": target.A} if spec.kind == "bingham" else {"means": target.means(target.dim)}


def for_peer(x: Any, target: Any) -> Any:
    """Their quaternions are scalar-last."""
    return np.roll(x, -1, axis=-1) if isinstance(target, RigidRegistration) else x


def warm_chain(sampler: Any, target: Any, burn_in: int = 3000) -> Chain:
    rng = make_rng(0)
    start = BEST_ROTATION if isinstance(target, RigidRegistration) else target.choose_start(rng)
    chain = Chain(sampler, target, start, rng)
    chain.burn_in(burn_in)
    return chain


def step_cost(chain: Chain, steps: int) -> tuple[float, float]:
    """CPU seconds and evaluations per step."""
    chain.cpu_seconds = 0.0
    evaluations = sum(int(block.evaluations.sum()) for block in chain.blocks(steps))
    return chain.cpu_seconds / steps, evaluations / steps


def peer_step_cost(
    chain: Chain, target: Any, spec: dict[str, Any], method: str, evaluations: float, seconds: float
) -> float:
    """CPU seconds a step, from the state and step size that our chain has reached.

    The ideal sampler's tries have a heavy tail that a short run misses. So its cost is the peer's time
    for a try, times the mean tries of our long run of the same algorithm.
    """
    run = ask_peer(
        "steps",
        target=spec,
        method=method,
        start=for_peer(chain.x, target),
        stepsize=chain.stepsize,
        seconds=seconds,
    )
    return run["seconds"] / run["calls"] * (evaluations + 1) if method == "reject" else run["seconds"] / run["steps"]


def cpu_seconds(work: Callable[[], Any]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def show(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(f"\n## {title}\n\n{markdown_table(header, rows, text_columns=1)}", end="", flush=True)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:,.0f} {unit}" if seconds >= 1000 * size else f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.0f} ns"
