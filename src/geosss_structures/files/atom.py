"""The description of an atom that all structure formats share."""

from typing import NamedTuple

from Bio.Data.IUPACData import atom_weights


class Atom(NamedTuple):
    """An atom's labels and properties. Its coordinates are kept in its structure's array."""

    model: int
    chain: str  # as the file has it
    chain_label: str  # the name by which users choose the chain; unnamed chains and second copies have one too
    number: int
    insertion: str
    residue: str
    hetero: bool
    name: str
    altloc: str
    element: str
    occupancy: float = 1.0
    b_factor: float = 0.0
    charge: int = 0


def element_of(stated: str, name: str, residue: str, hetero: bool) -> str:
    """Return the stated element, or else guess it from the atom's name, which PDB indents for one-letter elements."""
    if stated.capitalize() in atom_weights or stated == "D":
        return stated
    two_letters = name.strip() == residue or (hetero and name[0] not in " H" and name.strip() != "CA")
    if two_letters and name.strip()[:2].capitalize() in atom_weights:
        return name.strip()[:2].upper()
    return next((letter for letter in name if letter.isalpha()), "X")
