"""The stored results that are not summaries of chains: exact baselines, grid surveys and single transitions."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from geosss.aliases import Array
from geosss.storage import load_summary, save_summary


@dataclass(frozen=True)
class Stored:
    """A dataclass that is saved as an .npz file, with an entry for each field that is not empty."""

    def save(self, path: str | Path, about: dict[str, Any]) -> None:
        save_summary(path, {name: value for name, value in vars(self).items() if np.size(value)}, about)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        stored = load_summary(path)
        return cls(**{field.name: stored.get(field.name, np.empty(0)) for field in dataclasses.fields(cls)})


@dataclass(frozen=True)
class Baseline(Stored):
    """Exact results for a target, to compare chains with. An array is empty if the target has no such result."""

    marginals: Array  # the density of two coordinates, by bin
    cell_kl: Array  # the KL divergence of each of several sets of exact draws
    points: Array  # spread evenly over the sphere, for drawing the density
    log_p: Array  # at those points
    curve: Array  # points along the target's curve
    fine_masses: Array = dataclasses.field(default_factory=lambda: np.empty(0))  # of the marginals, by fine bin


@dataclass(frozen=True)
class Survey(Stored):
    """A summary of a registration posterior's values on a grid of rotations."""

    box_volume: float
    grid_size: int
    grid_maximum: float
    grid_minimum: float
    grid_median: float
    threshold: float  # the log p that counts as success
    volume_above: float  # the fraction of the grid above the threshold
    mass_below: float  # the posterior probability below it
    counts: Array  # a histogram of log p
    edges: Array
    best_rotation: Array
    maximum: float
    angles: Array  # along a great circle through the best rotation
    slice: Array  # log p at those angles
    target: Array
    source: Array
    moved: Array  # the source points under the best rotation
    responsibilities: Array


@dataclass(frozen=True)
class TransitionRecord(Stored):
    """The record of one transition of a slice sampler on S²."""

    step: int
    x: Array
    v: Array
    level: float
    tried: Array  # the candidates' angles, of which the last was accepted
    angles: Array  # a grid around the great circle
    inside: Array  # whether each of those angles is in the level set
    points: Array  # spread evenly over the sphere, for drawing the density
    log_p: Array  # at those points
