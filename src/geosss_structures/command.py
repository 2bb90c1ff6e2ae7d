"""`geosss register`: read two files or PDB entries, fit them, and write the report, the moved file and the plot."""

import argparse
import contextlib
import hashlib
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from geosss.storage import write_text
from geosss_structures.arguments import PLOT_SUFFIXES
from geosss_structures.files.archive import DEFAULT_URL, download_entry
from geosss_structures.files.entries import canonical_code, find_entry, is_pdb_code
from geosss_structures.files.motion import RigidMotion
from geosss_structures.files.output import check_suffix, write_cloud
from geosss_structures.files.points import PointFile, parse_cloud, read_cloud
from geosss_structures.files.polymer import NUCLEOTIDE_ATOMS, bonds_along, coarsest_first
from geosss_structures.files.raw import errors_naming
from geosss_structures.files.structure import Structure, describe_obsolete
from geosss_structures.superposition.fit import Fit, FitWarning, register
from geosss_structures.superposition.report import RegisteredCloud, as_json, as_text, notes_on_chains


def run(options: argparse.Namespace, shipped_entries: Path) -> None:
    """Run the command. `shipped_entries` is the folder of the structures that come with geosss."""
    if options.plot and options.plot.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"{options.plot}: end the plot's name with one of {', '.join(PLOT_SUFFIXES)}")
    url = options.archive_url or DEFAULT_URL
    target_path, target_cloud = _load(options.target, options.target_chain, url, shipped_entries)
    source_path, source_cloud = _load(options.source, options.source_chain, url, shipped_entries)
    paths, clouds = [target_path, source_path], [target_cloud, source_cloud]
    for output in filter(None, (options.out, options.plot)):
        _check_writable(output, paths)
    target, source = _choose_points(options, paths, clouds)
    if options.out:
        check_suffix(source_cloud, options.out)
    notes = notes_on_chains(target) + notes_on_chains(source)
    for side, cloud in zip((target, source), clouds, strict=True):
        if isinstance(cloud, Structure) and cloud.successors is not None:
            notes.append(f"The {side.role} is {describe_obsolete(cloud.successors)}.")

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the report says it
        try:
            fit = register(target.xyz, source.xyz, options.sigma, options.omega, options.seed)
        except ValueError as error:  # the notes may say why a chain is too short to fit
            raise ValueError("\n".join([str(error), *notes])) from None
    report = as_json(fit, target, source, notes) if options.json else as_text(fit, target, source, notes, options.sigma)
    print(report.encode(errors="backslashreplace").decode())  # a file's name may hold bytes that are no UTF-8

    if options.out:
        write_cloud(source_cloud, options.out, RigidMotion(fit.rotation, fit.translation))
    if options.plot:
        _plot(fit, target, source, paths, options.plot)


def _choose_points(options: argparse.Namespace, paths: list[Path], clouds: list[PointFile]) -> list[RegisteredCloud]:
    """Return the points of the target and the source, from the chains and models that the options name."""

    def choose(role: str, path: Path, cloud: PointFile, nucleotide_atoms: Sequence[str]) -> RegisteredCloud:
        name, chain, model = (getattr(options, role + option) for option in ("", "_chain", "_model"))
        with errors_naming(path):
            if not isinstance(cloud, Structure):
                return RegisteredCloud(role, name, cloud.points(chain, model), None)
            trace = cloud.trace(chain, model, nucleotide_atoms)
            return RegisteredCloud(role, name, trace.xyz, trace)

    sides = list(zip(("target", "source"), paths, clouds, strict=True))
    first = [choose(*side, NUCLEOTIDE_ATOMS) for side in sides]
    # Both sides must use the same atom of a nucleotide, so the coarser model decides which.
    order = coarsest_first(atom for side in first if side.trace for atom in side.trace.atoms)
    return first if order == NUCLEOTIDE_ATOMS else [choose(*side, order) for side in sides]


def _plot(fit: Fit, target: RegisteredCloud, source: RegisteredCloud, inputs: list[Path], path: Path) -> None:
    os.environ["MPLBACKEND"] = "agg"  # Jupyter names a backend that Matplotlib cannot import outside a notebook
    from geosss_structures.superposition.plotting import draw_superposition, saved_figure

    moved = source.xyz @ fit.rotation.T + fit.translation
    names = inputs[0].name[-30:], inputs[1].name[-30:]
    bonds = [bonds_along(side.trace.atoms, side.xyz) if side.trace else None for side in (target, source)]
    ends = ("first", "last")
    if source.trace and len(source.trace.chains) == 1:
        ends = ("N-terminus", "C-terminus") if source.trace.atoms[0].name == "CA" else ("5′", "3′")
    with saved_figure(path) as figure:
        draw_superposition(
            figure.subplots(1, 3), target.xyz, source.xyz, moved, fit.responsibilities, names, bonds, ends
        )


def _load(name: str, chain: str | None, url: str, shipped_entries: Path) -> tuple[Path, PointFile]:
    """Read the file of this name, or else the PDB entry with this code: from data/, the cache or the archive."""
    path = Path(name).expanduser()
    if path.exists() and not path.is_dir():
        return path, read_cloud(path)
    if not is_pdb_code(name):
        raise FileNotFoundError(f"{name} is not a file, nor a PDB code such as 1AKE")
    cache = _cache_folder(url)
    if found := find_entry(name, [Path("data"), shipped_entries, cache], chain):
        return found, read_cloud(found)
    print(f"Fetching {name} from the PDB archive.", file=sys.stderr)
    text = download_entry(name, url, timeout=30, retries=3, local_folder=Path("data"))
    path = cache / f"{canonical_code(name)}.cif"
    with contextlib.suppress(OSError):  # a read-only home costs only the cache
        cache.mkdir(parents=True, exist_ok=True)
        write_text(path, text)
    return path, parse_cloud(text.encode(), path.suffix)


def _cache_folder(url: str) -> Path:
    """Return the folder for downloads from this archive. Two archives may hold different files under one code."""
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return caches / "geosss" / f"archive-{hashlib.sha256(url.rstrip('/').encode()).hexdigest()[:12]}"


def _check_writable(path: Path, inputs: list[Path]) -> None:
    """Refuse, before the fit takes its time, an output that `cp` would refuse or that is one of the inputs."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"{path}: there is no folder {path.parent}. Create it first")
    if path.is_symlink() and not path.exists():
        raise FileNotFoundError(f"{path} is a link to {path.readlink()}, which does not exist: choose another name")
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder: give the name of a file")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise ValueError(f"{path} is one of the inputs, and would be lost: choose another name")
    written = path if path.exists() else path.parent
    if not os.access(written, os.W_OK):
        raise PermissionError(f"{written} is read-only: choose another name than {path}, or allow writing")
