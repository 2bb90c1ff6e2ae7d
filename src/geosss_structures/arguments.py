"""The arguments of `geosss register`. They need no NumPy, which keeps --help quick."""

import argparse
from pathlib import Path

PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Find the rotation and translation that bring SOURCE onto TARGET, with no known correspondence."
    )
    parser.epilog = "Exit status: 0 if a fit is reported, whatever its verdict; 1 for bad input; 2 for bad usage."
    for role in ("target", "source"):
        parser.add_argument(
            role, metavar=role.upper(), help="a PDB, mmCIF, PQR, CSV, TSV, text or NPY file, or a PDB code"
        )
        parser.add_argument(
            f"--{role}-chain",
            metavar="NAMES",
            help="such as A, or A,B, or all (default: the first protein chain that is no peptide, else RNA or DNA)",
        )
        parser.add_argument(f"--{role}-model", metavar="N", type=int, help="default: the first")
    parser.add_argument("--sigma", type=float, default=1.0, help="how far matching points lie apart (default: 1 Å)")
    parser.add_argument(
        "--omega", type=float, default=0.4, help="the share of target points with no match (default: 0.4)"
    )
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="write the whole moved source, in the format of FILE's suffix",
    )
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help=f"draw the superposition ({', '.join(PLOT_SUFFIXES)})"
    )
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    parser.add_argument("--archive-url", metavar="URL", help="where to fetch PDB codes from (default: RCSB)")
