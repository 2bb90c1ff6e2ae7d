"""Finding the chains of protein, RNA and DNA in a structure, and the *trace atom* that stands for each residue."""

import itertools
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from Bio.Data.PDBData import nucleic_letters_3to1_extended, protein_letters_3to1_extended

from geosss.aliases import Array
from geosss_structures.files.atom import Atom

NUCLEOTIDE_ATOMS = ("C3'", "C4'", "C1'", "P")  # in order of preference: coarse models have just one of them
WATER = {"HOH", "DOD", "WAT", "SOL", "TIP3"}
_CALCIUM = {"CA", "CAL", "CA2", "CA2+"}
_CAPS = {"ACE", "NME", "NH2"}
_NUCLEOTIDE = re.compile(r"[DR]?[ACGTUI][35N]?|ADE|CYT|GUA|THY|URA|N")  # with Amber's and CHARMM's names
_LONGEST_PEPTIDE_STEP, _LONGEST_NUCLEOTIDE_STEP = 4.3, 8.0  # Å between like atoms of bonded residues


def chain_traces(
    atoms: list[Atom], xyz: Array, indices: Sequence[int], nucleotide_atoms: Sequence[str] = NUCLEOTIDE_ATOMS
) -> dict[str, list[int]]:
    """Return the indices of each chain's trace atoms, by the chain's label. `indices` are the atoms of one model."""
    candidates: dict[str, dict[str, list[int]]] = {}
    for index in indices:
        if name := _trace_atom_name(atoms[index]):
            candidates.setdefault(atoms[index].chain_label, {}).setdefault(name, []).append(index)
    traces: dict[str, list[int]] = {}
    for label, by_name in candidates.items():
        found = {
            name: _without_ligands(atoms, xyz, _best_locations(atoms, by_name.get(name, [])))
            for name in ("CA", *nucleotide_atoms)
        }
        protein = found.pop("CA")
        most = max(map(len, found.values()))
        nucleic = next((trace for trace in found.values() if 2 * len(trace) > most), [])
        if len(protein) >= len(nucleic):
            traces |= {label: protein, f"{label}-nucleic": nucleic}
        else:
            traces |= {label: nucleic, f"{label}-protein": protein}
    return {name: trace for name, trace in traces.items() if trace}


def coarsest_first(used: Iterable[Atom]) -> tuple[str, ...]:
    """Reorder NUCLEOTIDE_ATOMS to start with the least preferred one that these trace atoms include."""
    names = set(map(_trace_atom_name, used))
    coarsest = next((name for name in reversed(NUCLEOTIDE_ATOMS) if name in names), None)
    return tuple(sorted(NUCLEOTIDE_ATOMS, key=lambda name: name != coarsest))


def bonds_along(trace: list[Atom], xyz: Array) -> Array:
    """Return whether each residue is bonded to the next, judged by the distance between their trace atoms."""
    steps = np.linalg.norm(np.diff(xyz, axis=0), axis=1)
    return steps < [_longest_step(a) if a.chain_label == b.chain_label else 0 for a, b in itertools.pairwise(trace)]


def _trace_atom_name(atom: Atom) -> str:
    """Return the atom's name if it can stand for its residue, and otherwise an empty string."""
    if atom.name == "CA":
        # Some programs fill the element in from the atom's name, so an amino acid's word counts for more.
        is_metal = atom.element == "CA" and atom.residue not in protein_letters_3to1_extended
        return "" if is_metal or atom.residue in _CALCIUM else "CA"
    name = atom.name.replace("*", "'")  # as files had it until 2007
    return name if name in NUCLEOTIDE_ATOMS else ""


def _is_standard(atom: Atom) -> bool:
    """Return whether a trace atom surely belongs to a chain. Simulations write lipids and ATP as ATOM records too."""
    return not atom.hetero and (atom.name == "CA" or _NUCLEOTIDE.fullmatch(atom.residue) is not None)


def _longest_step(atom: Atom) -> float:
    return _LONGEST_PEPTIDE_STEP if atom.name == "CA" else _LONGEST_NUCLEOTIDE_STEP


def _best_locations(atoms: list[Atom], indices: list[int]) -> list[int]:
    """Keep, of the alternate locations of each residue, the one with the highest occupancy."""
    trace: list[int] = []
    places: dict[tuple[int, str], int] = {}
    for index in indices:
        atom = atoms[index]
        residue = (atom.number, atom.insertion)
        other_location = atoms[trace[places[residue]]] if residue in places else None
        if other_location is None or other_location.altloc == atom.altloc:
            places[residue] = len(trace)
            trace.append(index)
        elif atom.occupancy > other_location.occupancy:
            trace[places[residue]] = index
    return trace


