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
    try:
        if arguments[:1] == ["paper"]:
            if {"-h", "--help"} & set(arguments):
                print((PAPER / "workflow" / "help.txt").read_text("utf-8"), end="")
                return 0
            _become_snakemake(arguments[1:])
        options = _parser().parse_args(arguments)
        from geosss_structures.command import run  # late, which keeps --help and `geosss paper` quick

        run(options, shipped_entries=PAPER / "data")
    except (ValueError, OSError) as error:
        print(f"geosss: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _become_snakemake(arguments: list[str]) -> None:
    _check_config_files(arguments)
    snakefile = PAPER / "workflow" / "Snakefile"
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile), *arguments])


def _check_config_files(arguments: list[str]) -> None:
    """Raise ValueError for a config file that cannot be read, which Snakemake would report with a traceback."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="extend", type=Path, default=[])
    for file in parser.parse_known_args(arguments)[0].configfile:
        try:
            file.read_text(encoding="utf-8")
        except OSError as error:
            raise ValueError(f"cannot read the config file {file}: {error.strerror}") from None
        except UnicodeError:
            raise ValueError(f"the config file {file} is not in UTF-8: save it in that encoding") from None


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
