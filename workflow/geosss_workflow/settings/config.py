"""The config: the shipped defaults, the user's changes, and the checks that a schema cannot express."""

import copy
import json
import math
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import Any

from geosss.samplers.catalogue import METHODS
from geosss_structures.files.entries import is_pdb_code
from geosss_workflow import WORKFLOW, located, read_yaml
from geosss_workflow.settings.schema import conform, options_of, problems, suggestion
from geosss_workflow.settings.typed_text import as_typed
from geosss_workflow.specs.contests import STUDY_PREFIX

_EXPLICIT = ("modes", "matrix", "points")  # given outright, these replace what a seed would draw


def load_config(
    changes: dict[str, Any], files: Sequence[Path] = (), arguments: Sequence[str] = (), read_local: bool = True
) -> dict[str, Any]:
    """The shipped config, changed by the working folder's config/config.yaml and then by `changes`.

    Those came from the `files` and from --config's `arguments`. Raises ValueError with everything that is wrong.
    """
    local = Path("config", "config.yaml")
    defaults, has_local = read_yaml(WORKFLOW.parent / local), read_local and local.is_file()
    written = copy.deepcopy(_merged(_merged(defaults, read_yaml(local) if has_local else {}), changes))
    found = as_typed(written, [*[local] * has_local, *files], arguments)
    config = conform(written)
    found = found or list(problems(config))
    if not found:
        config["format_version"] = 1
        config["results"] = str(Path(config["results"]).expanduser())
        for name, study in config["experiments"].items():
            _complete_experiment(study, written["experiments"][name].keys())
        for study in (config["studies"] | config["experiments"]).values():
            if isinstance(study["start"], list) and not isinstance(study["start"][0], list):
                study["start"] = [study["start"]]
        found = list(_conflicts(config, defaults))
    if found:
        raise ValueError("The config is not valid:" + "".join(f"\n  - {problem}" for problem in dict.fromkeys(found)))
    return json.loads(json.dumps(config))  # as plain data, which a job can unpickle without this package's checks


