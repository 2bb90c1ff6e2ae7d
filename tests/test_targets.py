import itertools

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

import geosss as gs
from geosss.geometry.rotations import rotation_matrix, write_rotation
from geosss.geometry.sphere import great_circle, unit
from geosss.samplers.chain import Chain
from geosss.samplers.reject import Reject
from geosss.targets.bingham import random_spectrum
from geosss.targets.curve import random_knots
from geosss.targets.marginals import marginal_masses
from geosss.targets.mixture import log_mean_exp, random_modes
from geosss_structures.posterior.registration import tight_bound, upper_bound

BEST_ROTATION = np.array([0.50327, -0.50720, 0.45982, -0.52729])


def plain_registration(target, source, sigma, omega, quaternion):
    moved = Rotation.from_quat(quaternion, scalar_first=True).apply(source.copy())
    inlier = np.exp(-cdist(target, moved, "sqeuclidean") / (2 * sigma**2)).mean(axis=1) / (2 * np.pi * sigma**2) ** 1.5
    return np.log(omega / np.ptp(target, axis=0).prod() + (1 - omega) * inlier).sum()


def plain_curve(knots, kappa, x):
    best = (knots @ x).max()
    for a, b in itertools.pairwise(knots):
        length, tangent = np.arccos(a @ b), unit(b - (a @ b) * a)
        t = np.clip(np.arctan2(tangent @ x, a @ x), 0, length)
        best = max(best, np.cos(t) * a @ x + np.sin(t) * tangent @ x)
    return kappa * best


@pytest.fixture(scope="module")
def posterior(kinase):
    target, source = kinase
    return gs.RigidRegistration(target - [24.27020886, 44.5905393, 23.3856738], source - source.mean(axis=0))


@pytest.fixture(params=["vmf", "mixture", "unequal", "bingham", "fisher", "curve", "registration"])
def twins(request, posterior):
    """A target, its density in plain NumPy, and points where it is high."""
    rng, modes, knots = np.random.default_rng(1), random_modes(10, 5, 1234), random_knots(5, 10, 0.5, 4562)
    A, b, spectrum = rng.standard_normal((7, 7)), rng.standard_normal(7), random_spectrum(50, 300, 6982)

    def plain_mixture(kappas, weights):
        area = np.log(2 * np.pi**5 / special.gamma(5))
        parts = [stats.vonmises_fisher(mode, kappa) for mode, kappa in zip(modes, kappas, strict=False)]
        target = gs.MixtureModel([gs.VonMisesFisher(part.kappa * part.mu) for part in parts], weights)
        return (
            target,
            lambda x: area + special.logsumexp([part.logpdf(x) for part in parts], b=weights),
            modes,
        )

    clouds = posterior.target_points, posterior.source_points
    return {
        "vmf": lambda: (gs.VonMisesFisher(b), lambda x: b @ x, unit([b])),
        "mixture": lambda: plain_mixture([100] * 5, [0.2] * 5),
        "unequal": lambda: plain_mixture([2, 40, 500], [0.5, 0.2, 0.3]),
        "bingham": lambda: (gs.Bingham(np.diag(spectrum)), lambda x: spectrum @ x**2, np.eye(50)[-1:]),
        "fisher": lambda: (gs.BinghamFisher(A, b), lambda x: x @ A @ x + b @ x, unit([b])),
        "curve": lambda: (
            gs.CurvedVonMisesFisher(gs.SlerpCurve(knots), 800),
            lambda x: plain_curve(knots, 800, x),
            knots,
        ),
        "registration": lambda: (
            posterior,
            lambda x: plain_registration(*clouds, 1, 0.4, x),
            BEST_ROTATION[None],
        ),
    }[request.param]()


def probes(peaks, rng, count=40):
    """Uniform points, points near the peaks, and points between them, where the terms of a sum tie."""
    first, second = peaks[rng.integers(len(peaks), size=(2, count))]
    noise = rng.standard_normal((3, *first.shape))
    return unit(np.vstack([noise[0], first + 0.03 * noise[1], first + second + 1e-3 * noise[2]]))


def test_density_matches_its_formula(twins):
    target, plain, peaks = twins
    points = probes(peaks, np.random.default_rng(0))
    np.testing.assert_allclose(target.log_prob(points), [plain(x) for x in points], rtol=0, atol=1e-8)
    assert target.log_prob(list(points[0])) == target.log_prob(points)[0]


