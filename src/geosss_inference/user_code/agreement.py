"""Check that a user's density has one value at each state, and that compiled code gives the value that Python gives."""

import numpy as np

from geosss.aliases import Array
from geosss_inference.user_code.function import FunctionTarget

_HARMLESS = 0.02  # a change in log p that moves no posterior by more than a hundredth of its width
_ROUNDING_OF_SUMS = 1e-4  # relative. Numba adds in another order than NumPy, which shows in float32 data.
_NEGATIVE_POWER = "Numba takes an integer to a negative power for 0, so write 2.0 for 2"


def error_of_repetition(target: FunctionTarget, states: Array) -> ValueError | None:
    """Return an error if two calls at one of these states give different values."""
    for x in states:
        values = np.array([target.log_prob_or_nan(x.copy()) for _ in range(2)])
        if not np.ptp(values) <= 1e-6 + _rounding(values):
            return ValueError(
                f"the log density returned {values[0]:.10g} and then {values[1]:.10g} at {target.space.describe(x)}. "
                "It must give the same value at each call: draw any random numbers once, outside it"
            )
    return None


def error_of_compilation(target: FunctionTarget, states: Array) -> ValueError | None:
    """Return an error if a compiled density differs at these states from the same code in Python.

    A function that Python cannot run, or in which Python raises where compiled code goes on with infinity, passes.
    """
    if not target.is_native:
        return None
    pairs = {}
    for n, x in enumerate(states):
        try:
            pairs[n] = target.unchecked_log_prob(x.copy()), target.log_prob_in_python(x)
        except IndexError as error:
            return _mismatch(target, x, f"fails with '{error}'", "Numba checks no index, so check yours, and dim")
        except Exception as error:
            if "negative integer power" in str(error):  # NumPy's integers refuse it
                return _mismatch(target, x, f"fails with '{error}'", _NEGATIVE_POWER)
    if not pairs:
        return None
    values = np.array(list(pairs.values()))
    differences = values[:, 0] - values[:, 1]
    worst = int(np.abs(differences).argmax())
    is_shifted = not abs(differences[worst]) <= _HARMLESS + _ROUNDING_OF_SUMS * abs(values[worst, 0])
    if is_shifted or np.ptp(differences) > _HARMLESS + max(map(_rounding, values.T)):
        outcome = f"is {values[worst, 1]:.10g}, but compiled it is {values[worst, 0]:.10g}"
        remedy = f"{_NEGATIVE_POWER}. Its integers also overflow, and its sums of float32 are coarser"
        return _mismatch(target, states[list(pairs)[worst]], outcome, remedy)
    return None


def _mismatch(target: FunctionTarget, x: Array, outcome: str, remedy: str) -> ValueError:
    return ValueError(f"in Python, the log density at {target.space.describe(x)} {outcome}. {remedy}")


def _rounding(values: Array) -> float:
    """Return a generous bound on the rounding errors of these log densities, which may have come from float32."""
    is_single = np.array_equal(values, values.astype(np.float32))
    return float(np.abs(values).max()) * (1e-5 if is_single else 1e-11)
