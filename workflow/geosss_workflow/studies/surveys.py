"""What is stored of a target besides its chains."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from geosss.aliases import Array
from geosss.storage import load_summary, save_summary


@dataclass(frozen=True)
class Stored:
    """Each field is an entry of a .npz file, unless it is empty."""

    def save(self, path: str | Path, about: dict[str, Any]) -> None:
        save_summary(path, {name: value for name, value in vars(self).items() if np.size(value)}, about)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        stored = load_summary(path)
        return cls(**{field.name: stored.get(field.name, np.empty(0)) for field in dataclasses.fields(cls)})


@dataclass(frozen=True)
class Baseline(Stored):
    """What exact sampling gives. An array is empty where the target does not allow it."""

    marginals: Array  # the density of two coordinates, by bin
    cell_kl: Array  # of several sets of exact draws
    points: Array  # spread over the sphere, for a picture of
    log_p: Array
    curve: Array
    fine_masses: Array = dataclasses.field(default_factory=lambda: np.empty(0))  # of the marginals, by fine bin


@dataclass(frozen=True)
class Survey(Stored):
    """A registration posterior on a grid of rotations."""

    box_volume: float
    grid_size: int
    grid_maximum: float
    grid_minimum: float
    grid_median: float
    threshold: float
    volume_above: float
    mass_below: float
    counts: Array  # a histogram of log p
    edges: Array
    best_rotation: Array
    maximum: float
    angles: Array  # along a great circle through the best rotation
    slice: Array
    target: Array
    source: Array
    moved: Array
    responsibilities: Array


@dataclass(frozen=True)
class Traced(Stored):
    """One transition of a slice sampler on the ordinary sphere."""

    step: int
    x: Array
    v: Array
    level: float
    tried: Array  # the candidates' angles, of which the last was accepted
    angles: Array  # around the great circle,
    inside: Array  # and which of them are in the level set
    points: Array  # spread over the sphere, for a picture of
    log_p: Array
