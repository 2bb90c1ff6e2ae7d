"""An atom, as every format of structures gives it."""

from typing import NamedTuple

from Bio.Data.IUPACData import atom_weights


class Atom(NamedTuple):
    model: int
    chain: str  # as the file has it
    part: str  # the chain's name as users choose it, which unnamed chains and second copies have too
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
    """The stated element, or a guess from the name, which the PDB format indents if the element has one letter."""
    if stated.capitalize() in atom_weights or stated == "D":
        return stated
    two_letters = name.strip() == residue or (hetero and name[0] not in " H" and name.strip() != "CA")
    if two_letters and name.strip()[:2].capitalize() in atom_weights:
        return name.strip()[:2].upper()
    return next((letter for letter in name if letter.isalpha()), "X")
