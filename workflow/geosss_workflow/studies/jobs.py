"""What a job is asked to do. Snakemake's process makes these, so they need no NumPy."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class TargetSpec:
    kind: str
    parameters: Mapping[str, Any]  # the kind's own keys, as config/README.md lists them

    @classmethod
    def from_config(cls, entry: Mapping[str, Any]) -> Self:
        return cls(entry["kind"], {key: value for key, value in entry.items() if key != "kind"})


@dataclass(frozen=True)
class SamplerSpec:
    """A built-in `method`, or a `function` in a user's `file`."""

    options: Mapping[str, Any]
    method: str | None = None
    file: str | None = None
    function: str | None = None

    @property
    def alpha(self) -> float | None:
        return self.options.get("alpha") if self.method else None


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


@dataclass(frozen=True)
class Setting:
    """What all samplers have in common at one setting of a study."""

    study: str
    setting: str  # its name in paths
    parameter: str | None  # the one that the study sweeps,
    value: float | None  # and its value here
    seed: int
    target: TargetSpec
    dim: int
    draws: int
    coordinate: int
    measures: Measured

    def about(self) -> dict[str, Any]:
        """As stored files state it."""
        measures = {name: value for name, value in vars(self.measures).items() if value}
        return vars(self) | {"target": {"kind": self.target.kind, **self.target.parameters}, "measures": measures}


@dataclass(frozen=True)
class Job(Setting):
    """All the chains of one sampler at one setting."""

    sampler: str
    variants: tuple[SamplerSpec, ...]  # mixture-MH has one for each α, and the others have one
    choose_alpha_by: str
    chains: int
    burnin: int
    tuning: int
    start: str
    success_above: float | str | None
    stop_at_success: bool

    @property
    def name(self) -> str:
        return f"{self.study}/{self.setting}/{self.sampler}"

    def about(self) -> dict[str, Any]:
        variants = [
            {key: getattr(variant, key) for key in _SAMPLER_KEYS if getattr(variant, key)} | dict(variant.options)
            for variant in self.variants
        ]
        return super().about() | {"variants": variants}

    @classmethod
    def from_about(cls, about: Mapping[str, Any]) -> Self:
        fields = {field.name: about.get(field.name) for field in dataclasses.fields(cls)}
        if "parameter" not in about and about["setting"] != "fixed":  # the first release stored just the name
            parameter, value = about["setting"].split("=")
            fields |= {"parameter": parameter, "value": float(value)}
        parts = {
            "target": TargetSpec.from_config(about["target"]),
            "measures": Measured(**about["measures"]),
            "variants": tuple(map(_sampler_spec, about["variants"])),
        }
        arguments: dict[str, Any] = fields | parts
        return cls(**arguments)


_SAMPLER_KEYS = ("method", "file", "function")


def _sampler_spec(stored: Mapping[str, Any]) -> SamplerSpec:
    options = {key: value for key, value in stored.items() if key not in _SAMPLER_KEYS}
    return SamplerSpec(options, *map(stored.get, _SAMPLER_KEYS))