def _merged(base: Any, changes: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(changes, dict | None):
        return changes
    changes = changes or {}
    if changes.get("kind", base.get("kind")) != base.get("kind"):  # another kind of target has other keys
        return changes
    return {key: _merged(base.get(key), changes[key]) if key in changes else base[key] for key in base | changes}


def _complete_experiment(study: dict[str, Any], written: Container[str]) -> None:
    target = study["target"]
    if "space" in target:
        study.setdefault("samplers", ["shrink", "adaptive"])
    else:
        study.setdefault("samplers", ["reject", "shrink", "rwmh", *["hmc"] * _has_gradient(target)])
        study.setdefault("jump_bins", 60)
    study.setdefault("acf_lags", 200)
    study.setdefault("marginal_bins", 60)
    study.setdefault("keep_chains", True)
    study.setdefault("every_coordinate", True)
    study.setdefault("count_modes", target["kind"] == "vmf_mixture")
    if target["kind"] == "registration":
        study.setdefault("success_above", "auto")
        study["overrides"].setdefault("hmc", {}).setdefault("stepsize", 0.001)
    if "success_above" in study:  # as in the paper, the search is counted from the first step
        if "burnin" not in written:
            study["burnin"] = 0
        if "tuning" not in written:
            study["tuning"] = study["draws"] // 5


def _has_gradient(target: dict[str, Any]) -> bool:
    return target["kind"] != "function" or "gradient" in target


def can_run(sampler: str, target: dict[str, Any], config: dict[str, Any]) -> bool:
    if "space" in target:
        return sampler in METHODS and METHODS[sampler].moves_any_space
    own = config["own_samplers"].get(sampler)
    needs_gradient = own.get("needs_gradient") if own else sampler in METHODS and METHODS[sampler].needs_gradient
    return _has_gradient(target) or not needs_gradient


def targets_of(study: dict[str, Any]) -> dict[str, tuple[float | None, dict[str, Any]]]:
    """The swept value and the target at each of a study's settings, by the setting's name."""
    target = study["target"]
    if "sweep" not in study:
        return {"fixed": (None, target)}
    name, settings = study["sweep"]["parameter"], dict[str, Any]()
    own = target.get("parameters", {})
    for value in sorted(study["sweep"]["values"]):
        changed = target | ({"parameters": own | {name: typed_like(own[name], value)}} if name in own else {})
        settings[f"{name}={value}"] = value, changed | ({name: value} if name not in own or name == "dim" else {})
    return settings


def typed_like(model: Any, value: float) -> float:
    """A swept value is a real number if the one that it replaces is."""
    return float(value) if isinstance(model, float) else value


def dimension(target: dict[str, Any]) -> int:
    """That of a model is not known before its file has run, and counts as 0."""
    rows = next((target[key] for key in _EXPLICIT if key in target), None)
    return 4 if target["kind"] == "registration" else len(rows[0]) if rows else target.get("dim", 0)


def _conflicts(config: dict[str, Any], defaults: dict[str, Any]) -> Iterator[str]:
    for name, sampler in config["own_samplers"].items():
        if name in METHODS:
            yield f"own_samplers.{name} is the name of a built-in sampler: choose another."
        yield from _missing_file(f"own_samplers.{name}.file", sampler["file"])
        for file in sampler.get("inputs", ()):
            yield from _missing_file(f"own_samplers.{name}.inputs", file)
    yield from _target_conflicts("illustration.target", config["illustration"]["target"])
    if dimension(config["illustration"]["target"]) != 3 or config["illustration"]["target"]["kind"] == "function":
        yield "illustration.target must be a built-in target with dim 3, since Figures 1 and 2 draw it."
    for name, study in config["studies"].items():
        paper = defaults["studies"][name]
        if study["target"]["kind"] != paper["target"]["kind"] or ("sweep" in study) != ("sweep" in paper):
            yield f"studies.{name} must keep its kind of target, and its sweep or lack of one. Use an experiment."
        elif isinstance(study["target"].get("kappa"), list):
            yield f"studies.{name}.target.kappa must be one number, as in the paper. Use an experiment."
        elif study.get("ignore_sign"):
            yield f"studies.{name}.ignore_sign is not how the paper judges its chains. Use an experiment."
        elif paper.get("count_modes") and not study["count_modes"]:
            yield f"studies.{name}.count_modes must be true, since Figure 6 shows the counts."
        yield from _study_conflicts(f"studies.{name}", study, config)
    for name, study in config["experiments"].items():
        if name in config["studies"]:
            yield f"experiments.{name} is the name of one of the paper's studies: choose another."
        yield from _study_conflicts(f"experiments.{name}", study, config)
    yield from _leaderboard_conflicts(config)


def _leaderboard_conflicts(config: dict[str, Any]) -> Iterator[str]:
    board, samplers = config["leaderboard"], [*METHODS, *config["own_samplers"]]
    for key, known in {
        "samplers": samplers,
        "warmup": samplers,
        "overrides": samplers,
        "only": board["targets"],
    }.items():
        for name in (name for name in board[key] if name not in known):
            yield f"leaderboard.{key} names the unknown {name!r}. {suggestion(name, known)}"
    taking_part = board | {"samplers": [*board["samplers"], *config["own_samplers"]]}
    for name, changes in board["overrides"].items():
        if name in samplers:
            yield from _override_conflicts(f"leaderboard.overrides.{name}", name, changes)
            yield from _idle_sweep(f"leaderboard.overrides.{name}.sweep", name, taking_part, config)
    for name, entry in board["targets"].items():
        yield from judging_conflicts(f"leaderboard.targets.{name}", entry)
        if entry.get("importance_sampling") and "space" not in entry["target"]:
            yield f"leaderboard.targets.{name}.importance_sampling is for a model, so it needs target.space."
        yield from _target_conflicts(f"leaderboard.targets.{name}.target", entry["target"])
        if "reference" in entry:
            yield from _missing_file(f"leaderboard.targets.{name}.reference", entry["reference"])
        if STUDY_PREFIX + name in config["experiments"]:
            yield f"experiments.{STUDY_PREFIX}{name} is the name of one of the leaderboard's studies: choose another."


def _study_conflicts(where: str, study: dict[str, Any], config: dict[str, Any]) -> Iterator[str]:
    target, known = study["target"], [*METHODS, *config["own_samplers"]]
    for key in ("samplers", "overrides"):
        for name in study[key]:
            if name not in known:
                yield f"{where}.{key} names the unknown sampler {name!r}. {suggestion(name, known)}"
    for name, changes in study["overrides"].items():
        yield from _override_conflicts(f"{where}.overrides.{name}", name, changes)
        if "sweep" in changes and name in known:
            yield from _idle_sweep(f"{where}.overrides.{name}.sweep", name, study, config)
    for name in study["samplers"]:
        if not can_run(name, target, config):
            lack = "takes no space: use shrink or adaptive" if "space" in target else "needs target.gradient"
            yield f"{where}.samplers: {name} {lack}."
    yield from judging_conflicts(where, study)
    if "space" in target:
        yield from _model_conflicts(where, study)
    elif isinstance(study["start"], dict):
        yield f"{where}.start names parameters, which needs target.space."
    if "sweep" in study:
        fixed = set()
        if any(key in target for key in _EXPLICIT):
            fixed = {"dim", "components", "knots", "stride", "seed", *["kappa"] * ("matrix" in target)}
        numeric = [
            key
            for key, value in (target | target.get("parameters", {})).items()
            if isinstance(value, int | float) and key not in fixed
        ]
        if study["sweep"]["parameter"] not in numeric:
            parameter = study["sweep"]["parameter"]
            yield f"{where}.sweep.parameter {parameter!r} is no number of the target. {suggestion(parameter, numeric)}"
            return
    for _, each in targets_of(study).values():
        found = list(problems(each, {"$ref": "#/$defs/target"}, f"{where}.sweep.values, as target"))
        found = found or list(_target_conflicts(f"{where}.target", each))
        if found:
            yield from found
            continue
        if not (dim := dimension(each)):
            continue
        if abs(study["coordinate"]) > dim and not study.get("quantities"):
            yield f"{where}.coordinate is {study['coordinate']}, but the target has only {dim}."
        if isinstance(study["start"], list):
            yield from _start_conflicts(f"{where}.start", study["start"], study["chains"], dim)
        if "cells" in study and dim != 3:
            yield f"{where}.target.dim must be 3, since its cells cover the ordinary sphere."
    yield from _unmet_needs(where, study, config)


def judging_conflicts(where: str, entry: dict[str, Any]) -> Iterator[str]:
    """Of a study's or a leaderboard target's `quantities` and `ignore_sign`."""
    if entry.get("quantities") and entry["target"]["kind"] != "function":
        yield f"{where}.quantities are functions in target.file, so the target's kind must be function."
    if entry.get("ignore_sign") and "space" in entry["target"]:
        yield f"{where}.ignore_sign is for one unit vector: in a model, give the parameter's space axial=True."


def _model_conflicts(where: str, study: dict[str, Any]) -> Iterator[str]:
    for key in ("jump_bins", "cells", "success_above"):
        if key in study:
            yield f"{where}.{key} is for one unit vector, and the target has a space."
    if isinstance(study["start"], list):
        yield f"{where}.start must name the model's parameters, as in {{sigma: 1}}."
    for name, changes in study["overrides"].items():
        for key in changes.keys() - {"draws", "burnin"}:
            yield f"{where}.overrides.{name}.{key} does not apply: with a space, a sampler has no options."


def _unmet_needs(where: str, study: dict[str, Any], config: dict[str, Any]) -> Iterator[str]:
    kind = study["target"]["kind"]
    if study["start"] == "mode" and (kind != "bingham" or "linear" in study["target"]):
        yield f"{where}.start: mode needs a Bingham target."
    if study.get("count_modes") and kind not in ("vmf", "vmf_mixture"):
        yield f"{where}.count_modes needs a vMF mixture."
    if study["choose_alpha_by"] == "mode_kl" and not study.get("count_modes"):
        yield f"{where}.choose_alpha_by: mode_kl needs count_modes."
    if study.get("success_above") == "auto" and kind != "registration":
        yield f"{where}.success_above: auto needs a registration."
    if "success_above" in study and any(each.get("burnin") for each in (study, *study["overrides"].values())):
        yield f"{where}.burnin must be 0, since success is counted from the first step. Use tuning instead."
    is_named = study.get("quantities") or study.get("ignore_sign") or "space" in study["target"]
    if is_named and not study.get("every_coordinate", True):
        yield f"{where}.every_coordinate must be true with a space, quantities or ignore_sign."
    if study["stop_at_success"]:
        if "success_above" not in study:
            yield f"{where}.stop_at_success needs success_above."
        if study.get("keep_chains"):
            yield f"{where}.stop_at_success leaves no whole chains for keep_chains."
        if where != "studies.registration_repeats":
            yield f"{where}.stop_at_success is only for registration_repeats."
    if "measure_like" in study and study["measure_like"] not in config["studies"]:
        yield f"{where}.measure_like must name one of the studies."


def _override_conflicts(where: str, sampler: str, changes: dict[str, Any]) -> Iterator[str]:
    options = options_of(sampler)
    allowed = ["draws", "burnin", "sweep", *options, *["parameters"] * (sampler not in METHODS)]
    for key in changes.keys() - allowed:
        yield f"{where}.{key} does not apply to that sampler. {suggestion(key, allowed)}"
    if "sweep" in changes:
        name, values = changes["sweep"]["parameter"], changes["sweep"]["values"]
        numbers = [key for key, rules in options.items() if rules.get("type") in ("number", "integer")]
        if name in numbers:
            for value in values:
                yield from problems(value, options[name], f"{where}.sweep.values")
        elif sampler in METHODS:  # a user's step says what it takes only once it is loaded
            yield f"{where}.sweep.parameter {name!r} is no number of that sampler. {suggestion(name, numbers)}"


def _idle_sweep(where: str, sampler: str, study: dict[str, Any], config: dict[str, Any]) -> Iterator[str]:
    """One that would not run as written, or whose values would all be the same sampler."""
    changes = study["overrides"][sampler]
    options = (config["samplers"] | config["own_samplers"]).get(sampler, {}) | changes
    parameter = changes["sweep"]["parameter"]
    if sampler in METHODS and sampler not in study["samplers"]:
        yield f"{where} would not run: add {sampler} to the samplers."
    elif sampler not in study["samplers"] and not can_run(sampler, study["target"], config):
        yield f"{where} would not run, since {sampler} needs target.gradient."
    if "alphas" in changes and len(changes["alphas"]) > 1:
        yield f"{where} and alphas are two sweeps of one sampler: give one alpha."
    if parameter in ("target_acceptance", "min_stepsize", "max_stepsize") and not options.get("tune", True):
        yield f"{where}: {parameter} has no effect while tuning is off. Set tune: true beside the sweep."


def _start_conflicts(where: str, points: list[Any], chains: int, dim: int) -> Iterator[str]:
    if len(points) not in (1, chains):
        yield f"{where} must be one point or {chains}, one for each chain, but has {len(points)}."
    if not all(isinstance(point, list) and len(point) == dim and any(point) for point in points):
        yield f"{where} must have points of {dim} numbers, not all zero."


def _target_conflicts(where: str, target: dict[str, Any]) -> Iterator[str]:
    for key in (key for key in _EXPLICIT if key in target):
        if len({len(row) for row in target[key]}) > 1 or (key == "matrix" and len(target[key]) != len(target[key][0])):
            yield f"{where}.{key} must have rows of one length{', and be square' * (key == 'matrix')}."
        elif key != "matrix" and not all(map(any, target[key])):
            yield f"{where}.{key} has a row of zeros, which is no direction."
        elif key == "points" and any(map(_are_antipodal, target[key], target[key][1:])):
            yield f"{where}.points has antipodal neighbours, which no one shortest arc joins: put a point between them."
        for name, implied in {"dim": len(target[key][0]), "components": len(target[key])}.items():
            if target.get(name, implied) != implied:
                yield f"{where}.{name} is {target[name]}, but {key} implies {implied}."
    if "matrix" in target and "kappa" in target:
        yield f"{where}.kappa has no effect beside a matrix: scale the matrix instead."
    for key in (key for key in ("weights", "kappa") if isinstance(target.get(key), list)):
        if len(target[key]) != len(target.get("modes") or range(target["components"])):
            yield f"{where}.{key} must have one number for each component."
    if "linear" in target and len(target["linear"]) != dimension(target):
        yield f"{where}.linear must have {dimension(target)} numbers."
    if target["kind"] == "function" and ("dim" in target) == ("space" in target):
        yield f"{where} needs either dim, or as space the name of a model's dict in its file."
    if "space" in target and "gradient" in target:
        yield f"{where}.gradient is of no use with a space: remove it."
    for file in target.get("inputs", ()):
        yield from _missing_file(f"{where}.inputs", file)
    if "file" in target:
        yield from _missing_file(f"{where}.file", located(target["file"]))
    for key in ("target", "source"):
        if key in target and not is_pdb_code(target[key]):
            yield from _missing_file(f"{where}.{key}", target[key])


def _are_antipodal(a: list[float], b: list[float]) -> bool:
    return math.hypot(*(x / math.hypot(*a) + y / math.hypot(*b) for x, y in zip(a, b, strict=True))) < 1e-6


def _missing_file(where: str, name: str) -> Iterator[str]:
    if not Path(name).is_file():
        yield f"{where}: there is no file {name!r}. Names are relative to the working folder, {Path.cwd()}."