def test_gradient_matches_finite_differences(twins):
    target, _, peaks = twins
    for x in probes(peaks, np.random.default_rng(1), 10):
        shifts = 1e-6 * np.eye(x.size)
        differences = (target.log_prob(x + shifts) - target.log_prob(x - shifts)) / 2e-6
        np.testing.assert_allclose(target.gradient(x), differences, rtol=1e-5, atol=2e-3)


@numba.njit
def on_circle(density, x, v, angles, threshold):
    density.restrict(x, v)
    return density.window(threshold), np.array([density.log_density_at(theta, threshold) for theta in angles])


def test_shortcuts_never_hide_a_point_above_the_threshold(twins):
    target, _, peaks = twins
    rng = np.random.default_rng(2)
    for x in probes(peaks, rng, 10):
        v, angles = (
            gs.tangent_direction(x, rng),
            np.append(rng.uniform(0, 0.1, 16), rng.uniform(0, 2 * np.pi, 48)),
        )
        exact = target.log_prob(great_circle(x, v, angles))
        for threshold in np.sort(exact)[[0, 32, 60, 63]] - 1e-9:  # each a hair below one of the points
            (low, high), values = on_circle(target.compiled_density(x.size), x, v, angles, threshold)
            assert np.all(((angles <= high) | (angles >= 2 * np.pi + low))[exact > threshold])
            computed = (exact > threshold) | (values > -np.inf)
            np.testing.assert_allclose(values[computed], exact[computed], rtol=0, atol=1e-9)


def curve_or_mixture(kind, kappa, points):
    if kind == "curve":
        return gs.CurvedVonMisesFisher(gs.SlerpCurve(points), kappa)
    return gs.MixtureModel([gs.VonMisesFisher(kappa * point) for point in points], np.arange(len(points)) ** 3 + 1e-3)


@given(
    kind=st.sampled_from(["curve", "mixture"]),
    dim=st.sampled_from([2, 3, 5, 24]),
    count=st.integers(1, 13),
    kappa=st.sampled_from([0.1, 10, 500, 1e6, 1e12]),
    stride=st.sampled_from([1e-9, 0.05, 0.5, 5]),
    seed=st.integers(0, 1000),
)
@settings(max_examples=300)
def test_a_window_holds_the_whole_slice(kind, dim, count, kappa, stride, seed):
    rng, points = np.random.default_rng(seed), random_knots(dim, count, stride, seed)
    target, width = curve_or_mixture(kind, kappa, points), kappa**-0.5
    x = unit(rng.choice(points) + width * rng.standard_normal(dim))
    towards = rng.choice([-1, 1]) * rng.choice(points) + rng.choice([width, 1]) * rng.standard_normal(dim)
    v = unit(towards - (towards @ x) * x)
    angles = np.append(np.linspace(-np.pi, np.pi, 1000), min(width, 0.3) * np.linspace(-10, 10, 1000))
    threshold = target.log_prob(x) - rng.standard_exponential()
    (low, high), values = on_circle(target.compiled_density(dim), x, v, angles, threshold)
    inside = angles[values > threshold]
    assert np.all((inside % (2 * np.pi) <= high) | (low <= -(-inside % (2 * np.pi))))


@pytest.mark.parametrize("kind", ["curve", "mixture"])
def test_a_window_is_narrow_about_a_sharp_peak(kind):
    points = random_knots(24, 5, 0.2, 0)
    target = curve_or_mixture(kind, 1e4, points)
    v, threshold = gs.tangent_direction(points[2], np.random.default_rng(1)), target.log_prob(points[2]) - 1
    (low, high), _ = on_circle(target.compiled_density(24), points[2], v, np.zeros(1), threshold)
    assert -0.03 < low < -0.014 < 0.014 < high < 0.03


def test_a_flat_curve_has_the_whole_circle_without_the_compiler_too():
    density = gs.CurvedVonMisesFisher(gs.SlerpCurve(np.eye(3)), 0.0).density(3)
    assert density.window(-1.0) == (-np.pi, np.pi)


@numba.njit
def bounds(density, x):
    write_rotation(density.rotation, x)
    return upper_bound(density), tight_bound(density)


