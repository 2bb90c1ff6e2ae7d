"""The CPU time to a first result in a new process, and to that of each further compiled function.

    python benchmarks/first_result.py [PYTHON ...]

Each PYTHON has a geosss of its own, such as a release. They take turns, so that all meet the same load.
"""

import json
import os
import statistics
import subprocess
import sys

_REPEATS = 3
_FIRST = """
import numba
import geosss as gs

def new_function(kappa):
    return numba.njit(lambda x: kappa * x[2] + x[0] * x[1])

gs.sample(new_function(10.0), dim=3, seed=0)
"""
_FURTHER = """
import json, time

times = {"A new process, to its first result": time.process_time()}

class OwnCompilation(numba.core.event.Listener):
    seconds = 0.0

    def on_start(self, event):
        if event.data["dispatcher"] is function:
            self.seconds -= time.process_time()

    def on_end(self, event):
        if event.data["dispatcher"] is function:
            self.seconds += time.process_time()

started, compilation, kappas = time.process_time(), OwnCompilation(), (11.0, 12.0)
with numba.core.event.install_listener("numba:compile", compilation):
    for function in map(new_function, kappas):
        gs.sample(function, dim=3, seed=0)
times["A further function, its own compilation"] = compilation.seconds / len(kappas)
times["A further function, beyond that"] = (time.process_time() - started - compilation.seconds) / len(kappas)
print(json.dumps(times))
"""


def run(python: str, code: str) -> tuple[str, float]:
    """Its output, and its CPU time."""
    environment = dict(os.environ)
    if python != sys.executable:
        environment.pop("PYTHONPATH", None)  # or it might import our geosss
    before = os.times()
    done = subprocess.run([python, "-P", "-c", code], env=environment, stdout=subprocess.PIPE, text=True, check=True)
    after = os.times()
    return done.stdout, after.children_user + after.children_system - before.children_user - before.children_system


def measure(python: str) -> dict[str, float]:
    return {"A new process, with its exit": run(python, _FIRST)[1]} | json.loads(run(python, _FIRST + _FURTHER)[0])


def main(pythons: list[str]) -> None:
    for python in pythons:
        run(python, _FIRST)  # warms the cache
    rounds = [[measure(python) for python in pythons] for _ in range(_REPEATS)]
    print(f"| CPU seconds, the median of {_REPEATS} | {' | '.join(pythons)} |")
    print("|---" * (len(pythons) + 1) + "|")
    for work in rounds[0][0]:
        medians = [statistics.median(times[work] for times in runs) for runs in zip(*rounds, strict=True)]
        print(f"| {work} | {' | '.join(f'{median:.3f}' for median in medians)} |")


if __name__ == "__main__":
    main(sys.argv[1:] or [sys.executable])
