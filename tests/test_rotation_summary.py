"""gs.rotation_summary."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.transform import Rotation

import geosss as gs
from geosss_inference.api.inference_data import import_arviz

HALF_TURN = Rotation.from_rotvec([0, 0.6 * math.pi, 0.8 * math.pi])  # where quaternions and rotation vectors jump


def about(centre, sd, count=400):
    return (centre * Rotation.from_rotvec(sd * np.random.default_rng(0).standard_normal((count, 3)))).as_matrix()


def dataset_of(**variables):
    return import_arviz().dict_to_dataset({name: np.stack(np.split(each, 2)) for name, each in variables.items()})


@pytest.mark.parametrize("sd", [1e-9, 0.3])
def test_the_radius_of_normal_rotation_vectors_is_the_known_one(sd):
    summary = gs.rotation_summary(about(HALF_TURN, sd, 20_000).reshape(4, -1, 3, 3), prob=0.9)
    assert summary.radius == pytest.approx(sd * stats.chi(3).ppf(0.9), rel=0.01)
    np.testing.assert_allclose(summary.mean, HALF_TURN.as_matrix(), atol=0.03 * sd)


@given(st.integers(0, 1000), st.floats(1e-3, 1), st.floats(0.05, 0.99))
def test_the_summary_turns_with_the_draws(seed, sd, prob):
    left, right = stats.special_ortho_group.rvs(3, 2, random_state=seed)
    draws = about(HALF_TURN, sd, 50)
    summary, turned = gs.rotation_summary(draws, prob), gs.rotation_summary(left @ draws @ right, prob)
    np.testing.assert_allclose(turned.mean, left @ summary.mean @ right, atol=1e-9)
    assert turned.radius == pytest.approx(summary.radius)


def test_several_rotations_get_one_summary_each_without_their_masked_draws():
    first, second = about(HALF_TURN, 0.1), about(Rotation.identity(), 0.3)
    alone = [gs.rotation_summary(first), gs.rotation_summary(second[100:])]
    both = np.stack([first, second], axis=1)
    both[:100, 1, 0, 0] = np.nan
    dataset = dataset_of(poses=both, other=2 * first, scale=first[:, 0, 0])
    extracted = dataset["poses"].stack(sample=("chain", "draw"))
    for draws in (dataset, dataset["poses"], extracted, np.ma.masked_invalid(dataset["poses"].values)):
        summary = gs.rotation_summary(draws)
        np.testing.assert_allclose(summary.mean, [each.mean for each in alone])
        np.testing.assert_allclose(summary.radius, [each.radius for each in alone])


def test_one_matrix_and_rounded_ones_are_rotations():
    assert gs.rotation_summary([[0, -1, 0], [1, 0, 0], [0, 0, 1]]).radius == pytest.approx(0)
    draws = about(HALF_TURN, 0.3)
    assert gs.rotation_summary(draws.round(2)).radius == pytest.approx(gs.rotation_summary(draws).radius, abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda draws: -draws, "determinant 1"),
        (lambda draws: 2 * draws, "orthonormal"),
        (lambda draws: np.nan * draws, "must be finite"),
        (lambda draws: Rotation.from_matrix(draws).as_quat(), "converts quaternions"),
        (lambda draws: np.stack([draws, HALF_TURN.as_matrix() @ draws], axis=1), r"pass draws\[None\]"),
        (lambda draws: dataset_of(a=draws, b=draws), "The names are a, b"),
    ],
)
def test_what_has_no_summary_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        gs.rotation_summary(change(about(HALF_TURN, 0.1)))
