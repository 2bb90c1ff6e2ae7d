"""The leaderboard's targets, and who takes part on each. Snakemake's process makes these, so they need no NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geosss.targets.catalogue import KINDS
from geosss_workflow.specs.jobs import Measured, Setting, TargetSpec

STUDY_PREFIX = "leaderboard-"
EXACT_BUDGET = 10_000  # independent draws need a fifth of this, and more would only take time

_USUAL_RUNS = 20
_USUAL_DRAWS, _MOST_GROWTH = 400_000, 16  # of a reference by sampling
_OWN_METHODS = {"peak": "importance sampling", "curve": "importance sampling", "registration": "quadrature"}


@dataclass(frozen=True)
class Question:
    """A leaderboard target, with all else that its reference answer depends on."""

    name: str
    target: TargetSpec
    dim: int  # 0 for a model
    method: str
    ignore_sign: bool
    seed: int
    draws: int  # of the reference's first attempt
    quantities: tuple[str, ...] = ()

    @property
    def most_draws(self) -> int:
        return _MOST_GROWTH * max(self.draws, _USUAL_DRAWS)

    @property
    def setting(self) -> Setting:
        """Return the setting that the reference run and all samplers on this target share."""
        return Setting(
            study=STUDY_PREFIX + self.name,
            seed=self.seed,
            target=self.target,
            dim=self.dim,
            draws=self.draws,
            measures=Measured(quantities=self.quantities),
        )


@dataclass(frozen=True)
class Contest:
    """A leaderboard target, and the samplers that are scored on it."""

    question: Question
    label: str
    budget: int  # the most evaluations that a score may have
    samplers: tuple[str, ...]
    reference_file: str | None

    @property
    def study(self) -> str:
        return self.question.setting.study


def make_contest(name: str, config: Mapping[str, Any], target: TargetSpec, dim: int) -> Contest:
    board = config["leaderboard"]
    entry = board["targets"][name]
    is_exact = _has_exact_draws(target, dim)
    samplers = dict.fromkeys([*board["samplers"], *config["own_samplers"]])
    method = "exact draws" if is_exact else _OWN_METHODS.get(target.kind, "long runs")
    if entry.get("importance_sampling"):
        method = "importance sampling"
    file = entry.get("reference")
    question = Question(
        name=name,
        target=target,
        dim=dim,
        method="given" if file else method,
        ignore_sign=entry.get("ignore_sign", target.kind == "registration"),
        seed=config["seed"],
        draws=entry["reference_draws"],
        quantities=tuple(entry.get("quantities", ())),
    )
    return Contest(
        question=question,
        label=entry.get("label", name),
        budget=max(round(board["scale"] * entry["budget"]), 1),
        samplers=tuple(sampler for sampler in samplers if is_exact or sampler != "exact"),
        reference_file=file,
    )


def leaderboard_note(config: Mapping[str, Any]) -> str:
    """Return the note for the leaderboard's tables and figure, which says if the scale is reduced."""
    is_reduced = config["leaderboard"]["scale"] < 1 or config["leaderboard"]["runs"] < _USUAL_RUNS
    if is_reduced and "reduced" not in config["note"].lower():
        return f"Reduced scale: not the full leaderboard. {config['note']}".strip()
    return config["note"]


def _has_exact_draws(target: TargetSpec, dim: int) -> bool:
    conditions = {"bingham": "linear" not in target.parameters, "curve": dim <= 3}
    return conditions.get(target.kind, target.kind in KINDS and KINDS[target.kind].has_exact_draws)
