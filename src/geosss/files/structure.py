"""A molecular structure as a flat list of atoms, and its Cα trace."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from Bio.Data.PDBData import protein_letters_3to1_extended

from geosss.aliases import Array

_CALCIUM = {"CA", "CAL", "CA2", "CA2+"}
_LONGEST_STEP = 4.3  # Å between the Cα atoms of bonded residues


class Atom(NamedTuple):
    model: int
    chain: str
    part: str  # the chain's name, or for an unnamed chain its segment's name or its number in the file
    number: int
    insertion: str
    residue: str
    hetero: bool
    name: str
    altloc: str
    element: str
    occupancy: float
    b_factor: float
    charge: int


@dataclass(frozen=True)
class Structure:
    code: str  # the entry's name in the archive, if the file states it
    atoms: list[Atom]
    xyz: Array

    def points(self, chain: str | None = None, model: int | None = None) -> Array:
        """The Cα atoms of one chain. By default, of the first protein chain in the first model."""
        models = list(dict.fromkeys(atom.model for atom in self.atoms))
        if model is not None and model not in models:
            raise ValueError(f"it has no model {model!r}. Its models are {_listed(models)}")
        traces = self._traces(models[0] if model is None else model)
        if not traces:
            raise ValueError("it has no protein chain, so no Cα atoms. Give other points as a table of x, y, z")
        if chain is not None and str(chain) not in traces:
            raise ValueError(f"it has no protein chain {chain!r}. Its protein chains are {_listed(list(traces))}")
        return self.xyz[next(iter(traces.values())) if chain is None else traces[str(chain)]]

    def _traces(self, model: int) -> dict[str, list[int]]:
        traces: dict[str, list[int]] = {}
        places: dict[tuple[str, int, str], int] = {}
        for index, atom in enumerate(self.atoms):
            if atom.name != "CA" or atom.model != model or _is_calcium(atom):
                continue
            trace, residue = traces.setdefault(atom.part, []), (atom.part, atom.number, atom.insertion)
            rival = self.atoms[trace[places[residue]]] if residue in places else None
            if rival is None or rival.altloc == atom.altloc:
                places[residue] = len(trace)
                trace.append(index)
            elif atom.occupancy > rival.occupancy:  # of alternate locations, the most occupied counts
                trace[places[residue]] = index
        return {part: kept for part, trace in traces.items() if (kept := self._without_ligands(trace))}

    def _without_ligands(self, trace: list[int]) -> list[int]:
        """A HETATM residue belongs to the chain if it is bonded to a neighbour, or numbered within it."""
        steps = np.linalg.norm(np.diff(self.xyz[trace], axis=0), axis=1)
        bonded = np.concatenate([[False], steps < _LONGEST_STEP, [False]])
        standard = [n for n, index in enumerate(trace) if not self.atoms[index].hetero] or [0]
        return [
            index
            for n, index in enumerate(trace)
            if not self.atoms[index].hetero or bonded[n] or bonded[n + 1] or standard[0] < n < standard[-1]
        ]


def _is_calcium(atom: Atom) -> bool:
    # Some programs fill the element in from the atom's name, so an amino acid's word counts for more.
    return atom.residue in _CALCIUM or (atom.element == "CA" and atom.residue not in protein_letters_3to1_extended)


def _listed(names: list[str] | list[int]) -> str:
    return ", ".join(map(str, names[:60])) + (", ..." if len(names) > 60 else "")
