"""The keys of samplers: the options in their catalogue, a study's overrides, and a user's own samplers."""

import functools
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo, create_model

from geosss.samplers.catalogue import METHODS
from geosss.samplers.options import TUNING, Limits
from geosss_workflow.settings import values
from geosss_workflow.settings.targets import has_gradient
from geosss_workflow.settings.values import UNSET, Section, described, one_of, suggestion


def _known_sampler(name: str, info: ValidationInfo) -> str:
    known = [*METHODS, *(info.context or ())]  # the context has the names of the user's own
    if name not in known:
        raise ValueError(f"unknown sampler {name!r}. {suggestion(name, known)}")
    return name


SamplerName = Annotated[values.Text, AfterValidator(_known_sampler)]
SamplerNames = Annotated[values.Distinct[SamplerName], Field(min_length=1)]


class Sweep(Section):
    parameter: values.Name
    values: Annotated[values.Distinct[values.Number], Field(min_length=1)]


class Override(Section):
    """What a study changes for one sampler, besides that sampler's options."""

    unknown_key = "does not apply to that sampler"

    draws: values.Draws = UNSET
    burnin: values.Burnin = UNSET
    sweep: Sweep = UNSET


class _OwnSampler(Section):
    file: values.File
    function: values.Text = "step"
    inputs: list[values.PathName] = UNSET
    label: values.Label = UNSET
    math: bool = UNSET
    needs_gradient: bool = UNSET
    stepsize: values.Positive = 0.1


def _limits_of(sampler: str) -> Mapping[str, Limits]:
    return METHODS[sampler].options if sampler in METHODS else TUNING


def _type_of(limits: Limits) -> Any:
    if limits.choices:
        return Annotated[str, one_of(*limits.choices)]
    if limits.type is bool:
        return Annotated[bool, described(limits.description)]
    bounds = Field(ge=limits.low, le=limits.high, multiple_of=1 if limits.type is int else None)
    return Annotated[values.Number, bounds, described(limits.description)]


@functools.cache
def with_options(base: type[Section], sampler: str) -> Any:
    """Return the model with a key for each option of a built-in sampler, or else of a user's step."""
    types = {name: _type_of(limits) for name, limits in _limits_of(sampler).items()}
    if alpha := types.get("alpha"):
        types["alphas"] = Annotated[values.Distinct[alpha], Field(min_length=1)]  # type: ignore[valid-type]
    if sampler not in METHODS:
        types["parameters"] = values.Parameters
    fields: dict[str, Any] = {name: (kind, UNSET) for name, kind in types.items() if name not in base.model_fields}
    return create_model(base.__name__, __base__=base, **fields)


def _entry_of(base: type[Section]) -> PlainValidator:
    return PlainValidator(lambda named: with_options(base, named[0]).model_validate(named[1]))


# Each entry is first paired with its sampler's name, which decides the keys that it may have.
_NAMED = BeforeValidator(lambda given: {pair[0]: pair for pair in given.items()} if isinstance(given, dict) else given)
Options = Annotated[values.Entries[Annotated[str, one_of(*METHODS)], Annotated[Section, _entry_of(Section)]], _NAMED]
Overrides = Annotated[values.Entries[SamplerName, Annotated[Override, _entry_of(Override)]], _NAMED]
OwnSampler = Annotated[Section, PlainValidator(lambda entry: with_options(_OwnSampler, "").model_validate(entry))]


def can_run(sampler: str, target: Mapping[str, Any], config: Mapping[str, Any]) -> bool:
    """Return whether the sampler moves the target's space, and gets a gradient if it needs one."""
    if "space" in target:
        return sampler in METHODS and METHODS[sampler].moves_any_space
    own = config["own_samplers"].get(sampler)
    needs_gradient = own.get("needs_gradient") if own else METHODS[sampler].needs_gradient
    return has_gradient(target) or not needs_gradient


def sweep_conflicts(sampler: str, study: Mapping[str, Any], config: Mapping[str, Any]) -> Iterator[str]:
    """Yield a sentence if the sweep of a sampler's option would not run as written, or would change nothing."""
    changes, where = study["overrides"][sampler], f"overrides.{sampler}.sweep"
    name = changes["sweep"]["parameter"]
    numeric = {key: limits for key, limits in _limits_of(sampler).items() if limits.type in (int, float)}
    if name in numeric:
        for value in changes["sweep"]["values"]:
            try:
                numeric[name].checked(name, value)
            except ValueError:
                yield f"{where}.values: {value} is not {numeric[name].description}."
    elif sampler in METHODS:  # a user's step says what it takes only once it is loaded
        yield f"{where}.parameter {name!r} is no number of that sampler. {suggestion(name, numeric)}"
    if sampler in METHODS and sampler not in study["samplers"]:
        yield f"{where} would not run: add {sampler} to the samplers."
    elif sampler not in study["samplers"] and not can_run(sampler, study["target"], config):
        yield f"{where} would not run, since {sampler} needs target.gradient."
    if len(changes.get("alphas", ())) > 1:
        yield f"{where} and alphas are two sweeps of one sampler: give one alpha."
    options = (config["samplers"] | config["own_samplers"]).get(sampler, {}) | changes
    if name in ("target_acceptance", "min_stepsize", "max_stepsize") and not options.get("tune", True):
        yield f"{where}: {name} has no effect while tuning is off. Set tune: true beside the sweep."
