"""Single transitions of the slice samplers on S² for Figures 1 and 2, chosen from many for being easy to read."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import great_circle, saff_kuijlaars
from geosss.samplers.base import Sampler, Start
from geosss.samplers.reject import Reject
from geosss.samplers.shrink import Shrink
from geosss.targets.base import Target
from geosss.targets.density import PlainDensity
from geosss_workflow.studies.surveys import TransitionRecord

_ANGLES = np.linspace(-math.pi, math.pi, 1441)
_APART = 0.3  # radians between two marks that the eye tells apart
_IN_VIEW = 2.5  # radians of a great circle that are well on the near side
_MOST_SLICES = 5000
_MOST_SEARCHES = 200_000
_Choice = TypeVar("_Choice")


class _Slice(NamedTuple):
    """The great circle and level of one step, and the geodesic level set that they give."""

    step: int
    x: Array
    v: Array
    level: float
    inside: Array  # for each of _ANGLES


class _Recorder(PlainDensity):
    """A density that records the great circle and the level that a sampler draws."""

    def restrict(self, x: Array, v: Array) -> None:
        super().restrict(x, v)
        self.x, self.v = x.copy(), v.copy()

    def log_density_at(self, theta: float, threshold: float) -> float:
        self.level = threshold
        return super().log_density_at(theta, threshold)


class _HeldSlice(PlainDensity):
    """A stand-in density with a fixed geodesic level set, which records the angles that a sampler tries."""

    def __init__(self, inside: Array) -> None:
        self._inside = inside.tolist()

    def restrict(self, x: Array, v: Array) -> None:
        self.tried: list[float] = []

    def log_density_at(self, theta: float, threshold: float) -> float:
        self.tried.append(theta)
        nearest = round((_centred(theta) / math.pi + 1) / 2 * (len(self._inside) - 1))
        return 0.0 if self._inside[nearest] else -math.inf


def ideal_transition(target: Target, rng: np.random.Generator) -> TransitionRecord:
    """Find a transition of the ideal sampler that rejects twice, then moves to another arc of its level set."""

    def criteria(tried: list[float], inside: Array) -> Iterator[bool]:
        yield len(tried) == 3
        yield from _legibility(tried, inside, math.pi / 2)
        yield tried[-1] < math.pi and not inside[(_ANGLES > 0) & (tried[-1] > _ANGLES)].all()

    return _transition(Reject(), target, criteria, rng)


def shrinkage_transition(target: Target, rng: np.random.Generator) -> TransitionRecord:
    """Find a transition that rejects its first angle, shrinks its bracket from the right and the left, and accepts."""

    def criteria(tried: list[float], inside: Array) -> Iterator[bool]:
        yield len(tried) == 4 and math.pi > tried[1] > 0 > tried[2] > -math.pi
        yield from _legibility(tried, inside)

    return _transition(Shrink(), target, criteria, rng)


def _legibility(tried: list[float], inside: Array, *other_marks: float) -> Iterator[bool]:
    """Yield whether each criterion of a legible figure holds, such as that the marked angles are in view and apart."""
    marks = sorted([0.0, *other_marks, *map(_centred, tried)])
    yield marks[-1] - marks[0] < _IN_VIEW
    yield min(after - before for before, after in itertools.pairwise(marks)) > _APART
    yield all(np.abs(_centred(_ANGLES[inside] - angle)).min(initial=math.pi) > _APART / 3 for angle in tried[:-1])
    yield np.ptp(np.append(marks, _ANGLES[inside])) < _IN_VIEW


def _transition(
    sampler: Sampler, target: Target, criteria: Callable[[list[float], Array], Iterable[bool]], rng: np.random.Generator
) -> TransitionRecord:
    """Choose a legible slice from a chain, then rerun the sampler's search on it until that meets the criteria."""
    coarse = saff_kuijlaars(500)
    log_p = target.log_prob(coarse)
    chosen = _best(_slices(sampler, target, rng), lambda each: _slice_criteria(each, coarse[log_p > each.level]))
    tried = _best(_searches(sampler, target, chosen, rng), lambda each: criteria(each, chosen.inside))
    points = saff_kuijlaars(20_000)
    return TransitionRecord(
        **chosen._asdict(), tried=np.array(tried), angles=_ANGLES, points=points, log_p=target.log_prob(points)
    )


def _slices(sampler: Sampler, target: Target, rng: np.random.Generator) -> Iterator[_Slice]:
    recorder, x = _Recorder(target.log_prob, target.gradient), target.choose_start(rng)
    kernel = sampler.kernel(Start(target, recorder, x))
    log_p = target.log_prob(x)
    for step in range(1, _MOST_SLICES + 1):
        log_p = kernel.step(recorder, x, log_p, False, rng).log_p
        inside = target.log_prob(great_circle(recorder.x, recorder.v, _ANGLES)) > recorder.level
        yield _Slice(step, recorder.x, recorder.v, recorder.level, inside)


def _slice_criteria(candidate: _Slice, above_level: Array) -> Iterator[bool]:
    """Yield whether the level set is two broad, separate arcs that end before v, and p > t faces the viewer."""
    yield 0.1 < candidate.inside.mean() < 0.3
    ends = _ANGLES[1:][np.diff(candidate.inside)]
    yield ends.size == 4 and all(np.diff(ends) > (0.55, _APART, 0.55))
    yield ends[0] < -0.1 and 0.1 < ends[1] < ends[3] < math.pi / 2 - 0.1
    yield np.sum(above_level @ np.cross(candidate.x, candidate.v)) > 0.2 * len(above_level)


def _searches(sampler: Sampler, target: Target, held: _Slice, rng: np.random.Generator) -> Iterator[list[float]]:
    density = _HeldSlice(held.inside)
    kernel = sampler.kernel(Start(target, density, held.x))
    for _ in range(_MOST_SEARCHES):
        kernel.step(density, held.x.copy(), 0.0, False, rng)
        yield density.tried


def _best(choices: Iterable[_Choice], criteria: Callable[[_Choice], Iterable[bool]]) -> _Choice:
    """Return the first choice that meets all criteria, or else the first that gets furthest through them."""
    leaders: dict[int, _Choice] = {}
    for choice in choices:
        first_unmet = next((n for n, has in enumerate(criteria(choice)) if not has), None)
        if first_unmet is None:
            return choice
        leaders.setdefault(first_unmet, choice)
    if max(leaders) == 0:
        raise ValueError("no transition is fit to draw: give illustration.target a few modes, with a kappa near 30")
    return leaders[max(leaders)]


def _centred(angle: Any) -> Any:
    """Wrap an angle into [-π, π)."""
    return (angle + math.pi) % (2 * math.pi) - math.pi