def _without_ligands(atoms: list[Atom], xyz: Array, trace: list[int]) -> list[int]:
    """Drop free ligands: non-standard residues that are neither bonded to a neighbour nor between standard ones."""
    standard = [n for n, index in enumerate(trace) if _is_standard(atoms[index])]
    if not standard and not any(_may_be_modified(atoms[index]) for index in trace):
        return []
    steps = np.linalg.norm(np.diff(xyz[trace], axis=0), axis=1)
    bonded = np.concatenate([[False], steps < _longest_step(atoms[trace[0]]), [False]])
    within = range(standard[0], standard[-1] + 1) if standard else range(0)
    return [index for n, index in enumerate(trace) if n in within or bonded[n] or bonded[n + 1]]


def _may_be_modified(atom: Atom) -> bool:
    return atom.name == "CA" or atom.residue.ljust(3) in nucleic_letters_3to1_extended


def in_polymer(atoms: list[Atom], xyz: Array) -> list[bool]:
    """Return, for each atom, whether it belongs to a chain rather than to a ligand or water."""
    models: dict[int, list[int]] = {}
    for index, atom in enumerate(atoms):
        models.setdefault(atom.model, []).append(index)
    traces = [trace for indices in models.values() for trace in chain_traces(atoms, xyz, indices).values()]
    residues = {
        _residue(atom)
        for trace in traces
        for atom in atoms[min(trace) : max(trace) + 1]
        if atom.chain_label == atoms[trace[0]].chain_label and atom.residue not in WATER
    }
    return [
        _residue(atom) in residues
        or atom.residue in _CAPS
        or (not atom.hetero and atom.residue in protein_letters_3to1_extended)  # a last residue may lack its Cα
        for atom in atoms
    ]


def _residue(atom: Atom) -> Hashable:
    return atom.model, atom.chain_label, atom.number, atom.insertion, atom.residue


@dataclass
class _Molecule:
    """What has been seen so far of the latest molecule under one chain name."""

    copy: int = 1
    last: int | None = None  # the index of its latest trace atom
    trace_atoms: set[Hashable] = field(default_factory=set)


def name_copies(atoms: list[Atom], xyz: Array, segments: Sequence[Hashable]) -> list[Atom]:
    """Give molecules that share a chain's name the distinct labels A, A-2, A-3 and so on.

    `segments` has a value for each atom, which changes where the file marks an end, as with TER. Some programs mark
    every gap in that way, so a new molecule also needs repeated residue numbers, or a gap too wide for the missing
    residues.
    """
    places = [(atom.model, atom.chain_label, segment) for atom, segment in zip(atoms, segments, strict=True)]
    starts = [n for n in range(1, len(atoms)) if places[n] != places[n - 1] or atoms[n].number < atoms[n - 1].number]
    taken, named = {atom.chain_label for atom in atoms}, []
    molecules: dict[tuple[int, str], _Molecule] = {}
    for start, end in itertools.pairwise([0, *starts, len(atoms)]):
        label = atoms[start].chain_label
        molecule = molecules.setdefault((atoms[start].model, label), _Molecule())
        run = [n for n in range(start, end) if _trace_atom_name(atoms[n]) and _is_standard(atoms[n])]
        trace_atoms = {(atoms[n].number, atoms[n].insertion, atoms[n].altloc, atoms[n].name) for n in run}
        if run and (last := molecule.last) is not None:
            steps = np.linalg.norm(xyz[run[0]] - xyz[last]) / _longest_step(atoms[last])
            if segments[start] != segments[last]:
                is_new = steps > max(atoms[run[0]].number - atoms[last].number, 1) or trace_atoms & molecule.trace_atoms
            else:
                is_new = steps > 1 and trace_atoms & molecule.trace_atoms
            if is_new:
                molecule.copy = next(n for n in itertools.count(molecule.copy + 1) if f"{label}-{n}" not in taken)
                molecule.trace_atoms = set()
        if run:
            molecule.last = run[-1]
            molecule.trace_atoms |= trace_atoms
        name = f"{label}-{molecule.copy}"
        named += (
            atoms[start:end] if molecule.copy == 1 else [atom._replace(chain_label=name) for atom in atoms[start:end]]
        )
    return named