@pytest.mark.parametrize("case", ["same", "lattice", "pile", "far", "wide", "narrow"])
def test_registration_on_worst_cases(case):
    rng = np.random.default_rng(3)
    cloud, lattice = rng.uniform(-15, 15, (60, 3)), np.indices((4, 4, 4)).reshape(3, -1).T * 3.75
    target, source, sigma = {
        "same": (cloud, cloud, 1.0),  # every point on the top of a Gaussian
        "lattice": (lattice, lattice, 1.0),  # on the faces of voxels
        "pile": (8.3 * unit(cloud), np.zeros((200, 3)), 1.0),  # everything at the edge of reach
        "far": (cloud, np.vstack([cloud, [4000, -3000, 5000]]), 1.0),  # coarse voxels
        "wide": (cloud, cloud[:30], 6.0),
        "narrow": (cloud, cloud, 0.02),
    }[case]
    posterior = gs.RigidRegistration(target, source, sigma, 0.1)
    for x in np.vstack([np.eye(4), probes(np.eye(4)[:1], rng, 15)]):
        exact = plain_registration(target, source, sigma, 0.1, x)
        assert posterior.log_prob(x) == pytest.approx(exact, rel=0, abs=1e-8)
        assert min(bounds(posterior.density(), x)) >= exact


@pytest.mark.parametrize(("extent", "offset"), [(1.0, 0.0), (4.0, 0.0), (4.0, 1e6), (150.0, 0.0)])
def test_voxels_bound_a_lone_term_everywhere(extent, offset):
    """In a sum, the slack of other terms would hide one that is too low."""
    rng = np.random.default_rng(5)
    source = offset + rng.uniform(-extent, extent, (12, 3))
    posterior = gs.RigidRegistration(source[:1], source, omega=1e-3)
    density = posterior.density()
    for x in unit(rng.standard_normal((1000, 4))):
        near_source = source[rng.integers(12)] + rng.normal(0, 2, 3)
        density.translation[:] = source[0] - rotation_matrix(x) @ near_source
        assert min(bounds(density, x)) >= posterior.log_prob_of_pose(x, density.translation)


def test_the_planes_are_far_tighter_than_the_coarse_table(posterior):
    points, density = unit(np.random.default_rng(8).standard_normal((200, 4))), posterior.density()
    coarse, tight = np.array([bounds(density, x) for x in points]).T - posterior.log_prob(points)
    assert 0 < tight.min() < tight.max() < coarse.min() / 2


@numba.njit
def bend_on_circle(density, x, v):
    density.restrict(x, v)
    return density.arcs.concavity[0]


def test_registration_bends_along_a_circle_by_no_more_than_its_limit():
    rng = np.random.default_rng(6)
    for x in unit(rng.standard_normal((20, 4))):
        source, v = 40 * unit(rng.standard_normal((1, 3))), gs.tangent_direction(x, rng)
        posterior = gs.RigidRegistration(source @ rotation_matrix(x).T, source, omega=1e-3)
        log_p = posterior.log_prob(great_circle(x, v, np.linspace(-0.05, 0.05, 101)))
        bend, limit = -np.diff(log_p, 2).min() / 1e-3**2, bend_on_circle(posterior.compiled_density(4), x, v)
        assert 0 < np.sqrt(limit) - np.sqrt(bend) < 4  # by the mean distance of pairs, which is 3.7 at most


def test_registration_shortcuts_change_no_step(posterior, monkeypatch):
    def run():
        return Chain(Reject(), posterior, np.eye(4)[0], np.random.default_rng(7)).run(150)

    quick = run()
    monkeypatch.setitem(vars(posterior), "_planes", posterior._planes._replace(steepest=np.inf))
    monkeypatch.setattr("geosss_structures.posterior.registration.mean_distance_limit", lambda *_: np.inf)
    for with_bounds, without in zip(quick, run(), strict=True):
        np.testing.assert_array_equal(with_bounds, without)


def test_registration_of_a_large_cloud():
    rng = np.random.default_rng(4)
    target = rng.uniform(-30, 30, (2500, 3))
    source = target[:150] + rng.standard_normal((150, 3))
    posterior = gs.RigidRegistration(target, source)
    for x in np.eye(4):
        assert posterior.log_prob(x) == pytest.approx(plain_registration(target, source, 1.0, 0.4, x), rel=0, abs=1e-8)


