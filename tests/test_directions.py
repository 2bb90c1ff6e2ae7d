import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import geosss as gs
from geosss_inference.api.inference_data import for_arviz

MU = np.array([0.6, 0.0, -0.8])


def vmf(kappa, count=40_000):
    return stats.vonmises_fisher(MU, kappa).rvs(count, random_state=0)


@pytest.mark.parametrize("kappa", [20, 1e4])
def test_the_cone_of_a_von_mises_fisher_is_the_known_one(kappa):
    summary = gs.direction_summary(vmf(kappa).reshape(4, -1, 3), prob=0.9)
    assert summary.radius == pytest.approx(math.acos(1 + math.log(0.1) / kappa), rel=0.01)
    assert np.linalg.norm(summary.mean - MU) < 0.02 * summary.radius


def test_an_axis_does_not_depend_on_signs_and_is_not_taken_for_a_direction():
    draws = vmf(100)
    flipped = draws * np.random.default_rng(0).choice([-1, 1], (len(draws), 1))
    axis = gs.direction_summary(flipped, axial=True)
    np.testing.assert_allclose(axis.mean, -MU, atol=0.005)
    assert axis.radius == pytest.approx(gs.direction_summary(draws).radius, rel=0.001)
    assert gs.direction_summary(flipped, axial=False).radius > math.pi / 2


@pytest.mark.parametrize("prob", [0.3, 0.95])
@pytest.mark.parametrize(
    ("kappa", "count", "flips"), [(100, 4000, 2000), (100, 4000, 400), (4, 4000, 2000), (1e3, 4, 1)]
)
def test_an_axis_is_recognised_with_no_flag(kappa, count, flips, prob):
    draws = vmf(kappa, count)
    draws[:flips] *= -1
    summary = gs.direction_summary(draws, prob)
    assert summary.axial is True
    assert summary.radius == gs.direction_summary(draws, prob, axial=True).radius
    assert gs.direction_summary([MU, -MU]).axial


def test_a_broad_peak_outliers_and_two_modes_are_no_axis():
    outliers = np.r_[vmf(100, 3000), stats.uniform_direction(3).rvs(1000, random_state=0)]
    two_modes = np.r_[vmf(100, 2000), vmf(100, 2000) * [-1, 1, 1]]
    for draws in (vmf(1e-3), vmf(0.5), vmf(1, 50), vmf(2), vmf(100), outliers, two_modes):
        assert gs.direction_summary(draws).axial is False


def test_masked_draws_are_left_out():
    draws = vmf(100, 1000)
    kept = np.arange(1000) % 5 > 0
    expected = gs.direction_summary(draws[kept])
    filled = np.ma.masked_equal(np.where(kept[:, None], draws, -999), -999)
    one_coordinate = np.ma.masked_invalid(np.where(kept[:, None], draws, [1, np.nan, 1]))
    labelled = result_of(mu=draws).posterior["mu"].where(kept.reshape(2, -1, 1))
    for masked in (filled, list(filled.reshape(4, -1, 3)), one_coordinate, labelled, labelled.to_dataset()):
        summary = gs.direction_summary(masked)
        np.testing.assert_allclose([*summary.mean, summary.radius], [*expected.mean, expected.radius])
    ax = gs.plot_sphere(filled, ax=Figure().subplots())
    assert [len(side.get_offsets()) for side in ax.collections] == [0, 800]


@given(st.integers(2, 30), st.floats(1e-10, 0.1), st.floats(0.05, 0.99), st.booleans())
def test_the_cone_holds_its_share_however_narrow_and_in_any_frame(dim, width, prob, axial):
    rng = np.random.default_rng(dim)
    points = np.eye(dim)[0] + width * rng.standard_normal((200, dim))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    summary = gs.direction_summary(points, prob, axial)
    inside = np.linalg.norm(points - summary.mean, axis=1) <= 2 * math.sin(summary.radius / 2) * (1 + 1e-5)
    assert prob - 1e-9 <= inside.mean() <= prob + 0.011
    turned = gs.direction_summary(points @ stats.ortho_group.rvs(dim, random_state=0), prob, axial)
    assert turned.radius == pytest.approx(summary.radius, rel=1e-3)


@pytest.mark.parametrize(
    ("draws", "options", "message"),
    [
        ([MU, -MU], {"axial": False}, "no mean direction"),
        (np.ma.masked_all((5, 3)), {}, "every draw .* is masked"),
        (np.ones((0, 3)), {}, "no draws"),
        (1.0, {}, "2 or more coordinates"),
        ([MU, 0 * MU], {}, "zero vector"),
        ([MU, np.nan * MU], {}, "must be finite"),
        (np.ones((5, 1)), {}, "2 or more coordinates"),
        ([MU], {"prob": 95}, "prob must be"),
    ],
)
def test_what_has_no_summary_is_refused(draws, options, message):
    with pytest.raises(ValueError, match=message):
        gs.direction_summary(draws, **options)


