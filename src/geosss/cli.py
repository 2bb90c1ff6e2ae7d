"""The `geosss` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from geosss import __version__
from geosss_structures.arguments import add_arguments

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow, config and data. A checkout has them beside src/.
PAPER = _PACKAGE / "paper" if (_PACKAGE / "paper").is_dir() else _PACKAGE.parent.parent


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments[:1] == ["paper"]:
        _become_snakemake(arguments[1:])
    options = _parser().parse_args(arguments)
    try:
        from geosss_structures.command import run  # late, which keeps --help and `geosss paper` quick

        run(options, shipped_entries=PAPER / "data")
    except (ValueError, OSError) as error:
        print(f"geosss: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _become_snakemake(arguments: list[str]) -> None:
    snakefile = PAPER / "workflow" / "Snakefile"
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile), *arguments])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="geosss", description="Geodesic slice sampling on the sphere.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("paper", help="rebuild the paper in this folder; takes snakemake's arguments, such as -c8")
    register = commands.add_parser("register", help="superpose two structures or tables of points")
    for each in (parser, register):
        each.add_argument("--version", action="version", version=f"geosss {__version__}")
    add_arguments(register)
    return parser


if __name__ == "__main__":
    sys.exit(main())