def test_reference_values(posterior):
    assert posterior.box_volume == pytest.approx(57262, abs=0.5)
    peak, _ = posterior.polish(unit(BEST_ROTATION + 0.02))
    np.testing.assert_allclose(peak, BEST_ROTATION, atol=1e-5)
    assert posterior.log_prob(peak) == pytest.approx(-2192.648, abs=1e-3)
    first_knot = [0.02636747, -0.14072706, 0.93626057, -0.23920124, -0.21377456]
    np.testing.assert_allclose(random_knots(5, 10, 0.5, 4562)[0], first_knot, atol=1e-8)


@pytest.mark.parametrize(
    ("dim", "kappa"),
    [(2, 3), (3, 1e-9), (3, 800), (3, 1e8), (3, 1e11), (1000, 0.5), (1000, 200), (1000, 5e4)],
)
def test_normalising_constant_against_quadrature(dim, kappa):
    theta = (np.arange(200_000) + 0.5) / 200_000 * min(np.pi, 10 * np.sqrt(dim / kappa))
    terms = -2 * kappa * np.sin(theta / 2) ** 2 + (dim - 2) * np.log(np.sin(theta))
    expected = kappa + special.logsumexp(terms) + np.log(2 * theta[0]) - special.betaln(0.5, (dim - 1) / 2)
    assert log_mean_exp(dim, np.array([kappa]))[0] == pytest.approx(expected, rel=1e-14, abs=1e-7)


@pytest.mark.parametrize("dim", [2, 3, 10])
def test_exact_mixture_draws_follow_the_analytic_marginal(dim):
    modes = random_modes(dim, 2, 5)
    target = gs.MixtureModel(
        [gs.VonMisesFisher(50 * modes[0]), gs.VonMisesFisher(4 * modes[1]), gs.Uniform()], [3, 2, 1]
    )
    theta = np.linspace(0, np.pi, 2001)
    cdf = np.cumsum([0, *marginal_masses(target, np.eye(dim)[0], -np.cos(theta))])
    assert cdf[-1] == pytest.approx(1, abs=1e-6)
    draws = target.exact_draws(20_000, np.random.default_rng(0))[:, 0]
    assert stats.kstest(np.arccos(-draws), lambda value: np.interp(value, theta, cdf)).pvalue > 1e-3


def test_exact_bingham_draws_agree_with_plain_rejection():
    rng = np.random.default_rng(0)
    target = gs.Bingham(3 * rng.standard_normal((4, 4)))
    ours, uniform = target.exact_draws(20_000, rng), unit(rng.standard_normal((500_000, 4)))
    plain = uniform[target.log_prob(uniform) - target.log_prob(target.mode) > -rng.standard_exponential(len(uniform))]
    for statistic in (target.log_prob, lambda x: x[:, 0], lambda x: x[:, 1] * x[:, 2]):
        assert stats.ks_2samp(statistic(ours), statistic(plain)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: gs.SlerpCurve([[1, 0, 0], [0, 1, 0], [0, -1, 0]]),
            r"knots 1 and 2 are antipodal, at ±\[0., 1., 0.\]",
        ),
        (
            lambda: gs.MixtureModel([gs.Uniform(), gs.Bingham(np.eye(3))]),
            "normalising constant of a Bingham is unknown",
        ),
        (lambda: gs.MixtureModel([gs.Uniform(2), gs.Uniform(3)]), "one dimension"),
        (lambda: gs.MixtureModel([gs.Uniform(2)], [-1]), "non-negative"),
        (lambda: gs.VonMisesFisher([1, np.nan]), "finite"),
        (lambda: gs.Bingham(np.ones((2, 3))), "square"),
        (lambda: gs.VonMisesFisher([1, 2, 3]).log_prob([1, 0]), "3 coordinates"),
        (lambda: gs.RigidRegistration(np.eye(3), np.eye(3), omega=1), "omega must be above 0 and below 1"),
        (lambda: gs.RigidRegistration(np.eye(3), np.eye(3), omega=1e-200), "omega = 1e-200 is too small"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_change_that_would_be_ignored_is_refused():
    target = gs.CurvedVonMisesFisher(gs.SlerpCurve(np.eye(3)), 5)
    with pytest.raises(AttributeError, match="make a new one"):
        target.kappa = 10
