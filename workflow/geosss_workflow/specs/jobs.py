"""What a job is asked to do. Snakemake's process makes these, so they need no NumPy."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

MOST_SERIES_VALUES = 2**25  # beyond this many numbers, `every_coordinate` thins the chains
MOST_KEPT_DRAWS = 10**7  # for the ESS of a job of the second look, which is what one of the paper's keeps
_STORED_KEYS = ("method", "file", "function", "options")  # a step's parameter may have any of these names too


@dataclass(frozen=True)
class TargetSpec:
    """A target as the config describes it, from which a job builds the density."""

    kind: str
    parameters: Mapping[str, Any]  # the kind's own keys, as config/README.md lists them
    maker: str = field(default="", compare=False)  # "module:callable", so that a job imports no other target

    @classmethod
    def from_config(cls, entry: Mapping[str, Any], maker: str = "") -> Self:
        return cls(entry["kind"], {key: value for key, value in entry.items() if key != "kind"}, maker)

    @property
    def is_model(self) -> bool:
        return "space" in self.parameters

    def about(self) -> dict[str, Any]:
        return {"kind": self.kind, **self.parameters}


@dataclass(frozen=True)
class SamplerSpec:
    """A built-in `method`, or a `function` in a user's `file`."""

    options: Mapping[str, Any]
    method: str | None = None
    file: str | None = None
    function: str | None = None
    maker: str = field(default="", compare=False)

    @property
    def alpha(self) -> float | None:
        return self.options.get("alpha") if self.method else None

    def about(self) -> dict[str, Any]:
        named = {"method": self.method} if self.method else {"file": self.file, "function": self.function}
        clashing = {key: value for key, value in self.options.items() if key in _STORED_KEYS}
        others = {key: value for key, value in self.options.items() if key not in _STORED_KEYS}
        return others | named | ({"options": clashing} if clashing else {})

    @classmethod
    def from_about(cls, about: Mapping[str, Any]) -> Self:
        options = {key: value for key, value in about.items() if key not in _STORED_KEYS} | about.get("options", {})
        return cls(options, about.get("method"), about.get("file"), about.get("function"))


@dataclass(frozen=True)
class Measured:
    """What is kept of each chain, as config/README.md explains. Zero turns a measure off."""

    measured_draws: int = 0
    acf_lags: int = 0
    jump_bins: int = 0
    marginal_bins: int = 0
    count_modes: bool = False
    cells: int = 0
    last_draws: int = 0
    trace_draws: int = 0
    every_coordinate: bool = False
    quantities: tuple[str, ...] = ()  # functions in the target's file
    ignore_sign: bool = False

    @classmethod
    def from_config(cls, entry: Mapping[str, Any]) -> Self:
        given: dict[str, Any] = {each.name: entry[each.name] for each in dataclasses.fields(cls) if each.name in entry}
        given["quantities"] = tuple(entry.get("quantities", ()))
        return cls(**given)


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What all samplers have in common at one setting of a study."""

    study: str
    setting: str = "fixed"  # its name in paths
    parameter: str | None = None  # the one that the study sweeps,
    value: float | None = None  # and its value here
    seed: int
    target: TargetSpec
    dim: int  # of a model it is 0, until its job has read the space
    draws: int
    coordinate: int = 1
    measures: Measured = Measured()

    @property
    def judges_coordinates(self) -> bool:
        return not (self.target.is_model or self.measures.quantities or self.measures.ignore_sign)

    @property
    def shown_series(self) -> int:
        """Return the config's `coordinate`, which counts from 1, as a Python index."""
        return self.coordinate - 1 if self.coordinate > 0 else self.coordinate

    @property
    def judged(self) -> str:
        """Return a caption's words for the series whose worst ESS and R-hat count under `every_coordinate`."""
        if self.measures.quantities:
            return f"the worst of {', '.join(self.measures.quantities)} and log p"
        if self.measures.ignore_sign:
            return "the worst of log p and of the squares and products of coordinates, which x and −x share"
        return f"the worst of all {'parameters' if self.target.is_model else 'coordinates'} and log p"

    def about(self) -> dict[str, Any]:
        """Return the setting as plain data, for the `about` of a stored file."""
        measures = {name: value for name, value in vars(self.measures).items() if value}
        return vars(self) | {"target": self.target.about(), "measures": measures}


@dataclass(frozen=True, kw_only=True)
class Job(Setting):
    """All the chains of one sampler at one setting."""

    sampler: str
    variants: tuple[SamplerSpec, ...]  # one for each value of the swept option, or just one
    swept_option: str | None = None  # such as mixture-MH's alpha
    choose_alpha_by: str = "ess"
    chains: int
    burnin: int = 0
    tuning: int = 0
    # Or "mode", points that the chains take in turn, or values of some of a model's parameters.
    start: str | list[list[float]] | dict[str, Any] = "uniform"
    success_above: float | str | None = None
    stop_at_success: bool = False
    with_ess: bool = True  # without it, memory does not grow with the number of chains
    thin: int = 1  # the steps between the draws that are kept for the ESS, which is still given per step
    budget: int = 0  # of evaluations. With one, chains run to it and keep checkpoints, and `draws` is only a bound.

    @property
    def name(self) -> str:
        return f"{self.study}/{self.setting}/{self.sampler}"

    def about(self) -> dict[str, Any]:
        return super().about() | {"variants": [variant.about() for variant in self.variants]}

    @classmethod
    def from_about(cls, about: Mapping[str, Any]) -> Self:
        fields = {each.name: about[each.name] for each in dataclasses.fields(cls) if each.name in about}
        if "parameter" not in about and about["setting"] != "fixed":  # the first release stored just the name
            parameter, value = about["setting"].split("=")
            fields |= {"parameter": parameter, "value": float(value)}
        fields["target"] = TargetSpec.from_config(about["target"])
        fields["measures"] = Measured.from_config(about["measures"])
        fields["variants"] = tuple(map(SamplerSpec.from_about, about["variants"]))
        return cls(**fields)
