"""All that a sampler knows of a target."""

from typing import Protocol

from geosss.aliases import Array

RULED_OUT = -1.0


class Circle(Protocol):
    """All that the shrinkage procedure needs."""

    def log_density_at(self, theta: float, threshold: float) -> float:
        """The log density at this angle."""


class Density(Circle, Protocol):
    """A density with scratch space of its own, so one for each chain.

    A sampler only needs a density's value if it is above a `threshold`. A density that can prove cheaply
    that it is below may answer -inf. That is where the speed tricks live.
    """

    def log_density(self, x: Array, threshold: float) -> float: ...

    def write_gradient(self, x: Array, out: Array) -> None:
        """The gradient of the log density in the surrounding space."""

    def restrict(self, x: Array, v: Array) -> None:
        """Prepare `log_density_at` for many evaluations on the great circle cos(θ) x + sin(θ) v."""

    def rule_out(self, angles: Array, threshold: float) -> None:
        """Overwrite with RULED_OUT any angles on that circle that are sure to be below the threshold, or none."""
