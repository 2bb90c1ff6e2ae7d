"""Which atoms make up a chain of protein, RNA or DNA, and which one stands for each residue."""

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
    """For each chain among `indices`, which are of one model, the index of one atom to a residue."""
    candidates: dict[str, dict[str, list[int]]] = {}
    for index in indices:
        if name := _marker(atoms[index]):
            candidates.setdefault(atoms[index].part, {}).setdefault(name, []).append(index)
    traces: dict[str, list[int]] = {}
    for part, by_name in candidates.items():
        found = {
            name: _without_ligands(atoms, xyz, _one_location(atoms, by_name.get(name, [])))
            for name in ("CA", *nucleotide_atoms)
        }
        protein = found.pop("CA")
        most = max(map(len, found.values()))
        nucleic = next((trace for trace in found.values() if 2 * len(trace) > most), [])
        if len(protein) >= len(nucleic):
            traces |= {part: protein, f"{part}-nucleic": nucleic}
        else:
            traces |= {part: nucleic, f"{part}-protein": protein}
    return {name: trace for name, trace in traces.items() if trace}


def coarsest_first(used: Iterable[Atom]) -> tuple[str, ...]:
    """NUCLEOTIDE_ATOMS, led by the least preferred that some chain had to make do with."""
    names = set(map(_marker, used))
    coarsest = next((name for name in reversed(NUCLEOTIDE_ATOMS) if name in names), None)
    return tuple(sorted(NUCLEOTIDE_ATOMS, key=lambda name: name != coarsest))


def bonds_along(trace: list[Atom], xyz: Array) -> Array:
    """Whether each residue is bonded to the next."""
    steps = np.linalg.norm(np.diff(xyz, axis=0), axis=1)
    return steps < [_longest_step(a) if a.part == b.part else 0 for a, b in itertools.pairwise(trace)]


def _marker(atom: Atom) -> str:
    """The atom's name if it may stand for its residue."""
    if atom.name == "CA":
        # Some programs fill the element in from the atom's name, so an amino acid's word counts for more.
        is_metal = atom.element == "CA" and atom.residue not in protein_letters_3to1_extended
        return "" if is_metal or atom.residue in _CALCIUM else "CA"
    name = atom.name.replace("*", "'")  # as files had it until 2007
    return name if name in NUCLEOTIDE_ATOMS else ""


def _is_standard(atom: Atom) -> bool:
    """Whether a marker belongs to a chain whatever its neighbours. Simulations write lipids and ATP as ATOM too."""
    return not atom.hetero and (atom.name == "CA" or _NUCLEOTIDE.fullmatch(atom.residue) is not None)


def _longest_step(atom: Atom) -> float:
    return _LONGEST_PEPTIDE_STEP if atom.name == "CA" else _LONGEST_NUCLEOTIDE_STEP


def _one_location(atoms: list[Atom], indices: list[int]) -> list[int]:
    """Of alternate locations, the most occupied."""
    trace: list[int] = []
    places: dict[tuple[int, str], int] = {}
    for index in indices:
        atom = atoms[index]
        residue = (atom.number, atom.insertion)
        rival = atoms[trace[places[residue]]] if residue in places else None
        if rival is None or rival.altloc == atom.altloc:
            places[residue] = len(trace)
            trace.append(index)
        elif atom.occupancy > rival.occupancy:
            trace[places[residue]] = index
    return trace


def _without_ligands(atoms: list[Atom], xyz: Array, trace: list[int]) -> list[int]:
    """Any other residue belongs to the chain if it is bonded to a neighbour, or lies between standard ones."""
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
    """For each atom, whether it is of a chain's residues rather than of a ligand or water."""
    models: dict[int, list[int]] = {}
    for index, atom in enumerate(atoms):
        models.setdefault(atom.model, []).append(index)
    traces = [trace for indices in models.values() for trace in chain_traces(atoms, xyz, indices).values()]
    residues = {
        _residue(atom)
        for trace in traces
        for atom in atoms[min(trace) : max(trace) + 1]
        if atom.part == atoms[trace[0]].part and atom.residue not in WATER
    }
    return [
        _residue(atom) in residues
        or atom.residue in _CAPS
        or (not atom.hetero and atom.residue in protein_letters_3to1_extended)  # a last residue may lack its Cα
        for atom in atoms
    ]


def _residue(atom: Atom) -> Hashable:
    return atom.model, atom.part, atom.number, atom.insertion, atom.residue


@dataclass
class _Molecule:
    copy: int = 1
    last: int | None = None  # the index of its latest marker
    markers: set[Hashable] = field(default_factory=set)


def name_copies(atoms: list[Atom], xyz: Array, stretches: Sequence[Hashable]) -> list[Atom]:
    """Tell apart molecules that share a chain's name, as A, A-2, A-3.

    An atom's stretch changes where the file marks an end, as with TER. Some programs mark every gap so.
    """
    places = [(atom.model, atom.part, stretch) for atom, stretch in zip(atoms, stretches, strict=True)]
    starts = [n for n in range(1, len(atoms)) if places[n] != places[n - 1] or atoms[n].number < atoms[n - 1].number]
    taken, named = {atom.part for atom in atoms}, []
    molecules: dict[tuple[int, str], _Molecule] = {}
    for start, end in itertools.pairwise([0, *starts, len(atoms)]):
        part = atoms[start].part
        molecule = molecules.setdefault((atoms[start].model, part), _Molecule())
        run = [n for n in range(start, end) if _marker(atoms[n]) and _is_standard(atoms[n])]
        markers = {(atoms[n].number, atoms[n].insertion, atoms[n].altloc, atoms[n].name) for n in run}
        if run and (last := molecule.last) is not None:
            steps = np.linalg.norm(xyz[run[0]] - xyz[last]) / _longest_step(atoms[last])
            if stretches[start] != stretches[last]:
                is_new = steps > max(atoms[run[0]].number - atoms[last].number, 1) or markers & molecule.markers
            else:
                is_new = steps > 1 and markers & molecule.markers
            if is_new:
                molecule.copy = next(n for n in itertools.count(molecule.copy + 1) if f"{part}-{n}" not in taken)
                molecule.markers = set()
        if run:
            molecule.last = run[-1]
            molecule.markers |= markers
        name = f"{part}-{molecule.copy}"
        named += atoms[start:end] if molecule.copy == 1 else [atom._replace(part=name) for atom in atoms[start:end]]
    return named
