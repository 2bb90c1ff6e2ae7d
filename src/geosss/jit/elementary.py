"""Sine, cosine and exp as polynomials, which the compiler can inline, unlike calls to the C library."""

import math
from typing import Any

from geosss.jit import compiled_form_of, jitable
from geosss.jit.lanes import Lanes, maximum, power_of_two, round_nearest

_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(11))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(11))
_EXP2 = tuple(math.log(2) ** n / math.factorial(n) for n in range(11))
_MINUS_HALF_LOG2_E = -0.5 / math.log(2)
_LARGE_ANGLE = 1e6  # above this, reducing an angle modulo 2π would lose too many digits


@jitable
def _polynomial(c: tuple[float, ...], t: Any) -> Any:
    """Evaluate a polynomial of degree ten by Estrin's scheme, whose dependency chain is a third of Horner's."""
    t2 = t * t
    t4 = t2 * t2
    low = c[0] + c[1] * t + (c[2] + c[3] * t) * t2
    middle = c[4] + c[5] * t + (c[6] + c[7] * t) * t2
    high = c[8] + c[9] * t + c[10] * t2
    return low + (middle + high * t4) * t4


def cos_sin(angle: float) -> tuple[float, float]:
    return math.cos(angle), math.sin(angle)


@compiled_form_of(cos_sin)
def _cos_sin(angle: float) -> tuple[float, float]:
    if not abs(angle) < _LARGE_ANGLE:
        return math.cos(angle), math.sin(angle)
    half = 0.5 * angle - math.pi * round_nearest(angle * (0.5 / math.pi))  # within ±π/2
    sine = half * _polynomial(_SINE, half * half)
    cosine = _polynomial(_COSINE, half * half)
    return 1.0 - 2.0 * sine * sine, 2.0 * sine * cosine


def cos_sinc(square: float) -> tuple[float, float]:
    """Return cos(a) and sin(a) / a, given a finite `square` = a²."""
    angle = math.sqrt(square) if square > 0 else 1e-300
    return math.cos(angle), math.sin(angle) / angle


@compiled_form_of(cos_sinc)
def _cos_sinc(square: float) -> tuple[float, float]:
    if square < (math.pi / 2) ** 2:  # the usual case needs no root and no division
        return _polynomial(_COSINE, square), _polynomial(_SINE, square)
    cos, sin = cos_sin(math.sqrt(square))
    return cos, sin / math.sqrt(square)


@jitable
def gaussian(square: Lanes) -> Lanes:
    """Return exp(-square / 2) in each lane, with a relative error of 1e-12 and a floor of 2**-900."""
    exponent = maximum(square * _MINUS_HALF_LOG2_E, -900.0)
    whole = round_nearest(exponent)
    return power_of_two(whole) * _polynomial(_EXP2, exponent - whole)
