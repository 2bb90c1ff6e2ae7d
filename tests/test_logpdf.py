"""gs.logpdf, against SciPy, series and quadrature, and in its plain and compiled forms."""

import itertools
import math
import subprocess
import sys

import numba
import numpy as np
import pytest
from scipy import integrate, special, stats
from scipy.spatial.transform import Rotation

import geosss as gs
from geosss import logpdf

KAPPAS = [0.0, *10.0 ** np.arange(-8, 9), 3.0, 30.0, 60.0, 300.0, 700.0, 767.0, 800.0, 1500.0, 3000.0, 3e4]
EXTREMES = [0.0, 5e-324, 1e-300, 1e-8, 3.0, 700.0, 2e9, 1e17, 1e155, 1e300, sys.float_info.max]
DIMS = [2, 3, 4, 10, 100, 602, 604, 1536]
POINTS = stats.uniform_direction(3).rvs(5, random_state=0)
ROTATIONS = stats.special_ortho_group.rvs(3, 5, random_state=0)
AXES, MU = ROTATIONS[0], POINTS[0]


@pytest.fixture(autouse=True)
def trap_floating_point_errors():
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        yield


def log_integral(log_f, end, peak):
    """Integrate exp(log_f) from 0 to `end`, adaptively, in pieces that shrink towards the peak and the ends."""
    near = np.add.outer([0, peak, end], np.outer([-1, 1], 10.0 ** np.arange(-10, 1)).ravel())
    edges = np.unique(near.clip(0, end))
    top = max(map(log_f, (edges[1:] + edges[:-1]) / 2))
    area = integrate.quad(lambda t: math.exp(log_f(t) - top), 0, end, points=edges[1:-1], epsabs=0, limit=500)[0]
    return top + math.log(area)


def log_polar_mean(exponent, dim, end, peak):
    """Return log E exp(exponent(θ)), for the angle θ from a pole to a uniform point, which is at most `end`."""
    log_total = special.betaln(0.5, (dim - 1) / 2) + math.log(end / math.pi)
    return log_integral(lambda t: exponent(t) + (dim - 2) * math.log(math.sin(t)), end, peak) - log_total


@pytest.mark.parametrize("kappa", KAPPAS[1:])
def test_von_mises_and_vmf_exceed_scipys_by_the_log_of_the_area(kappa):
    theta = np.array([0.3, 0.3001, -2, 9])
    expected = stats.vonmises.logpdf(theta, kappa, 0.3) + math.log(2 * math.pi)
    np.testing.assert_allclose(logpdf.von_mises(theta, 0.3, kappa), expected, rtol=1e-12, atol=1e-7)
    expected = stats.vonmises_fisher.logpdf(POINTS, MU, kappa) + math.log(4 * math.pi)
    np.testing.assert_allclose(logpdf.vmf(POINTS, MU, kappa), expected, rtol=1e-12, atol=1e-7)


@pytest.mark.parametrize("dim", DIMS)
def test_vmf_integrates_to_one(dim):
    pole = np.eye(dim)[0]
    for kappa in KAPPAS:
        peak = math.sqrt((dim - 2) / (kappa + dim))
        expected = -log_polar_mean(lambda t, kappa=kappa: -2 * kappa * math.sin(t / 2) ** 2, dim, math.pi, peak)
        assert logpdf.vmf(pole, pole, kappa) == pytest.approx(expected, abs=1e-9), kappa


@pytest.mark.parametrize("dim", DIMS)
def test_watson_integrates_to_one(dim):
    pole, equator = np.eye(dim)[:2]
    for kappa in KAPPAS:
        peak = math.asin(math.sqrt((dim - 2) / max(2 * kappa, dim - 2, 1)))
        bipolar = log_polar_mean(lambda t, kappa=kappa: -kappa * math.sin(t) ** 2, dim, math.pi / 2, peak)
        girdle = log_polar_mean(lambda t, kappa=kappa: -kappa * math.cos(t) ** 2, dim, math.pi / 2, math.pi / 2)
        assert logpdf.watson(-pole, pole, kappa) == pytest.approx(-bipolar, abs=1e-9), kappa
        assert logpdf.watson(equator, pole, -kappa) == pytest.approx(-girdle, abs=1e-9), kappa


@pytest.mark.parametrize("kappa", [-20, 7])
def test_watson_has_kummers_function_for_its_constant(kappa):
    expected = kappa * (POINTS @ MU) ** 2 - math.log(special.hyp1f1(0.5, 1.5, kappa))
    np.testing.assert_allclose(logpdf.watson(POINTS, MU, kappa), expected, atol=1e-10)


