"""Runs in the peers' environment, where `geosss` is the authors' package. Answers one JSON request a line."""

import importlib
import json
import sys
import time
from typing import Any

import numpy as np

_SAMPLERS = {
    "reject": "RejectionSphericalSliceSampler",
    "shrink": "ShrinkageSphericalSliceSampler",
    "rwmh": "MetropolisHastings",
    "mixture_mh": "MixtureRWMHIndependenceSampler",
    "hmc": "SphericalHMC",
}


def theirs(name: str) -> Any:
    module, _, attribute = f"geosss.{name}".rpartition(".")
    return getattr(importlib.import_module(module), attribute)


class Plain:
    """The plain function that benchmarks/library.py times."""

    def log_prob(self, x: Any) -> Any:
        return -50.0 * (x[-1] - 0.5) ** 2

    def gradient(self, x: Any) -> Any:
        gradient = np.zeros(x.size)
        gradient[-1] = -100.0 * (x[-1] - 0.5)
        return gradient


class Counting:
    def __init__(self, target: Any) -> None:
        self._target, self.gradient, self.calls = target, target.gradient, 0

    def log_prob(self, x: Any) -> Any:
        self.calls += 1
        return self._target.log_prob(x)


def build(spec: dict[str, Any]) -> Any:
    if "means" in spec:
        return theirs("MixtureModel")([theirs("VonMisesFisher")(np.array(mean)) for mean in spec["means"]])
    if "knots" in spec:
        curve = theirs("spherical_curve.SlerpCurve")(np.array(spec["knots"]))
        return theirs("distributions.CurvedVonMisesFisher")(curve, spec["kappa"])
    if "matrix" in spec:
        return theirs("Bingham")(np.array(spec["matrix"]))
    if "source" in spec:
        cloud, source = theirs("pointcloud.PointCloud"), np.array(spec["source"])
        clouds = cloud(np.array(spec["target"])), cloud(source, np.full(len(source), 1 / len(source)))
        return theirs("registration.CoherentPointDrift")(*clouds, sigma=spec["sigma"], omega=spec["omega"])
    return Plain()


def steps(target: dict[str, Any], method: str, start: list[float], stepsize: float, seconds: float) -> dict[str, float]:
    density = build(target)
    density = Counting(density) if method == "reject" else density
    sampler = theirs(_SAMPLERS[method])(density, np.array(start), 1, **({"stepsize": stepsize} if stepsize else {}))
    sampler.sample(1, 0)
    count, started = 0, time.process_time()
    while (spent := time.process_time() - started) < seconds:
        batch = 1 if method == "reject" else 10
        for _ in range(batch):
            next(sampler)
        count += batch
    return {"seconds": spent, "steps": count, "calls": getattr(density, "calls", 0)}


def densities(target: dict[str, Any], points: list[list[float]]) -> dict[str, Any]:
    density, started = build(target), time.process_time()
    values = [float(density.log_prob(point)) for point in np.array(points)]
    return {"seconds": time.process_time() - started, "values": values}


def coherent_point_drift(target: list[list[float]], source: list[list[float]]) -> dict[str, Any]:
    from pycpd import RigidRegistration

    fixed, moving, started = np.array(target), np.array(source), time.process_time()
    # Its outliers have the density 1 / len(fixed). In this unit, that is uniform in the bounding box, as ours are.
    centre, length = fixed.mean(axis=0), (np.ptp(fixed, axis=0).prod() / len(fixed)) ** (1 / 3)
    fixed, moving = (fixed - centre) / length, (moving - moving.mean(axis=0)) / length
    _, (_, rotation, shift) = RigidRegistration(X=fixed, Y=moving, w=0.4).register()  # its scale is not held against it
    return {"seconds": time.process_time() - started, "moved": ((moving @ rotation + shift) * length + centre).tolist()}


if __name__ == "__main__":
    answers, sys.stdout = sys.stdout, sys.stderr  # the peers may print
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps(globals()[request.pop("task")](**request)), file=answers, flush=True)
