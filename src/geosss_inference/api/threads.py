"""Run chains side by side, where that is safe, with a progress bar."""

import os
import sys
import threading
import warnings
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import Any

import numba

from geosss.samplers.chain import Chain, Draws
from geosss.targets.base import Target
from geosss_inference.user_code.own_sampler import OwnSampler


def count_threads(chains: int) -> int:
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(chains, processors)


def targets_for_threads(target: Target, chains: int) -> list[Target]:
    """One for each chain. Two chains have the same one only if `run_chains` gives them the same thread."""
    threads = count_threads(chains) if target.is_compiled else 1
    targets = [target, *(target.unshared() for _ in range(threads - 1))]
    return [targets[n % threads] for n in range(chains)]


def run_chains(chains: Sequence[Chain], warmup: int, out: Draws, progress: bool | None) -> None:
    """Warm up each chain, and fill its row of `out`."""
    stop, lock = threading.Event(), threading.Lock()

    def run_in_turn(numbers: range) -> None:
        for n in numbers:
            chains[n].on_progress = report
            chains[n].burn_in(warmup)
            chains[n].fill(out.select(n))

    def report(steps: int) -> None:
        if stop.is_set():
            raise CancelledError
        with lock:
            bar.update(steps)

    chains[0].compile()  # in this thread, where Ctrl-C can interrupt it
    numbers, threads = range(len(chains)), count_threads(len(chains))
    with progress_bar(len(chains) * warmup + out.log_p.size, progress) as bar:
        if not chains[0].is_compiled or _may_enter_workqueue(chains[0]):
            run_in_turn(numbers)
            return
        with ThreadPoolExecutor(threads) as pool:
            try:
                futures = [pool.submit(run_in_turn, numbers[first::threads]) for first in range(threads)]
                for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                    future.result()
            finally:
                stop.set()


def _may_enter_workqueue(chain: Chain) -> bool:
    """That threading layer aborts the process if two threads enter code that has `parallel=True`. Ours has none."""
    if chain.target.is_frozen and not isinstance(chain.sampler, OwnSampler):
        return False
    try:
        return numba.threading_layer() == "workqueue"
    except ValueError:  # no such code has been compiled
        return False


def progress_bar(total: int, progress: bool | None, unit: str = "step") -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # without ipywidgets it warns, and falls back on text
        from tqdm.auto import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    shown = watched if progress is None else progress
    return tqdm(total=total, unit=unit, unit_scale=True, disable=not shown, delay=0 if progress else 1.0)