@pytest.mark.parametrize(("kappa", "beta"), [(0, 0), (0, 5), (10, 2), (10, -5), (10, 30), (60, 29)])
def test_kent_has_its_exponent_and_integrates_to_one_over_the_sphere(kappa, beta):
    points, weights = integrate.lebedev_rule(131)
    log_p = logpdf.kent(points.T, AXES, kappa, beta)
    mean, major, minor = AXES.T @ points
    assert np.ptp(log_p - kappa * mean - beta * (major**2 - minor**2)) < 1e-12
    assert weights @ np.exp(log_p) == pytest.approx(4 * math.pi, rel=1e-9)


@pytest.mark.parametrize("ratio", [0, 0.3, 0.4999, 0.5, 0.5001, 0.6, 5, 1e4])
def test_kents_constant_is_right_at_any_concentration(ratio):
    for beta, kappa in ((ratio * kappa, kappa) for kappa in KAPPAS if ratio * kappa <= 1e8):
        peak = 1 - 0.5 / ratio if ratio > 0.5 else 0.0
        slope = max(kappa - 2 * beta, 0)

        def log_f(u, beta=beta, peak=peak, slope=slope):
            return -slope * u - beta * (u - peak) ** 2 + math.log(special.i0e(beta * u * (2 - u)) / 2)

        expected = -log_integral(log_f, 2, peak) - beta * peak**2
        assert logpdf.kent([1, 0, 0], np.eye(3), kappa, beta) == pytest.approx(expected, rel=1e-14, abs=1e-8), kappa


@pytest.mark.parametrize("values", [(0, 0, 0), (4, 0, 0), (4, 2, 0), (3, 2, 1), (3, 2, -1), (3, 3, -3)])
def test_matrix_fisher_has_its_exponent_and_integrates_to_one_over_the_rotations(values):
    heights, weights = special.roots_legendre(20)
    turn = np.arange(32) * math.pi / 16
    angles = np.array(list(itertools.product(turn, np.arccos(heights), turn)))
    rotations = Rotation.from_euler("ZYZ", angles).as_matrix().reshape(32, 20, 32, 3, 3)
    parameter = ROTATIONS[1] @ np.diag(values) @ ROTATIONS[2]
    log_p = logpdf.matrix_fisher(rotations, parameter)
    assert np.ptp(log_p - (rotations * parameter).sum(axis=(-2, -1))) < 1e-12
    assert np.exp(log_p).mean(axis=(0, 2)) @ weights / 2 == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("shape", [(1, 0, 0), (1, 1, 0), (1, 1, 1), (1, 1, -1), (1, 0.5, -0.5), (1, 1e-4, -1e-6)])
def test_matrix_fishers_constant_is_right_at_any_concentration(shape):
    for s1, s2, s3 in np.outer(KAPPAS, shape):

        def log_f(u, s1=s1, s2=s2, s3=s3):  # over R₃₃, where the product integrates over R₁₁
            return -2 * (s2 + s3) * u + math.log(special.i0e((s1 - s2) * u) * special.i0e((s1 + s2) * (1 - u)))

        found = logpdf.matrix_fisher(np.eye(3), np.diag([s1, s2, s3]))
        assert found == pytest.approx(-log_integral(log_f, 1, 0), abs=1e-8 + 1e-15 * s1), s1


@pytest.mark.parametrize("order", [-0.5, 0, 0.5, 1, 20, 300, 301, 767, 1e4])
def test_log_bessel_i_is_scipys_or_where_that_underflows_the_series(order):
    for x in KAPPAS[1:]:
        if (scaled := special.ive(order, x)) > 1e-280:
            expected = math.log(scaled) + x
        else:
            n = np.arange(int(x) + 50)
            terms = (2 * n + order) * math.log(x / 2) - special.gammaln(n + 1) - special.gammaln(n + order + 1)
            expected = special.logsumexp(terms)
        assert logpdf.log_bessel_i(order, x) == pytest.approx(expected, rel=1e-13, abs=1e-10), x


def test_log_bessel_i_at_the_ends_of_its_domain():
    found = logpdf.log_bessel_i([0, 2, 2, 2, 2, -3], [0, 0, math.inf, 1e300, -1, 1])
    np.testing.assert_array_equal(found, [0, -math.inf, math.inf, 1e300, math.nan, math.nan])


def every_density(x, rotations, kappa, beta):
    return (
        gs.logpdf.von_mises(x[:, 0], x[:, 1], kappa),
        gs.logpdf.vmf(x, x[0], kappa),
        gs.logpdf.watson(x, x[0], beta),
        gs.logpdf.kent(x, rotations[0], kappa, beta),
        gs.logpdf.matrix_fisher(rotations, beta / 32 * rotations[1]),
        gs.logpdf.log_bessel_i(np.array([0.0, 1, 2, 300, 767]), kappa),
    )


