"""Single transitions of the slice samplers on S², recorded as they happen."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import great_circle, saff_kuijlaars
from geosss.mcmc.chain import uniform_start
from geosss.samplers.base import Sampler
from geosss.samplers.reject import Reject
from geosss.samplers.shrink import Shrink
from geosss.targets.base import Target
from geosss.targets.density import PlainDensity
from geosss_workflow.studies.surveys import Traced

_ANGLES = np.linspace(-math.pi, math.pi, 1441)
_VISIBLE = 0.35  # radians
_MOST_STEPS = 20_000


class _Recorder(PlainDensity):
    """Notes what a sampler asks of its target."""

    def restrict(self, x: Array, v: Array) -> None:
        super().restrict(x, v)
        self.x, self.v = x.copy(), v.copy()
        self.tried: list[float] = []

    def log_density_at(self, theta: float, threshold: float) -> float:
        self.tried.append(theta)
        self.level = threshold
        return super().log_density_at(theta, threshold)


def ideal_transition(target: Target, rng: np.random.Generator) -> Traced:
    """The chain's first transition that rejects a few candidates, and then moves to another arc of its level set."""

    def suits(tried: Array, inside: Array) -> bool:
        if not (2 <= tried.size <= 4 and 0.9 < tried[-1] < 1.9 and _is_clear(tried, inside)):
            return False
        if np.abs(_centred(tried - tried[-1] / 2)).max() > 1.5:  # some would be on the far side
            return False
        return not inside[(_ANGLES > 0) & (tried[-1] > _ANGLES)].all()

    return _first_transition(Reject(), target, suits, rng)


def shrinkage_transition(target: Target, rng: np.random.Generator) -> Traced:
    """The chain's first transition that cuts its bracket on the right, then on the left, and then accepts."""

    def suits(tried: Array, inside: Array) -> bool:
        has_pattern = tried.size == 4 and tried[1] > 0 > tried[2]
        return bool(has_pattern and tried[1] - tried[2] < 2.6 and _is_clear(tried, inside))

    return _first_transition(Shrink(), target, suits, rng)


def _is_clear(tried: Array, inside: Array) -> bool:
    """Whether the eye can tell the candidates from each other, and the rejected ones from the level set."""
    gaps = [abs(_centred(a - b)) for a, b in itertools.combinations([0.0, *tried], 2)]
    misses = [np.abs(_centred(_ANGLES[inside] - angle)).min(initial=np.pi) for angle in tried[:-1]]
    return bool(min(gaps) > _VISIBLE and min(misses) > _VISIBLE / 3)


def _centred(angle: Any) -> Any:
    return (angle + math.pi) % (2 * math.pi) - math.pi


def _first_transition(
    sampler: Sampler, target: Target, suits: Callable[[Array, Array], bool], rng: np.random.Generator
) -> Traced:
    recorder, kernel = _Recorder(target.log_prob, target.gradient), sampler.kernel(3)
    x = uniform_start(target, 3, rng)
    log_p = target.log_prob(x)
    for step in range(1, _MOST_STEPS + 1):
        log_p = kernel.step(recorder, x, log_p, False, rng).log_p
        inside = target.log_prob(great_circle(recorder.x, recorder.v, _ANGLES)) > recorder.level
        if suits(np.array(recorder.tried), inside):
            points = saff_kuijlaars(20_000)
            return Traced(
                step=step,
                x=recorder.x,
                v=recorder.v,
                level=recorder.level,
                tried=np.array(recorder.tried),
                angles=_ANGLES,
                inside=inside,
                points=points,
                log_p=target.log_prob(points),
            )
    raise ValueError(
        f"none of {_MOST_STEPS:,} transitions is large enough to draw: choose a target with several mild modes"
    )
