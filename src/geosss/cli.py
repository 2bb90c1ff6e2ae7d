"""The `geosss` command."""

import argparse
import dataclasses
import json
import math
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from geosss import __version__
from geosss.files.entries import canonical_code, find_entry, is_pdb_code
from geosss.files.storage import atomically, write_text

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
            role, metavar=role.upper(), help="a PDB, mmCIF, CSV, TSV, text or NPY file, or a PDB code"
        )
        register.add_argument(f"--{role}-chain", metavar="NAME", help="default: the first protein chain")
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
    from geosss.files.points import naming, output_suffix, read_cloud, write_cloud
    from geosss.files.structure import Structure
    from geosss.registration.superposition import FitWarning, register

    paths = [_locate(name, options.archive_url) for name in (options.target, options.source)]
    _check_outputs(options, paths)
    target_cloud, source_cloud = map(read_cloud, paths)
    with naming(paths[0]):
        target = target_cloud.points(options.target_chain, options.target_model)
    with naming(paths[1]):
        source = source_cloud.points(options.source_chain, options.source_model)
    if options.out:
        output_suffix(source_cloud, options.out)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the report says it
        fit = register(target, source, options.sigma, options.omega, options.seed)
    backbones = (isinstance(target_cloud, Structure), isinstance(source_cloud, Structure))
    report = {
        "target": options.target,
        "source": options.source,
        "n_target": len(target),
        "n_source": len(source),
    }
    report |= {name: _for_json(value) for name, value in vars(fit).items() if name != "responsibilities"}
    print(json.dumps(report, indent=2) if options.json else _as_text(report, " Å" * any(backbones)))

    if options.out:
        write_cloud(
            dataclasses.replace(source_cloud, xyz=source_cloud.xyz @ fit.rotation.T + fit.translation),
            options.out,
        )
    if options.plot:
        from matplotlib.figure import Figure

        from geosss.registration.plotting import draw_superposition

        figure = Figure(figsize=(7.2, 2.7), layout="constrained")
        moved, names = source @ fit.rotation.T + fit.translation, (paths[0].name[-30:], paths[1].name[-30:])
        draw_superposition(figure, target, source, moved, fit.responsibilities, names, backbones)
        with atomically(options.plot) as partial:
            figure.savefig(partial, dpi=250)
    return 0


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
    write_text(cache / f"{canonical_code(name)}.cif", text)
    return cache / f"{canonical_code(name)}.cif"


def _check_outputs(options: argparse.Namespace, inputs: list[Path]) -> None:
    if options.plot and options.plot.suffix.lower() not in _PLOT_SUFFIXES:
        raise ValueError(f"{options.plot}: end the plot's name with one of {', '.join(_PLOT_SUFFIXES)}")
    for path in filter(None, (options.out, options.plot)):
        if not path.parent.is_dir():
            raise FileNotFoundError(f"{path}: there is no folder {path.parent}. Create it first")
        if path.exists() and any(path.samefile(other) for other in inputs):
            raise ValueError(f"{path} is one of the inputs, and would be lost: choose another name")


def _for_json(value: Any) -> Any:
    if isinstance(value, float) and math.isnan(value):
        return None
    return value.tolist() if hasattr(value, "tolist") else value


def _as_text(report: dict[str, Any], unit: str) -> str:
    rotation = ("\n" + " " * 14).join(" ".join(f"{value:10.6f}" for value in row) for row in report["rotation"])
    rmsd = "" if report["rmsd"] is None else f", RMSD {report['rmsd']:.3g}{unit}"
    lines = {
        "verdict": f"{report['verdict']}. {report['message']}",
        "rotation": rotation,
        "translation": " ".join(f"{value:10.6g}" for value in report["translation"]) + unit,
        "spread": f"{report['rotation_spread']:.2g}° in rotation, {report['translation_spread']:.2g}{unit} in position",
        "matched": "{n_matched} pairs, of {n_target} target and {n_source} source points".format(**report) + rmsd,
        "log p": f"{report['log_prob']:.2f}",
        "starts": f"{report['n_agreeing']} of {report['n_starts']} agreed",
    }
    return "\n".join(f"{name:14}{text}" for name, text in lines.items())


if __name__ == "__main__":
    sys.exit(main())