def test_no_finite_concentration_overflows():
    for kappa, beta, sign in itertools.product(EXTREMES, EXTREMES, (1, -1)):
        values = np.array(every_density(POINTS, ROTATIONS, kappa, sign * beta)[:-1])
        assert (values < 2200).all(), (kappa, beta)  # the highest peak is κ^(3/2), of a rotation
        assert np.isfinite(values).all() or max(kappa, beta) > 1e307, (kappa, beta)
    assert logpdf.vmf(MU, MU, 1e300) == pytest.approx(math.log(2e300))
    assert logpdf.watson([1, 0, 0], [1, 0, 0], 1e300) == pytest.approx(math.log(2e300))
    assert logpdf.kent([1, 0, 0], np.eye(3), 1e300, 3e299) == pytest.approx(math.log(1.6e300))


def test_the_compiled_forms_agree_with_the_plain_ones():
    compiled = numba.njit(every_density)
    concentrations = [*EXTREMES, -1.0, -700.0, math.inf, math.nan]
    x, rotations = POINTS * [[1], [1], [1.001], [2], [0]], ROTATIONS * np.reshape([1, 1, 1, -1, 0], (5, 1, 1))
    for kappa, beta in itertools.product(concentrations, repeat=2):
        plain = every_density(x, rotations, kappa, beta)
        rounding = 1e-10 + 1e-14 * abs(beta) if math.isfinite(beta) else 0
        np.testing.assert_allclose(compiled(x, rotations, kappa, beta), plain, rtol=1e-10, atol=rounding)


def test_a_cached_density_compiles_as_the_first_use_of_logpdf(tmp_path):
    (tmp_path / "model.py").write_text(
        "import numba, geosss as gs\n"
        "@numba.njit(cache=True)\n"
        "def log_prob(theta): return gs.logpdf.von_mises(theta, mu=0, kappa=2)\n"
        "print(log_prob(1))"
    )
    for _ in range(2):  # a cached address of SciPy's would crash the second process
        done = subprocess.run([sys.executable, tmp_path / "model.py"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert float(done.stdout) == pytest.approx(2 * math.cos(1) - math.log(special.i0(2)))


def test_an_invalid_parameter_or_point_gives_nan():
    skewed = np.array([[1, 0.1, 0], [0, 0.995, 0], [0, 0, 1]])
    for kappa in (-1, -1e-300, math.inf, math.nan):
        assert np.isnan(
            [logpdf.von_mises(0, 1, kappa), logpdf.vmf(MU, MU, kappa), logpdf.kent(MU, AXES, kappa, 1)]
        ).all()
    for x, mu in ((MU, 2 * MU), (0 * MU, MU), (np.ma.masked_less(MU, 0.5), MU)):
        assert np.isnan([logpdf.vmf(x, mu, 1), logpdf.watson(x, mu, 1)]).all()
    assert np.isnan([logpdf.kent(MU, skewed, 1, 1), logpdf.kent(MU, AXES * [1, 1, 2], 1, 1)]).all()
    assert np.isnan([logpdf.matrix_fisher(-AXES, AXES), logpdf.matrix_fisher(AXES, math.nan * AXES)]).all()


def test_a_rounded_direction_counts_as_the_direction():
    rounded = POINTS.round(2)
    unit = rounded / np.linalg.norm(rounded, axis=1, keepdims=True)
    for density in (logpdf.vmf, logpdf.watson):
        np.testing.assert_allclose(density(rounded, rounded[0], 1e4), density(unit, unit[0], 1e4))


@pytest.mark.parametrize("density", [logpdf.vmf, logpdf.watson])
def test_arguments_broadcast_and_may_be_lists_of_integers(density):
    means, kappas = [[0, 0, 1], [1, 0, 0]], [2, 30]
    one_by_one = [[density(x, mu, kappa) for mu, kappa in zip(means, kappas, strict=True)] for x in POINTS]
    assert isinstance(one_by_one[0][0], float)
    np.testing.assert_allclose(density(POINTS[:, None], means, kappas), one_by_one)
    np.testing.assert_allclose(density(x=POINTS[:2], mu=means, kappa=kappas), np.diag(one_by_one))


@pytest.mark.parametrize(
    "call",
    [
        lambda: logpdf.vmf(POINTS.T, MU, 1),
        lambda: logpdf.watson(1, 1, 1),
        lambda: logpdf.kent(MU, AXES[:, :2], 1, 1),
        lambda: logpdf.matrix_fisher(POINTS, AXES),
    ],
)
def test_a_wrong_shape_is_refused(call):
    with pytest.raises(ValueError, match=r"last (axis|two axes)"):
        call()
