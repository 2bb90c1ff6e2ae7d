import itertools

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import geosss as gs
from geosss.geometry.rotations import best_quaternion, rotation_matrix
from geosss.geometry.sphere import move_along, saff_kuijlaars, unit
from geosss.geometry.tessellation import rotation_cells, rotation_grid, split, vertices_of_600_cell
from geosss.jit import vectors
from geosss.jit.elementary import cos_sin, cos_sinc, gaussian
from geosss.jit.lanes import WIDE, spread_wide, total

seeds = st.integers(0, 2**32)


@numba.njit
def compiled_functions(angle):
    return cos_sin(angle), cos_sinc(angle**2), total(gaussian(spread_wide(angle**2))) / WIDE


@numba.njit
def compiled_vectors(x, y):
    vectors.mix(x, y, 1.0, 2.0, 3.0, 4.0)
    vectors.combine(x, 0.5, x, -2.0, y)
    vectors.scale(y, 3.0, y)
    return vectors.dot(x, y)


@given(st.floats(-30, 30))
def test_polynomials_match_the_library(angle):
    circle, hmc, bell = compiled_functions(angle)
    assert circle == pytest.approx((np.cos(angle), np.sin(angle)), abs=5e-15)
    assert hmc == pytest.approx((np.cos(angle), np.sinc(angle / np.pi)), abs=1e-14)
    assert bell == pytest.approx(np.exp(-(angle**2) / 2), rel=1e-12, abs=0)


@given(seeds, st.integers(2, 23))
def test_vector_operations_are_the_same_compiled_and_plain(seed, dim):
    plain = np.random.default_rng(seed).standard_normal((2, dim))
    compiled = plain.copy()
    assert compiled_vectors(*compiled) == pytest.approx(compiled_vectors.py_func(*plain), abs=1e-9)
    np.testing.assert_allclose(compiled, plain, atol=1e-13)


@given(seeds, st.integers(2, 50), st.floats(-np.pi, np.pi))
def test_a_move_keeps_to_the_sphere_and_goes_the_distance(seed, dim, theta):
    x = unit(np.random.default_rng(seed).standard_normal(dim))
    v, y = (
        gs.tangent_direction(x, np.random.default_rng(seed)),
        np.empty(dim),
    )  # its first draw is parallel to x
    move_along(y, x, v, theta)
    assert (x @ v, v @ v, y @ y, x @ y) == pytest.approx((0, 1, 1, np.cos(theta)), abs=1e-11)


@given(seeds)
def test_quaternions_are_scalar_first(seed):
    quaternion = unit(np.random.default_rng(seed).standard_normal(4))
    matrix = rotation_matrix(quaternion)
    np.testing.assert_allclose(matrix, Rotation.from_quat(quaternion, scalar_first=True).as_matrix(), atol=1e-14)
    assert abs(best_quaternion(matrix.T) @ quaternion) == pytest.approx(1)


@given(seeds, st.integers(2, 6), st.integers(1, 9))
def test_nearest_point_of_a_curve_against_brute_force(seed, dim, count):
    rng = np.random.default_rng(seed)
    knots, t = unit(rng.standard_normal((count, dim))), np.linspace(0, 1, 4001)[:, None]
    dense, beyond = [knots], [-knots]
    for a, b in itertools.pairwise(knots):
        angle = np.arccos(a @ b)
        dense.append((np.sin(angle * (1 - t)) * a + np.sin(angle * t) * b) / np.sin(angle))
        beyond.append([(np.sin(angle * (1 - s)) * a + np.sin(angle * s) * b) / np.sin(angle) for s in (-0.3, 1.3)])
    points = np.vstack([unit(rng.standard_normal((30, dim))), knots, *beyond])
    ours = gs.CurvedVonMisesFisher(gs.SlerpCurve(knots), 1).log_prob(points)
    np.testing.assert_allclose(ours, (points @ np.vstack(dense).T).max(axis=1), atol=2e-7)


def test_saff_kuijlaars_cells_have_nearly_equal_areas():
    draws = unit(np.random.default_rng(0).standard_normal((600_000, 3)))
    counts = np.bincount(KDTree(saff_kuijlaars(300)).query(draws)[1])
    assert np.percentile(np.abs(counts / counts.mean() - 1), 95) < 0.07


def test_the_600_cell():
    assert np.unique(vertices_of_600_cell().round(9), axis=0).shape == (120, 4)
    cells = rotation_cells()
    assert cells.shape == (300, 4, 4)
    np.testing.assert_allclose((cells @ cells.transpose(0, 2, 1))[:, ~np.eye(4, dtype=bool)], np.cos(np.pi / 5))


def test_the_grid_holds_each_rotation_once_and_evenly():
    grid = rotation_grid(2)
    assert grid.shape == (300 * 8**2, 4)
    tree = KDTree(np.vstack([grid, -grid]))
    gaps = tree.query(grid, k=2)[0][:, 1]
    assert gaps.min() > 0.6 * gaps.max()
    counts = np.bincount(tree.query(unit(np.random.default_rng(0).standard_normal((10**6, 4))))[1] % len(grid))
    assert counts.min() > 0
    assert counts.std() < 0.2 * counts.mean()  # counting alone gives 0.14


def test_rounding_error_does_not_decide_how_a_cell_is_split():
    cells = split(rotation_cells())
    nudged = cells + 1e-15 * np.random.default_rng(0).standard_normal(cells.shape)
    np.testing.assert_allclose(split(nudged), split(cells), atol=1e-12)
