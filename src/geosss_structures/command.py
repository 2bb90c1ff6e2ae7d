"""`geosss register`: from two names to a report, a moved file and a plot."""

import argparse
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from geosss.storage import write_text
from geosss_structures.arguments import PLOT_SUFFIXES
from geosss_structures.files.archive import DEFAULT_URL, download_entry
from geosss_structures.files.entries import canonical_code, find_entry, is_pdb_code
from geosss_structures.files.move import Move
from geosss_structures.files.output import check_suffix, notes_on_output, write_cloud
from geosss_structures.files.points import Cloud, read_cloud
from geosss_structures.files.polymer import NUCLEOTIDE_ATOMS, bonds_along, coarsest_first
from geosss_structures.files.raw import naming
from geosss_structures.files.structure import Structure, describe_obsolete
from geosss_structures.superposition.fit import Fit, FitWarning, register
from geosss_structures.superposition.report import Input, as_json, as_text, notes_on_chains


def run(options: argparse.Namespace, shipped_entries: Path) -> None:
    paths = [_locate(name, options.archive_url, shipped_entries) for name in (options.target, options.source)]
    _check_outputs(options, paths)
    clouds = [read_cloud(path) for path in paths]
    target, source = _choose_points(options, paths, clouds)
    if options.out:
        check_suffix(clouds[1], options.out)
    notes = notes_on_chains(target) + notes_on_chains(source)
    for side, cloud in zip((target, source), clouds, strict=True):
        if isinstance(cloud, Structure) and cloud.successors is not None:
            notes.append(f"The {side.role} is {describe_obsolete(cloud.successors)}.")

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the report says it
        try:
            fit = register(target.xyz, source.xyz, options.sigma, options.omega, options.seed)
        except ValueError as error:  # a peptide may be too small to fit at all
            raise ValueError("\n".join([str(error), *notes])) from None
    if options.out:
        notes += notes_on_output(clouds[1], options.out)
    report = as_json(fit, target, source, notes) if options.json else as_text(fit, target, source, notes, options.sigma)
    print(report.encode(errors="backslashreplace").decode())  # a name may hold bytes that are no UTF-8

    if options.out:
        write_cloud(clouds[1], options.out, Move(fit.rotation, fit.translation))
    if options.plot:
        _plot(fit, target, source, paths, options.plot)


def _choose_points(options: argparse.Namespace, paths: list[Path], clouds: list[Cloud]) -> list[Input]:
    def choose(role: str, path: Path, cloud: Cloud, nucleotide_atoms: Sequence[str]) -> Input:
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


def _plot(fit: Fit, target: Input, source: Input, inputs: list[Path], path: Path) -> None:
    os.environ["MPLBACKEND"] = "agg"  # Jupyter names a backend that Matplotlib cannot import outside a notebook
    from geosss_structures.superposition.plotting import draw_superposition, saved_figure

    moved = source.xyz @ fit.rotation.T + fit.translation
    names = inputs[0].name[-30:], inputs[1].name[-30:]
    bonds = [bonds_along(side.trace.atoms, side.xyz) if side.trace else None for side in (target, source)]
    ends = ("first", "last")
    if source.trace and len(source.trace.chains) == 1:
        ends = ("N-terminus", "C-terminus") if source.trace.atoms[0].name == "CA" else ("5′", "3′")
    with saved_figure(path) as figure:
        draw_superposition(figure, target.xyz, source.xyz, moved, fit.responsibilities, names, bonds, ends)


def _locate(name: str, url: str | None, shipped_entries: Path) -> Path:
    """The file of this name, or else the entry with this code: from data/, the cache or the archive."""
    path = Path(name).expanduser()
    if path.exists() and not path.is_dir():
        return path
    if not is_pdb_code(name):
        raise FileNotFoundError(f"{name} is not a file, nor a PDB code such as 1AKE")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "geosss"
    if found := find_entry(name, [Path("data"), shipped_entries, cache]):
        return found
    text = download_entry(name, url or DEFAULT_URL, timeout=30, retries=2, by_hand=Path("data"))
    cache.mkdir(parents=True, exist_ok=True)
    path = cache / f"{canonical_code(name)}.cif"
    write_text(path, text)
    return path


def _check_outputs(options: argparse.Namespace, inputs: list[Path]) -> None:
    if options.plot and options.plot.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"{options.plot}: end the plot's name with one of {', '.join(PLOT_SUFFIXES)}")
    for path in filter(None, (options.out, options.plot)):
        if not path.parent.is_dir():
            raise FileNotFoundError(f"{path}: there is no folder {path.parent}. Create it first")
        if path.exists() and any(path.samefile(other) for other in inputs):
            raise ValueError(f"{path} is one of the inputs, and would be lost: choose another name")
