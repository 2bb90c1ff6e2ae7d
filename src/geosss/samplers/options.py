"""The values that samplers' options take. The config's checks follow from them, so this needs no NumPy."""

import math
import numbers
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Limits:
    """The type and range of an option, with the words in which a message states them."""

    description: str
    type: type
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()

    def checked(self, name: str, value: Any) -> Any:
        is_number = self.type in (int, float)
        message = f"{name} must be {self.description}, not {value!r}"
        if is_number and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
            raise TypeError(message)
        if is_number:
            fits = math.isfinite(value) and self.low <= value <= self.high and (self.type is float or value % 1 == 0)
        else:
            fits = value in (self.choices or (False, True))
        if not fits:
            raise ValueError(message)
        return self.type(value)


POSITIVE = Limits("above 0 and finite", float, low=math.ulp(0))
PROBABILITY = Limits("at least 0 and at most 1", float, low=0, high=1)
COUNT = Limits("a whole number of at least 1", int, low=1)
SWITCH = Limits("true or false", bool)
TUNING = {
    "stepsize": POSITIVE,
    "tune": SWITCH,
    "min_stepsize": POSITIVE,
    "max_stepsize": POSITIVE,
    "target_acceptance": Limits("above 0 and below 1", float, low=math.ulp(0), high=math.nextafter(1, 0)),
}
