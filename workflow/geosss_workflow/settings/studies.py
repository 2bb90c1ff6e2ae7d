"""The keys of a study, of a user's experiment, and of the leaderboard."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationError

from geosss_structures.files.entries import canonical_code
from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.settings import values
from geosss_workflow.settings.samplers import Override, Overrides, SamplerName, SamplerNames, Sweep, with_options
from geosss_workflow.settings.targets import EXPLICIT_ROWS, AnyTarget, dimension, has_gradient, validate_target
from geosss_workflow.settings.values import UNSET, Section, described, one_of, refusing, sentences, suggestion

PAPER = read_yaml(WORKFLOW / "paper.yaml")
Bins = Annotated[values.Whole, Field(ge=2, le=10_000)]
KeptDraws = Annotated[values.Count, Field(le=10**6)]
Coordinate = Annotated[values.Whole, refusing(lambda n: n == 0, lambda n: "count from 1 on, or from -1 back.")]
Point = Annotated[list[values.Number], Field(min_length=1)]
Start = Annotated[
    Literal["uniform", "mode"]
    | Annotated[Point, AfterValidator(lambda point: [point])]
    | Annotated[list[Point], Field(min_length=1)]
    | dict[values.Text, values.Parameter],
    described('"uniform", "mode", a point, a list of points, or values of a model\'s parameters'),
]


def targets_of(study: Mapping[str, Any]) -> dict[str, tuple[float | None, dict[str, Any]]]:
    """Return the swept value and the target at each of a study's settings, by the setting's name."""
    target = study["target"]
    if "sweep" not in study:
        return {"fixed": (None, target)}
    name, settings = study["sweep"]["parameter"], dict[str, Any]()
    own = target.get("parameters", {})
    for value in sorted(study["sweep"]["values"]):
        changed = target | ({"parameters": own | {name: typed_like(own[name], value)}} if name in own else {})
        settings[f"{name}={value}"] = value, changed | ({name: value} if name not in own or name == "dim" else {})
    return settings


def typed_like(replaced: Any, value: float) -> float:
    """Return a swept value as a float if the value that it replaces is one."""
    return float(value) if isinstance(replaced, float) else value


class _JudgedTarget(Section):
    """A target, and the functions of its draws by which chains are judged."""

    target: AnyTarget
    quantities: values.Distinct[values.Text] = UNSET
    ignore_sign: bool = UNSET

    @property
    def is_model(self) -> bool:
        return "space" in self.target.model_fields_set

    def conflicts(self) -> Iterator[str]:
        if self.quantities and self.target.kind != "function":
            yield "quantities are functions in target.file, so the target's kind must be function."
        if self.ignore_sign and self.is_model:
            yield "ignore_sign is for one unit vector: in a model, give the parameter's space axial=True."


class Study(_JudgedTarget):
    sweep: Sweep = UNSET
    samplers: SamplerNames
    chains: values.Count = 4
    draws: values.Draws = 10_000
    burnin: values.Burnin = 0.1
    tuning: values.Natural = 0
    start: Start = "uniform"
    coordinate: Coordinate = 1
    overrides: Overrides = Field(default_factory=dict)
    choose_alpha_by: Annotated[str, one_of("ess", "mode_kl")] = "ess"
    success_above: Annotated[values.Number | Literal["auto"], described('a value of log p, or "auto"')] = UNSET
    stop_at_success: bool = False
    keep_chains: bool = UNSET
    measure_like: values.Text = UNSET
    every_coordinate: bool = UNSET
    measured_draws: values.Draws = UNSET
    acf_lags: values.Count = UNSET
    jump_bins: Bins = UNSET
    marginal_bins: Bins = UNSET
    count_modes: bool = UNSET
    cells: Annotated[values.Whole, Field(ge=10, le=10**6)] = UNSET
    last_draws: KeptDraws = UNSET
    trace_draws: KeptDraws = UNSET

    def model_post_init(self, context: Any) -> None:
        if self.target.kind == "registration" and self.success_above is None:
            paper = PAPER["settings"]["studies"]["registration"]  # whose log p of success suits only its own target
            target = self.target.as_dict()
            target |= {role: canonical_code(target[role]) for role in ("target", "source")}
            self.success_above = paper["success_above"] if target == paper["target"] else "auto"

    def conflicts(self) -> Iterator[str]:
        yield from super().conflicts()
        yield from self._unmet_needs()
        if self.is_model:
            yield from self._model_conflicts()
        elif isinstance(self.start, dict):
            yield "start names parameters, which needs target.space."
        if self.sweep and (name := self.sweep.parameter) not in (numeric := self._sweepable()):
            yield f"sweep.parameter {name!r} is no number of the target. {suggestion(name, numeric)}"
            return
        for _, target in targets_of(self.as_dict()).values():
            try:
                validate_target(target)
            except ValidationError as error:
                yield from (f"sweep.values, as target.{sentence}" for sentence in sentences(error))
                continue
            if not self.is_model:
                yield from self._dimension_conflicts(dimension(target))

    def _sweepable(self) -> list[str]:
        target = self.target.as_dict()
        fixed = {"kappa"} if "matrix" in target else set()
        if target.keys() & EXPLICIT_ROWS:
            fixed |= {"dim", "components", "knots", "stride", "seed"}
        keys = target | target.get("parameters", {})
        return [key for key, value in keys.items() if isinstance(value, int | float) and key not in fixed]

    def _dimension_conflicts(self, dim: int) -> Iterator[str]:
        if abs(self.coordinate) > dim and not self.quantities:
            yield f"coordinate is {self.coordinate}, but the target has only {dim}."
        if self.cells and dim != 3:
            yield "target.dim must be 3, since its cells cover the ordinary sphere."
        if isinstance(self.start, list):
            points: list[Any] = self.start
            if len(points) not in (1, self.chains):
                yield f"start must be one point or {self.chains}, one for each chain, but has {len(points)}."
            if not all(len(point) == dim and any(point) for point in points):
                yield f"start must have points of {dim} numbers, not all zero."

    def _model_conflicts(self) -> Iterator[str]:
        for key in sorted(self.model_fields_set & {"jump_bins", "cells", "success_above"}):
            yield f"{key} is for one unit vector, and the target has a space."
        if isinstance(self.start, list):
            yield "start must name the model's parameters, as in {sigma: 1}."
        for name, changes in self.overrides.items():
            for key in sorted(changes.model_fields_set - {"draws", "burnin"}):
                yield f"overrides.{name}.{key} does not apply: with a space, a sampler has no options."

    def _unmet_needs(self) -> Iterator[str]:
        kind, counts_success = self.target.kind, self.success_above is not None
        if self.start == "mode" and (kind != "bingham" or "linear" in self.target.model_fields_set):
            yield "start: mode needs a Bingham target."
        if self.count_modes and kind not in ("vmf", "vmf_mixture"):
            yield "count_modes needs a vMF mixture."
        if self.choose_alpha_by == "mode_kl" and not self.count_modes:
            yield "choose_alpha_by: mode_kl needs count_modes."
        if self.success_above == "auto" and kind != "registration":
            yield "success_above: auto needs a registration."
        if counts_success and (self.burnin or any(changes.burnin for changes in self.overrides.values())):
            yield "burnin must be 0, since success is counted from the first step. Use tuning instead."
        if self.every_coordinate is False and (self.quantities or self.ignore_sign or self.is_model):
            yield "every_coordinate must be true with a space, quantities or ignore_sign."
        if self.stop_at_success and not counts_success:
            yield "stop_at_success needs success_above."
        if self.stop_at_success and self.keep_chains:
            yield "stop_at_success leaves no whole chains for keep_chains."


class Experiment(Study):
    """A user's study. Whatever it leaves out gets a default that suits its target."""

    samplers: SamplerNames = UNSET
    keep_chains: bool = True
    every_coordinate: bool = True
    acf_lags: values.Count = 200
    marginal_bins: Bins = 60

    def model_post_init(self, context: Any) -> None:
        defaults: dict[str, Any] = {"count_modes": self.target.kind == "vmf_mixture"}
        if self.is_model:
            defaults["samplers"] = ["shrink", "adaptive"]
        else:
            defaults["samplers"] = ["reject", "shrink", "rwmh", *["hmc"] * has_gradient(self.target.as_dict())]
            defaults["jump_bins"] = 60
        if self.target.kind == "registration":
            defaults["success_above"] = "auto"
            hmc = self.overrides["hmc"].as_dict() if "hmc" in self.overrides else {}
            self.overrides["hmc"] = with_options(Override, "hmc").model_validate({"stepsize": 0.001} | hmc)
        if self.target.kind == "registration" or self.success_above is not None:
            defaults |= {"burnin": 0, "tuning": self.draws // 5}  # as in the paper, the search counts from step one
        for key in defaults.keys() - self.model_fields_set:
            setattr(self, key, defaults[key])


class LeaderboardTarget(_JudgedTarget):
    label: values.Label = UNSET
    budget: Annotated[values.Whole, Field(ge=100)] = 100_000
    reference: values.PathName = UNSET
    reference_draws: Annotated[values.Whole, Field(ge=1000)] = 400_000
    importance_sampling: bool = UNSET

    def conflicts(self) -> Iterator[str]:
        yield from super().conflicts()
        if self.importance_sampling and not self.is_model:
            yield "importance_sampling is for a model, so it needs target.space."


class Leaderboard(Section):
    samplers: SamplerNames
    runs: Annotated[values.Whole, Field(ge=6), described("at least 6, the fewest that give a median an interval")]
    scale: Annotated[values.Positive, Field(le=10**6)]
    only: values.Distinct[values.Text]
    alpha: Annotated[values.Number, Field(ge=0, le=1)]
    warmup: values.Entries[SamplerName, values.Count]
    overrides: values.Entries[SamplerName, Annotated[dict[Annotated[str, one_of("sweep")], Sweep], Field(min_length=1)]]
    targets: values.Entries[values.Name, LeaderboardTarget]

    def conflicts(self) -> Iterator[str]:
        for name in self.only:
            if name not in self.targets:
                yield f"only names the unknown {name!r}. {suggestion(name, self.targets)}"
