"""The `geosss` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from geosss import __version__
from geosss.files.entries import canonical_code, find_entry, is_pdb_code
from geosss.files.storage import write_text

if TYPE_CHECKING:  # at run time they are imported late, which keeps --help and `geosss paper` quick
    from geosss.files.points import Cloud
    from geosss.registration.report import Input
    from geosss.registration.superposition import Fit

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow, config and data. A checkout has them beside src/.
PAPER = _PACKAGE / "paper" if (_PACKAGE / "paper").is_dir() else _PACKAGE.parent.parent
_PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments[:1] == ["paper"]:
        _become_snakemake(arguments[1:])
    options = _parser().parse_args(arguments)
    try:
        return _register(options)
    except (ValueError, OSError) as error:
        print(f"geosss: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _become_snakemake(arguments: list[str]) -> None:
    snakefile = PAPER / "workflow" / "Snakefile"
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile), *arguments])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="geosss", description="Geodesic slice sampling on the sphere.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("paper", help="rebuild the paper in this folder; takes snakemake's arguments, such as -c8")
    register = commands.add_parser(
        "register",
        help="superpose two structures or tables of points",
        description="Find the rotation and translation that bring SOURCE onto TARGET, with no known correspondence.",
        epilog="Exit status: 0 if a fit is reported, whatever its verdict; 1 for bad input; 2 for bad usage.",
    )
    for each in (parser, register):
        each.add_argument("--version", action="version", version=f"geosss {__version__}")
    for role in ("target", "source"):
        register.add_argument(
            role, metavar=role.upper(), help="a PDB, mmCIF, PQR, CSV, TSV, text or NPY file, or a PDB code"
        )
        register.add_argument(
            f"--{role}-chain",
            metavar="NAMES",
            help="such as A, or A,B, or all (default: the first protein chain, else RNA or DNA)",
        )
        register.add_argument(f"--{role}-model", metavar="N", type=int, help="default: the first")
    register.add_argument("--sigma", type=float, default=1.0, help="how far matching points lie apart (default: 1 Å)")
    register.add_argument(
        "--omega", type=float, default=0.4, help="the share of target points with no match (default: 0.4)"
    )
    register.add_argument("--seed", type=int, default=0, help="default: 0")
    register.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="write the whole moved source, in the format of FILE's suffix",
    )
    register.add_argument(
        "--plot", type=Path, metavar="FILE", help=f"draw the superposition ({', '.join(_PLOT_SUFFIXES)})"
    )
    register.add_argument("--json", action="store_true", help="print the report as JSON")
    register.add_argument("--archive-url", metavar="URL", help="where to fetch PDB codes from (default: RCSB)")
    return parser


def _register(options: argparse.Namespace) -> int:
    from geosss.files.move import Move
    from geosss.files.output import check_suffix, notes_on_output, write_cloud
    from geosss.files.points import read_cloud
    from geosss.registration.report import as_json, as_text, notes_on_chains
    from geosss.registration.superposition import FitWarning, register

    paths = [_locate(name, options.archive_url) for name in (options.target, options.source)]
    _check_outputs(options, paths)
    clouds = [read_cloud(path) for path in paths]
    target, source = _choose_points(options, paths, clouds)
    if options.out:
        check_suffix(clouds[1], options.out)
    notes = notes_on_chains(target) + notes_on_chains(source)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the report says it
        try:
            fit = register(target.xyz, source.xyz, options.sigma, options.omega, options.seed)
        except ValueError as error:  # a peptide may be too small to fit at all
            raise ValueError("\n".join([str(error), *notes])) from None
    if options.out:
        notes += notes_on_output(clouds[1], options.out)
    print(as_json(fit, target, source, notes) if options.json else as_text(fit, target, source, notes, options.sigma))

    if options.out:
        write_cloud(clouds[1], options.out, Move(fit.rotation, fit.translation))
    if options.plot:
        _plot(fit, target, source, paths, options.plot)
    return 0


def _choose_points(options: argparse.Namespace, paths: list[Path], clouds: list["Cloud"]) -> list["Input"]:
    from geosss.files.points import naming
    from geosss.files.polymer import NUCLEOTIDE_ATOMS, coarsest_first
    from geosss.files.structure import Structure
    from geosss.registration.report import Input

    def choose(role: str, path: Path, cloud: "Cloud", nucleotide_atoms: Sequence[str]) -> Input:
        name, chain, model = (getattr(options, role + option) for option in ("", "_chain", "_model"))
        with naming(path):
            if not isinstance(cloud, Structure):
                return Input(role, name, cloud.points(chain, model), None)
            trace = cloud.trace(chain, model, nucleotide_atoms)
            return Input(role, name, trace.xyz, trace)

    sides = list(zip(("target", "source"), paths, clouds, strict=True))
    first = [choose(*side, NUCLEOTIDE_ATOMS) for side in sides]
    # Like must be matched with like, so a model of phosphorus alone decides for both.
    order = coarsest_first(atom for side in first if side.trace for atom in side.trace.atoms)
    return first if order == NUCLEOTIDE_ATOMS else [choose(*side, order) for side in sides]


def _plot(fit: "Fit", target: "Input", source: "Input", inputs: list[Path], path: Path) -> None:
    os.environ["MPLBACKEND"] = "agg"  # Jupyter names a backend that Matplotlib cannot import outside a notebook
    from geosss.files.polymer import bonds_along
    from geosss.registration.plotting import draw_superposition, saved_figure

    moved = source.xyz @ fit.rotation.T + fit.translation
    names = inputs[0].name[-30:], inputs[1].name[-30:]
    bonds = [bonds_along(side.trace.atoms, side.xyz) if side.trace else None for side in (target, source)]
    ends = ("first", "last")
    if source.trace and len(source.trace.chains) == 1:
        ends = ("N-terminus", "C-terminus") if source.trace.atoms[0].name == "CA" else ("5′", "3′")
    with saved_figure(path) as figure:
        draw_superposition(figure, target.xyz, source.xyz, moved, fit.responsibilities, names, bonds, ends)


def _locate(name: str, url: str | None) -> Path:
    """The file of this name, or else the entry with this code: from data/, the cache or the archive."""
    from geosss.files.archive import DEFAULT_URL, download_entry

    path = Path(name).expanduser()
    if path.exists() and not path.is_dir():
        return path
    if not is_pdb_code(name):
        raise FileNotFoundError(f"{name} is not a file, nor a PDB code such as 1AKE")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "geosss"
    if found := find_entry(name, [Path("data"), PAPER / "data", cache]):
        return found
    text = download_entry(name, url or DEFAULT_URL, timeout=30, retries=2, by_hand=Path("data"))
    cache.mkdir(parents=True, exist_ok=True)
    path = cache / f"{canonical_code(name)}.cif"
    write_text(path, text)
    return path


def _check_outputs(options: argparse.Namespace, inputs: list[Path]) -> None:
    if options.plot and options.plot.suffix.lower() not in _PLOT_SUFFIXES:
        raise ValueError(f"{options.plot}: end the plot's name with one of {', '.join(_PLOT_SUFFIXES)}")
    for path in filter(None, (options.out, options.plot)):
        if not path.parent.is_dir():
            raise FileNotFoundError(f"{path}: there is no folder {path.parent}. Create it first")
        if path.exists() and any(path.samefile(other) for other in inputs):
            raise ValueError(f"{path} is one of the inputs, and would be lost: choose another name")


if __name__ == "__main__":
    sys.exit(main())
