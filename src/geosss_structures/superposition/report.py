"""What `geosss register` prints, as text or as JSON."""

import json
import math
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_structures.files.structure import BackboneTrace, listed
from geosss_structures.superposition.fit import Fit

_PRINTED_ERROR = 1e-3  # σ, at most, by which rounding the transform may displace a point


class RegisteredCloud(NamedTuple):
    """The target or the source of a fit: its name on the command line, and the points that were taken from it."""

    role: str  # "target" or "source"
    name: str
    xyz: Array
    trace: BackboneTrace | None  # a table has none


def notes_on_chains(side: RegisteredCloud) -> list[str]:
    """Return a note for each chosen chain that may go on under another label."""
    return [
        f"The {side.role}'s {reason}: choose with --{side.role}-chain {choice}."
        for reason, choice in (side.trace.breaks if side.trace else [])
    ]


def as_json(fit: Fit, target: RegisteredCloud, source: RegisteredCloud, notes: list[str]) -> str:
    report = {
        "target": target.name,
        "source": source.name,
        "n_target": len(target.xyz),
        "n_source": len(source.xyz),
        "target_chains": target.trace.chains if target.trace else None,
        "source_chains": source.trace.chains if source.trace else None,
        "notes": notes,
    }
    report |= {name: _plain(value) for name, value in vars(fit).items() if name != "responsibilities"}
    moved = source.xyz @ fit.rotation.T + fit.translation
    report["residue_pairs"] = [
        {"target": _residue(target, i), "source": _residue(source, j), "distance": math.dist(target.xyz[i], moved[j])}
        for i, j in (fit.pairs if target.trace or source.trace else [])
    ]
    return json.dumps(report, indent=2)


def _plain(value: Any) -> Any:
    """Return a value as JSON can hold it: an array as a list, and NaN or infinity as None."""
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.tolist() if hasattr(value, "tolist") else value


def _residue(side: RegisteredCloud, index: int) -> dict[str, str | int] | None:
    if side.trace is None:
        return None
    atom = side.trace.atoms[index]
    return {"chain": atom.chain_label, "number": atom.number, "insertion": atom.insertion, "name": atom.residue}


def as_text(fit: Fit, target: RegisteredCloud, source: RegisteredCloud, notes: list[str], sigma: float) -> str:
    unit = " Å" if target.trace or source.trace else ""
    # Far from the origin, as on a map, the rotation's last digits move a point a long way.
    tolerance, reach = _PRINTED_ERROR * sigma, float(np.abs(source.xyz).sum(axis=1).max())
    rotation = [_numbers(row, tolerance / reach, fewest=6) for row in fit.rotation]
    rmsd = "" if math.isnan(fit.rmsd) else f", RMSD {fit.rmsd:.3g}{unit}"
    lines = [
        ("verdict", f"{fit.verdict}. {fit.message}"),
        *(("note", note) for note in notes),
        *((side.role, _describe(side.trace)) for side in (target, source) if side.trace),
        *zip(("rotation", "", ""), rotation, strict=True),
        ("translation", _numbers(fit.translation, tolerance, fewest=3) + unit),
        ("spread", f"{fit.rotation_spread:.2g}° in rotation, {fit.translation_spread:.2g}{unit} in position"),
        ("matched", f"{fit.n_matched} pairs, of {len(target.xyz)} target and {len(source.xyz)} source points{rmsd}"),
        ("log p", f"{fit.log_prob:.2f}"),
        ("starts", f"{fit.n_agreeing} of {fit.n_starts} agreed"),
    ]
    return "\n".join(f"{name:14}{text}" for name, text in lines)


def _numbers(values: Array, precision: float, fewest: int) -> str:
    """Format numbers with enough decimals for this absolute precision, and at least `fewest`."""
    decimals = max(fewest, math.ceil(math.log10(2 / precision)))
    return " ".join(f"{value:z{max(decimals + 4, 10)}.{decimals}f}" for value in values)


def _describe(trace: BackboneTrace) -> str:
    atoms = " and ".join(dict.fromkeys(atom.name.replace("CA", "Cα") for atom in trace.atoms))
    unused = [f"{name} ({length})" for name, length in trace.lengths.items() if name not in trace.chains]
    text = f"chain{'s' * (len(trace.chains) > 1)} {listed(trace.chains)}, {len(trace.xyz)} {atoms} atoms"
    return f"{text}. Not used: {listed(unused, most=8)}" if unused else text
