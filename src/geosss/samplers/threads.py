"""Run chains side by side in threads, where that is safe."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numba

from geosss.jit.cache import is_ours
from geosss.samplers.chain import Chain
from geosss.targets.base import Target


def count_threads(chains: int) -> int:
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(chains, processors)


def targets_for_threads(target: Target, chains: int) -> list[Target]:
    """Return a target for each chain. Two chains get the same one only if `for_each` gives them the same thread."""
    threads = count_threads(chains) if target.is_compiled else 1
    targets = [target, *(target.unshared() for _ in range(threads - 1))]
    return [targets[n % threads] for n in range(chains)]


def for_each(chains: Sequence[Chain], work: Callable[[int], object]) -> None:
    """Call `work` with the index of each chain. An exception, or Ctrl-C, stops all chains."""

    def work_in_turn(indices: range) -> None:
        for n in indices:
            work(n)

    chains[0].compile()  # in this thread, where Ctrl-C can interrupt it
    indices, threads = range(len(chains)), count_threads(len(chains))
    if threads == 1 or not _runs_in_parallel(chains[0]):
        work_in_turn(indices)
        return
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(work_in_turn, indices[first::threads]) for first in range(threads)]
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
        except BaseException:
            for chain in chains:
                chain.is_cancelled = True
            raise


def warm_up_together(chains: Sequence[Chain], steps: int) -> None:
    """Run their sampler's warm-up on all these chains at once, and keep no draw."""

    def run_window(length: int) -> None:
        for_each(chains, lambda n: chains[n].run_window(length))

    chains[0].compile()
    chains[0].progress.begin("warming up", len(chains) * steps)
    for length in chains[0].sampler.warm_up(chains, steps):
        run_window(length)


def _runs_in_parallel(chain: Chain) -> bool:
    """Return whether the chain releases Python's lock, and can share the process with another like it."""
    if not (chain.is_compiled and chain.target.is_compiled):
        return False
    if chain.target.is_frozen and is_ours(type(chain.kernel)):
        return True
    try:
        # That layer aborts the process if two threads enter a user's code that has `parallel=True`.
        return numba.threading_layer() != "workqueue"
    except ValueError:  # no such code has been compiled
        return True
