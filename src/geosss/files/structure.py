"""A molecular structure as a flat list of atoms, and the choice of chains from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from geosss.aliases import Array
from geosss.files.atom import Atom
from geosss.files.polymer import NUCLEOTIDE_ATOMS, chain_traces
from geosss.files.raw import Text

Chains: TypeAlias = str | Sequence[str] | None
Format: TypeAlias = Literal["PDB", "PQR", "mmCIF"]


class Trace(NamedTuple):
    """One atom to a residue, of the chosen chains."""

    xyz: Array
    atoms: list[Atom]
    chains: list[str]
    lengths: dict[str, int]  # of all the model's chains, chosen or not


@dataclass(frozen=True)
class Structure:
    code: str  # the entry's name in the archive, if the file states it
    atoms: list[Atom]
    xyz: Array
    format: Format
    text: Text
    is_crystal: bool = False

    def points(self, chain: Chains = None, model: int | None = None) -> Array:
        return self.trace(chain, model).xyz

    def trace(
        self, chain: Chains = None, model: int | None = None, nucleotide_atoms: Sequence[str] = NUCLEOTIDE_ATOMS
    ) -> Trace:
        """By default, of the first model's first protein chain, or if it has none its first of RNA or DNA."""
        models = list(dict.fromkeys(atom.model for atom in self.atoms))
        if model is not None and model not in models:
            raise ValueError(f"it has no model {model!r}. Its models are {listed(models)}")
        model = models[0] if model is None else model
        indices = [index for index, atom in enumerate(self.atoms) if atom.model == model]
        traces = chain_traces(self.atoms, self.xyz, indices, nucleotide_atoms)
        if not traces:
            raise ValueError("it has no protein chain, and no RNA or DNA. Give other points as a table of x, y, z")
        proteins = [name for name, trace in traces.items() if self.atoms[trace[0]].name == "CA"]
        names = (proteins or list(traces))[:1] if chain is None else _names(chain, list(traces))
        for name in names:
            if name not in traces:
                kinds = {"protein": proteins, "RNA and DNA": [other for other in traces if other not in proteins]}
                choices = ". ".join(f"Its {kind} chains are {listed(found)}" for kind, found in kinds.items() if found)
                raise ValueError(f"it has no chain {name!r}. {choices}")
        chosen = [index for name in names for index in traces[name]]
        lengths = {name: len(trace) for name, trace in traces.items()}
        return Trace(self.xyz[chosen], [self.atoms[index] for index in chosen], names, lengths)


def _names(choice: str | Sequence[str], present: list[str]) -> list[str]:
    if isinstance(choice, str) and choice not in present:
        choice = present if choice.lower() == "all" else [name.strip() for name in choice.split(",")]
    names = [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)
    if not names:
        raise ValueError(f"the list of chains is empty: name some of {listed(present)}")
    return list(dict.fromkeys(map(str, names)))


def listed(names: Sequence[object], most: int = 60) -> str:
    return ", ".join(map(str, names[:most])) + (", ..." if len(names) > most else "")
