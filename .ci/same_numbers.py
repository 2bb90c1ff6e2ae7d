"""Usage: same_numbers.py EXPECTED FOUND. Fails unless each stored result in FOUND is that in EXPECTED, times aside."""

import sys
from pathlib import Path

import numpy as np

TIMED_FIGURE = "fig04_success"
COSTS = ("success", "checkpoint_costs")  # in steps, evaluations and seconds


def arrays(path: Path) -> dict[str, bytes]:
    with np.load(path) as stored:
        names = set(stored) - {"about", "cpu_seconds"}
        return {name: (stored[name][..., :2] if name in COSTS else stored[name]).tobytes() for name in names}


def main(expected: Path, found: Path) -> None:
    stored = [path.relative_to(found) for path in found.rglob("*.npz")]
    stored = [name for name in stored if name.parts[0] != "history"]
    drawn = [path.relative_to(found) for path in found.glob("figure_data/fig*.csv")]
    if not stored or not drawn:
        sys.exit(f"{found} has no results to compare")
    differing = [name for name in stored if arrays(found / name) != arrays(expected / name)]
    for name in drawn:
        if name.stem != TIMED_FIGURE and (found / name).read_bytes() != (expected / name).read_bytes():
            differing.append(name)
    if differing:
        sys.exit(f"These differ between {expected} and {found}: {', '.join(map(str, differing))}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
