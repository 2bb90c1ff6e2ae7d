"""Formatting estimates with only the digits that their error supports."""

import math
from decimal import MAX_PREC, Context, Decimal

from geosss_workflow.claims.estimates import EssOfDisagreeingChains, Estimate, Unknown
from geosss_workflow.claims.rules import RISK_OF_REPRODUCED

_ONE_ERROR = 0.1587  # the normal tail beyond one standard error
_MOST_DIGITS = 6
_ANY_SIZE = Context(prec=MAX_PREC)


def rounded(value: float, place: int | None = None, grouped: bool = True) -> str:
    """Format a value rounded to a multiple of 10**place, but with at least one significant digit.

    Without `place`, keep up to six digits and drop trailing zeros. `grouped` adds thousands separators.
    """
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if place is None:
        number = Decimal(f"{value:.{_MOST_DIGITS}g}").normalize()
    else:
        number = Decimal(value).quantize(Decimal(1).scaleb(min(place, _first_place(value))), context=_ANY_SIZE)
    text = f"{number:{',' * grouped}f}" if 1e-5 <= abs(value) < 1e9 else f"{number.normalize():e}"
    return text.replace("-", "−", 1) if grouped and value < 0 else text


def with_interval(estimate: Estimate, exact_place: int | None = None) -> str:
    """Format an estimate with its 95% interval, as in "8,000 (3,000 to 21,000)".

    An exact value is rounded to a multiple of 10**exact_place.
    """
    low, high = estimate.interval(RISK_OF_REPRODUCED)
    if isinstance(estimate, Unknown):
        return "too few chains"
    if isinstance(estimate, EssOfDisagreeingChains):
        return f"below {_ceiling(high)} (the chains disagree)" if high < 1 else "unknown (the chains disagree)"
    if low == high:
        return rounded(estimate.value, exact_place)
    place = _supported_place(estimate)
    top = rounded(
        high, max(place, _first_place(high - estimate.value) - 1) if estimate.value < high < math.inf else place
    )
    return f"{rounded(estimate.value, place)} ({rounded(low, place)} to {top})"


def number_and_error(estimate: Estimate, exact_place: int | None = None) -> tuple[str, str]:
    """Format an estimate and its standard error for claims.csv. A star marks the ESS of chains that disagree."""
    if isinstance(estimate, Unknown):
        return "nan", "nan"
    if isinstance(estimate, EssOfDisagreeingChains):
        return f"{estimate.value:.1g}*", "nan"
    low, high = estimate.interval(_ONE_ERROR)
    if low == high:
        return rounded(estimate.value, exact_place, grouped=False), "0"
    error = (high - low) / 2
    return rounded(estimate.value, _supported_place(estimate), grouped=False), f"{float(f'{error:.2g}'):g}"


def as_chance(chance: Estimate) -> str:
    """Format a probability with its 95% interval, as in "15% (3% to 38%)"."""
    value, low, high = map(_percent, (chance.value, *chance.interval(RISK_OF_REPRODUCED)))
    if low == high:
        return value
    if chance.value in (0, 1):
        return f"at least {low}" if chance.value else f"at most {high}"
    return f"{value} ({low} to {high})"


def _percent(share: float) -> str:
    if 0 < share < 0.001:
        return "under 0.1%"
    return "over 99%" if share >= 0.995 else f"{rounded(100 * share, 0)}%"


def _ceiling(value: float) -> str:
    unit = 10.0 ** _first_place(value)
    return rounded(math.ceil(value / unit) * unit)


def _supported_place(estimate: Estimate) -> int:
    """Return the power of ten to round an estimate to.

    It is that of the first digit of the interval's shorter arm, or of the second digit if the first is a 1.
    """
    arms = [abs(limit - estimate.value) for limit in estimate.interval(RISK_OF_REPRODUCED)]
    return _first_place(min((arm for arm in arms if 0 < arm < math.inf), default=1) / 2)


def _first_place(value: float) -> int:
    """Return the power of ten of a value's first significant digit."""
    return math.floor(math.log10(abs(value)))
