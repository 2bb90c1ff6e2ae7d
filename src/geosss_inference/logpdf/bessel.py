"""The logarithm of the modified Bessel function I, also where SciPy's scaled function underflows or gives up."""

import math
from typing import Any

from numpy.typing import ArrayLike

from geosss_inference.logpdf.arrays import as_floats, compilable, elementwise, plain_and_compiled
from geosss_inference.logpdf.special import ive

# Beyond either, Debye's expansion is good to 1e-11. SciPy's function underflows from an order of about 350.
_LARGE_ORDER, _LARGE_X = 300.0, 1e4


@plain_and_compiled
def log_bessel_i(order: ArrayLike, x: ArrayLike) -> Any:
    """Return the logarithm of the modified Bessel function of the first kind, for `order` > −1 and `x` ≥ 0."""
    return _log_bessel_i(as_floats(order), as_floats(x))


@elementwise
def _log_bessel_i(order: float, x: float) -> float:
    if not (-1 < order < 1e300 and x >= 0):
        return math.nan
    if x == 0:
        return 0.0 if order == 0 else -order * math.inf
    if x == math.inf:
        return math.inf
    if is_series_short(order, x):
        return log_leading_term(order, x) + log_series(order, x)
    return log_scaled_bessel(order, x) + x


@compilable
def is_series_short(order: float, x: float) -> bool:
    """Say whether the n-th term of the power series is at most 1/n! of the leading one."""
    return x * x <= 4 * (order + 1)


@compilable
def log_leading_term(order: float, x: float) -> float:
    """Return the log of (x/2)^order / Γ(order + 1), with which the power series of I starts."""
    return order * (math.log(x) - math.log(2.0)) - math.lgamma(order + 1)


@compilable
def log_series(order: float, x: float) -> float:
    """Return the log of I(order, x) over its leading term, where the power series is short."""
    term, total, n = 1.0, 0.0, 0
    while term > 1e-17 * total:
        n += 1
        term *= x * x / (4 * n * (order + n))
        total += term
    return math.log1p(total)


@compilable
def log_scaled_bessel(order: float, x: float) -> float:
    """Return log I(order, x) − x, where the power series is not short."""
    if order <= _LARGE_ORDER and x <= _LARGE_X:
        return math.log(ive(order, x))
    # Debye's uniform expansion (DLMF 10.41.3), in powers of 1/r so that it holds for small orders too.
    r = math.hypot(order, x)
    q = (order / r) ** 2
    first = (3 - 5 * q) / 24
    second = (81 + q * (-462 + q * 385)) / 1152
    third = (30375 + q * (-369603 + q * (765765 - q * 425425))) / 414720
    exponent = order * (order / (r + x) - math.asinh(order / x))
    return exponent - (math.log(2 * math.pi) + math.log(r)) / 2 + math.log1p((first + (second + third / r) / r) / r)
