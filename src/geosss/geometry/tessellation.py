"""A nearly uniform grid of rotations, made by subdividing the 600-cell, a regular polytope with vertices on S³."""

import itertools

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit

_EDGES = list(itertools.combinations(range(4), 2))  # their midpoints are points 4 to 9 of a split cell
_CORNER_CELLS = [[0, 4, 5, 6], [1, 4, 7, 8], [2, 5, 7, 9], [3, 6, 8, 9]]
# The inner octahedron's three diagonals, each with the ring of points around it.
_DIAGONALS = {(4, 9): (5, 6, 8, 7), (5, 8): (4, 6, 9, 7), (6, 7): (4, 5, 9, 8)}
_SPLITS = np.array(
    [_CORNER_CELLS + [[*ends, ring[n - 1], ring[n]] for n in range(4)] for ends, ring in _DIAGONALS.items()]
)


def vertices_of_600_cell() -> Array:
    """Return the 120 vertices of the 600-cell, as unit quaternions."""
    golden = (1 + 5**0.5) / 2
    signs = np.array(list(itertools.product((1, -1), repeat=4)))
    even = [order for order in itertools.permutations(range(4)) if np.linalg.det(np.eye(4)[list(order)]) > 0]
    snub = [(signs[::2] * [golden, 1, 1 / golden, 0] / 2)[:, order] for order in even]
    return np.concatenate([np.eye(4), -np.eye(4), signs / 2, *snub])


def rotation_cells() -> Array:
    """Return one of each antipodal pair of the 600-cell's tetrahedra, so that each rotation is covered once.

    The result has the shape (300 cells, 4 corners, 4 coordinates).
    """
    vertices = vertices_of_600_cell()
    adjacent = np.triu(np.isclose(vertices @ vertices.T, np.cos(np.pi / 5)))
    cliques = [[vertex] for vertex in range(len(vertices))]
    for _ in range(3):
        cliques = [[*clique, int(n)] for clique in cliques for n in np.flatnonzero(adjacent[clique].all(axis=0))]
    cells = vertices[cliques]
    centres = cells.sum(axis=1).round(9)
    return cells[centres[np.arange(len(cells)), (centres != 0).argmax(axis=1)] > 0]


def split(cells: Array) -> Array:
    """Split each tetrahedron into eight, cutting its inner octahedron along the first of its shortest diagonals."""
    midpoints = unit(np.stack([cells[:, a] + cells[:, b] for a, b in _EDGES], axis=1))
    points = np.concatenate([cells, midpoints], axis=1)
    lengths = np.stack([np.linalg.norm(points[:, a] - points[:, b], axis=1) for a, b in _DIAGONALS], axis=1)
    shortest = (lengths < lengths.min(axis=1, keepdims=True) + 1e-12).argmax(axis=1)
    return points[np.arange(len(cells))[:, None, None], _SPLITS[shortest]].reshape(-1, 4, 4)


def rotation_grid(splits: int) -> Array:
    """Return the centres of the 300 · 8^splits subdivided cells, as scalar-first unit quaternions."""
    parts = []
    for cells in np.array_split(rotation_cells(), 30):  # in parts, to bound the memory
        for _ in range(splits):
            cells = split(cells)
        parts.append(unit(cells.sum(axis=1)))
    return np.concatenate(parts)
