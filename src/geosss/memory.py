"""The memory that this process may use. The workflow asks for it while planning, so this module avoids NumPy."""

import os
import resource
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

_PROCESS = Path("/proc/self")
_LIMIT_FILES = {"cgroup": ["memory.limit_in_bytes"], "cgroup2": ["memory.max", "memory.high"]}  # high throttles


def available_bytes() -> int:
    """Return the tightest of the machine's memory, the cgroup limits, `ulimit -v` and Slurm's allocation.

    Memory that other processes are using is not subtracted, so the answer is the same from one run to the next.
    """
    return min([psutil.virtual_memory().total, *_cgroup_limits(), *_address_space_left(), *_slurm_limits()])


def require_memory(needed: int, what: str) -> None:
    """Raise a ValueError that names `what` if `needed` bytes exceed the limit. Up to 16 MB pass unchecked."""
    if needed > 2**24 and needed > (available := available_bytes()):
        raise ValueError(
            f"{what} need about {needed / 2**30:,.1f} GB of memory, and this process may use "
            f"{available / 2**30:,.1f} GB. Ask for fewer"
        )


def _cgroup_limits() -> Iterator[int]:
    """Yield the memory limits of this process's control group and of its ancestors, which bind it too."""
    groups = {}
    for line in _read(_PROCESS / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _read(_PROCESS / "mountinfo").splitlines():
        mount, _, source = line.partition(" - ")
        version = source.partition(" ")[0]
        if version not in groups:
            continue
        root, folder = (field.replace(r"\040", " ") for field in mount.split(" ")[3:5])
        # A container may have only its own branch of the tree mounted.
        group = groups[version].relative_to(root) if groups[version].is_relative_to(root) else PurePosixPath()
        for level in (group, *group.parents):
            limits = [_read(Path(folder, level, name)).strip() for name in _LIMIT_FILES[version]]
            yield from map(int, filter(str.isdecimal, limits))


def _address_space_left() -> Iterator[int]:
    """Yield the limit of `ulimit -v`, if there is one, less the address space that is already mapped."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit != resource.RLIM_INFINITY:
        yield max(limit - psutil.Process().memory_info().vms, 0)


def _slurm_limits() -> Iterator[int]:
    """Yield the memory that Slurm allocated, since not every cluster enforces it through control groups."""
    for megabytes in (_count("SLURM_MEM_PER_NODE"), _count("SLURM_MEM_PER_CPU") * _count("SLURM_CPUS_ON_NODE")):
        if megabytes:  # zero means the whole node
            yield megabytes * 2**20


def _count(variable: str) -> int:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
