"""Prints the tables of docs/performance.md. The default parts take about half an hour, half of it for `paper`."""

import argparse
import importlib
import os
import sys
import warnings
from pathlib import Path

PARTS = ("steps", "library", "superposition", "scaling", "paper")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="make the cold runs in this new folder, and keep it")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()!r}: choose from {', '.join(PARTS)}")
    if options.keep and options.keep.exists():
        parser.error(f"{options.keep} exists, and a run in it would not be cold: name a new folder")

    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # idle threads would count as CPU time
    warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
    sys.path.append(str(Path(__file__).resolve().parent.parent / "workflow"))
    from geosss_workflow.job import processor

    print(f"# {processor()}, {os.cpu_count()} cores, Python {sys.version.split()[0]}")
    for part in options.parts or PARTS:
        arguments = [options.keep and options.keep.resolve()] if part == "paper" else []
        importlib.import_module(part).main(*arguments)


if __name__ == "__main__":
    main()
