"""A molecular structure as a flat list of atoms, and the choice of chains from it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from geosss.aliases import Array
from geosss_structures.files.atom import Atom
from geosss_structures.files.polymer import NUCLEOTIDE_ATOMS, chain_traces
from geosss_structures.files.raw import TextFile

ChainChoice: TypeAlias = str | Sequence[str] | None
Format: TypeAlias = Literal["PDB", "PQR", "mmCIF"]
_PEPTIDE_LENGTH = 40  # residues; a shorter chain is a ligand if another is at least twice as long


class ChainBreak(NamedTuple):
    """A sign that a chosen chain goes on under another label, and the choice of chains that takes all of it."""

    reason: str
    choice: str


class BackboneTrace(NamedTuple):
    """The chosen chains, with one atom for each residue: Cα in a protein, and usually C3' in RNA or DNA."""

    xyz: Array
    atoms: list[Atom]
    chains: list[str]
    lengths: dict[str, int]  # of all the model's chains, chosen or not
    breaks: list[ChainBreak]


@dataclass(frozen=True)
class Structure:
    """All atoms of a structure file, with its text, so that a moved copy can keep everything else."""

    code: str  # the entry's name in the archive, if the file states it
    atoms: list[Atom]
    xyz: Array
    format: Format
    text: TextFile
    successors: tuple[str, ...] | None  # the codes that replace an obsolete entry, if any; None for any other

    def trace(
        self, chain: ChainChoice = None, model: int | None = None, nucleotide_atoms: Sequence[str] = NUCLEOTIDE_ATOMS
    ) -> BackboneTrace:
        """Return one atom for each residue of the chosen chains and model. See `read_points` for the defaults."""
        models = list(dict.fromkeys(atom.model for atom in self.atoms))
        if model is not None and model not in models:
            raise ValueError(f"it has no model {model!r}. Its models are {listed(models)}")
        model = models[0] if model is None else model
        indices = [index for index, atom in enumerate(self.atoms) if atom.model == model]
        traces = chain_traces(self.atoms, self.xyz, indices, nucleotide_atoms)
        if not traces:
            raise ValueError("it has no protein chain, and no RNA or DNA. Give other points as a table of x, y, z")
        proteins = [name for name, trace in traces.items() if self.atoms[trace[0]].name == "CA"]
        lengths = {name: len(trace) for name, trace in traces.items()}
        names = [_default_chain(proteins, lengths)] if chain is None else _chain_names(chain, list(traces))
        for name in names:
            if name not in traces:
                kinds = {"protein": proteins, "RNA and DNA": [other for other in traces if other not in proteins]}
                choices = ". ".join(f"Its {kind} chains are {listed(found)}" for kind, found in kinds.items() if found)
                raise ValueError(f"it has no chain {name!r}. {choices}")
        chosen = [index for name in names for index in traces[name]]
        breaks = [each for name in names for each in self._breaks_in(name, traces, names)]
        return BackboneTrace(self.xyz[chosen], [self.atoms[index] for index in chosen], names, lengths, breaks)

    def _breaks_in(self, name: str, traces: dict[str, list[int]], chosen: list[str]) -> list[ChainBreak]:
        """Report other parts of a split chain that were not chosen. A part that repeats its numbers is only a copy."""
        numbers = {self.atoms[index].number for index in traces[name]}
        rest = [
            other
            for other, trace in traces.items()
            if re.fullmatch(rf"{re.escape(name)}-\d+", other)
            and other not in (*chosen, self.atoms[trace[0]].chain)  # an assembly's file has such names of its own
            and numbers.isdisjoint(self.atoms[index].number for index in trace)
        ]
        if not rest:
            return []
        parts = listed([f"{other} ({len(traces[other])})" for other in rest], most=8)
        reason = f"chain {name} was taken to end after {len(traces[name])} residues. Its name goes on in {parts}"
        return [ChainBreak(reason, ",".join([*chosen, *rest]) if len(rest) <= 8 else "all")]


def describe_obsolete(successors: Sequence[str]) -> str:
    """Return the phrase that says what became of an obsolete entry."""
    fate = f"replaced it with {listed(successors)}" if successors else "withdrawn it"
    return f"an obsolete entry: the PDB archive has {fate}"


def _default_chain(proteins: list[str], lengths: dict[str, int]) -> str:
    """Return the first protein chain, or else the first of RNA or DNA, passing over short ligands such as peptides."""
    longest = max(lengths.values())
    return next(
        name for name in [*proteins, *lengths] if lengths[name] >= _PEPTIDE_LENGTH or 2 * lengths[name] > longest
    )


def _chain_names(choice: str | Sequence[str], present: list[str]) -> list[str]:
    """Turn a choice such as "A", "A,B", "all" or a list into the names of chains, without repeats."""
    if isinstance(choice, str) and choice not in present:
        choice = present if choice.lower() == "all" else [name.strip() for name in choice.split(",")]
    names = [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)
    if not names:
        raise ValueError(f"the list of chains is empty: name some of {listed(present)}")
    return list(dict.fromkeys(map(str, names)))


def listed(names: Sequence[object], most: int = 60) -> str:
    """Join names with commas for a message, and cut the list short after `most`."""
    return ", ".join(map(str, names[:most])) + (", ..." if len(names) > most else "")