def result_of(**posterior):
    """Two chains of these draws."""
    posterior = {name: values.reshape(2, -1, *values.shape[1:]) for name, values in posterior.items()}
    return for_arviz(posterior, {}, {"lp": np.zeros((2, 50))}, {})


def test_a_results_direction_is_the_variable_that_is_a_unit_vector():
    draws = vmf(100, 100)
    expected = gs.direction_summary(draws).mean
    for result in (result_of(mu=draws), result_of(x=draws + 5, mu=draws), result_of(opposite=-draws, x=draws)):
        np.testing.assert_allclose(gs.direction_summary(result).mean, expected)
    for result in (result_of(x=draws + 5), result_of(a=draws, b=-draws)):
        with pytest.raises(ValueError, match="pass the draws of one direction"):
            gs.direction_summary(result)


def test_several_vectors_get_one_cone_each():
    vectors = [vmf(100, 100), vmf(1000, 100)[:, ::-1] * np.resize([1, -1], (100, 1))]
    alone = [gs.direction_summary(each) for each in vectors]
    result = result_of(a=np.stack(vectors, axis=1))
    both = result.posterior["a"]
    for draws in (result, both, both.values, both.transpose("a_dim_0", ...), both.stack(sample=("chain", "draw"))):
        summary = gs.direction_summary(draws)
        np.testing.assert_allclose(summary.mean, [each.mean for each in alone])
        np.testing.assert_allclose(summary.radius, [each.radius for each in alone])
        assert summary.axial.tolist() == [False, True]
    assert gs.direction_summary(both.isel(chain=0)).radius.shape == (2,)
    assert gs.direction_summary(both.isel(a_dim_0=0)).radius == alone[0].radius

    ax = gs.plot_sphere(result, ax=Figure().subplots(), summary=summary)
    assert sum(line.get_zorder() == 5 for line in ax.lines) == 6  # a rim and a centre for one end, and for two


def test_vectors_in_the_place_of_draws_are_refused_and_many_short_chains_are_not():
    draws = vmf(100, 400)
    assert gs.direction_summary(draws.reshape(100, 4, 3)).radius == gs.direction_summary(draws).radius
    two_vectors = np.stack([draws, draws[:, ::-1]], axis=1)
    with pytest.raises(ValueError, match=r"pass draws\[None\]"):
        gs.direction_summary(two_vectors)
    assert gs.direction_summary(two_vectors[None]).radius.shape == (2,)


@pytest.mark.parametrize("columns", [1, 2, 3])
def test_a_frame_gets_a_cone_for_each_column(columns):
    frames = np.linalg.qr(np.tri(3) + 0.01 * np.random.default_rng(0).standard_normal((100, 3, 3)))[0][..., :columns]
    expected = [gs.direction_summary(frames[..., n]).mean for n in range(columns)]
    np.testing.assert_allclose(gs.direction_summary(result_of(w=frames)).mean, expected)


def test_a_result_on_one_sphere_gives_x_whatever_was_done_to_it():
    draws = vmf(100, 100)
    posterior = result_of(x=draws).posterior["x"].rename(x_dim_0="dim").to_dataset()
    for changed in (2 * posterior, posterior.rename(draw="step"), posterior.assign(label=("dim", list("abc")))):
        result = SimpleNamespace(posterior=changed)
        np.testing.assert_allclose(gs.direction_summary(result).mean, gs.direction_summary(draws).mean)
        assert gs.plot_sphere(result, ax=Figure().subplots()).collections


def test_draws_along_the_last_axis_are_not_taken_for_coordinates():
    mu = result_of(mu=vmf(100, 100)).posterior["mu"]
    extracted = mu.stack(sample=("chain", "draw"))  # as az.extract gives them
    for draws in (extracted, extracted.T):
        assert gs.direction_summary(draws).mean @ MU > 0.99
    with pytest.raises(ValueError, match="2 or more coordinates"):
        gs.direction_summary(mu.isel(mu_dim_0=0))


def test_the_globe_shows_the_cone_at_its_radius():
    draws = vmf(30, 2000)
    summary = gs.direction_summary(draws)
    view = math.degrees(math.asin(summary.mean[2])), math.degrees(math.atan2(summary.mean[1], summary.mean[0]))
    ax = gs.plot_sphere(draws, ax=Figure().subplots(), view=view, summary=summary)
    rim, centre = (line.get_xydata() for line in ax.lines if line.get_zorder() == 5)
    np.testing.assert_allclose(np.linalg.norm(rim, axis=1), math.sin(summary.radius))
    np.testing.assert_allclose(centre, 0, atol=1e-9)
