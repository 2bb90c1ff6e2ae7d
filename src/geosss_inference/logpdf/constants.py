"""The distributions' normalising constants: the mean of exp(log p) under the uniform distribution.

Each is scaled so that it cannot overflow. All but the vMF's are integrals in one variable, taken by a fixed tanh-sinh
rule over the interval that holds their mass, so their cost does not grow with the concentration.
"""

import math

import numpy as np

from geosss.aliases import Array
from geosss_inference.logpdf.arrays import compilable, determinant, elementwise, inner
from geosss_inference.logpdf.bessel import is_series_short, log_leading_term, log_scaled_bessel, log_series
from geosss_inference.logpdf.special import i0e

_NEGLIGIBLE = 34.0  # an integrand is cut off where its log has fallen by so much


def _tanh_sinh_rule() -> tuple[Array, Array]:
    """Return nodes and weights on (0, 1). The nodes crowd towards 0, where an integrand may rise like 1/√u."""
    t = np.arange(-3.7, 3.0, 0.04)
    stretched = math.pi / 2 * np.sinh(t)
    weights = np.cosh(t) / np.cosh(stretched) ** 2
    return 1 / (1 + np.exp(-2 * stretched)), weights / weights.sum()


_NODES, _WEIGHTS = _tanh_sinh_rule()


@compilable
def _reach(half_slope: float, curvature: float, limit: float) -> float:
    """Return the u at which exp(−2 half_slope u − curvature u²) becomes negligible, or `limit` if that is less."""
    rate = half_slope + math.hypot(half_slope, math.sqrt(curvature) * math.sqrt(_NEGLIGIBLE))
    return limit if rate * limit <= _NEGLIGIBLE else _NEGLIGIBLE / rate


@elementwise
def log_vmf_constant(dim: float, kappa: float) -> float:
    """Return log E exp(κ (x₁ − 1)), for x uniform on the unit sphere in `dim` dimensions."""
    if not 0 <= kappa < math.inf:
        return math.nan
    order = dim / 2 - 1
    if is_series_short(order, kappa):
        return log_series(order, kappa) - kappa
    return log_scaled_bessel(order, kappa) - log_leading_term(order, kappa)


@elementwise
def log_watson_constant(dim: float, kappa: float) -> float:
    """Return log E exp(κ x₁²) − max(κ, 0), by an integral over the angle θ from the pole, with the weight sinᵈ⁻² θ."""
    if not math.isfinite(kappa):
        return math.nan
    power = dim / 2 - 1  # of sin² θ
    if kappa > power:
        # The mass is off the equator, and κ sin² θ has the tails of a gamma distribution.
        spread = math.sqrt(2 * _NEGLIGIBLE * power)
        start = math.asin(math.sqrt(max(power - spread, 0.0) / kappa))
        width = math.asin(math.sqrt(min((power + spread + _NEGLIGIBLE) / kappa, 1.0))) - start
        sine = np.sin(start + width * _NODES)
        log_terms = 2 * power * np.log(sine) - kappa * sine * sine
    else:
        # The mass is at the equator, from which the angle is measured so that it stays exact.
        width = math.asin(math.sqrt(_reach((power - kappa) / 2, power / 2, 1.0)))
        latitude = width * _NODES
        log_terms = 2 * power * np.log(np.cos(latitude)) + kappa * np.sin(latitude) ** 2 - max(kappa, 0.0)
    top = log_terms.max()
    log_total_weight = math.log(math.pi / 4) / 2 + math.lgamma(power + 0.5) - math.lgamma(power + 1)
    return top + math.log(width * inner(_WEIGHTS, np.exp(log_terms - top))) - log_total_weight


@elementwise
def log_kent_constant(kappa: float, beta: float) -> float:
    """Return log E exp(κ (x₁ − 1) + β (x₂² − x₃²)), which is log ½ ∫ exp(−κu) I₀(βu(2 − u)) du for u = 1 − x₁."""
    if not (0 <= kappa < math.inf and math.isfinite(beta)):
        return math.nan
    beta = abs(beta)
    # With I₀ scaled, the exponent −κu + βu(2 − u) is a parabola. It peaks at u > 0 if the density has two modes.
    peak = (beta - kappa / 2) / beta if beta > kappa / 2 else 0.0
    half_slope = max(kappa / 2 - beta, 0.0)
    below = _reach(half_slope, beta, peak)
    width = below + _reach(half_slope, beta, 2 - peak)
    offset = width * _NODES - below
    u = (peak - below) + width * _NODES
    terms = np.exp(-offset * (2 * half_slope + beta * offset)) * i0e(beta * (u * (2 - u)))
    return beta * peak * peak + math.log(width / 2) + math.log(inner(_WEIGHTS, terms))


@compilable
def proper_singular_values(matrix: Array) -> tuple[float, float, float]:
    """Return the singular values s₁ ≥ s₂ ≥ |s₃| of a finite 3 × 3 matrix, where s₃ has the sign of its determinant."""
    left, values, right = np.linalg.svd(matrix)
    return values[0], values[1], math.copysign(values[2], determinant(left) * determinant(right))


@compilable
def log_matrix_fisher_constant(s1: float, s2: float, s3: float) -> float:
    """Return log E exp(tr(SR) − tr S), for a uniform rotation R and the proper singular values S.

    With u = (1 − R₁₁) / 2, which is uniform, E exp(tr(SR)) is ∫ exp(s₁(1 − 2u)) I₀((s₂ − s₃)u) I₀((s₂ + s₃)(1 − u)) du.
    """
    width = _reach(s1 + s3, 0.0, 1.0)
    u = width * _NODES
    terms = np.exp(-2 * (s1 + s3) * u) * i0e((s2 - s3) * u) * i0e((s2 + s3) * (1 - u))
    return math.log(width) + math.log(inner(_WEIGHTS, terms))
