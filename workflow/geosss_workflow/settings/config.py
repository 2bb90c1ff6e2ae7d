"""The top level of the config, and how it is loaded: the shipped defaults, under the user's changes."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError

from geosss.samplers.catalogue import METHODS
from geosss_structures.files.entries import is_pdb_code
from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.settings import values
from geosss_workflow.settings.samplers import Options, OwnSampler, can_run, sweep_conflicts
from geosss_workflow.settings.studies import PAPER, Experiment, Leaderboard, Study
from geosss_workflow.settings.style import StyleSettings
from geosss_workflow.settings.targets import AnyTarget, dimension
from geosss_workflow.settings.typed_text import as_typed
from geosss_workflow.settings.values import Section, described, no_such_file, one_of, sentences
from geosss_workflow.specs.contests import STUDY_PREFIX

_FILE = Path("config", "config.yaml")
Point = tuple[values.Number, values.Number, values.Number]
Origin = Annotated[Point | Literal["centroid"], described('three coordinates, or "centroid"')]
View = values.Entries[Annotated[str, one_of("elevation", "azimuth")], values.Number]
FormatVersion = Annotated[values.Count, Field(le=1), described("a format version that this geosss reads, which is 1")]


class Structures(Section):
    folder: values.PathName
    download: Annotated[str, one_of("missing", "always")]
    url: Annotated[str, Field(pattern="^https?://"), described("an address that starts with http:// or https://")]
    timeout: values.Positive
    retries: Annotated[values.Natural, Field(le=20)]
    target_origins: values.Entries[values.Text, Origin]


class Settle(Section):
    factor: Annotated[values.Whole, Field(ge=2, le=1024)]
    cpu_minutes: values.Positive


class Config(Section):
    format_version: FormatVersion = 1
    results: Annotated[values.PathName, AfterValidator(lambda folder: str(Path(folder).expanduser()))]
    seed: values.Natural
    note: Annotated[str, Field(max_length=100), BeforeValidator(lambda text: "" if text is None else text)]
    style: StyleSettings
    samplers: Options
    own_samplers: values.Entries[values.Name, OwnSampler]
    experiments: values.Entries[values.Name, Experiment]
    structures: Structures
    illustration: dict[Annotated[str, one_of("target")], AnyTarget]
    grid_splits: Annotated[values.Natural, Field(le=5)]
    views: values.Entries[Annotated[str, one_of("curve")], View]
    studies: values.Entries[Annotated[str, one_of(*PAPER["settings"]["studies"])], Study]
    settle: Settle
    leaderboard: Leaderboard

    def conflicts(self) -> Iterator[str]:
        config = self.as_dict()
        if (drawn := config["illustration"]["target"])["kind"] == "function" or dimension(drawn) != 3:
            yield "illustration.target must be a built-in target with dim 3, since Figures 1 and 2 draw it."
        for name in self.own_samplers.keys() & METHODS:
            yield f"own_samplers.{name} is the name of a built-in sampler: choose another."
        taken = {*self.studies, *(STUDY_PREFIX + name for name in self.leaderboard.targets)}
        for name in self.experiments.keys() & taken:
            yield f"experiments.{name} is the name of one of the paper's studies or the leaderboard's: choose another."
        for group in ("studies", "experiments"):
            for name, study in config[group].items():
                yield from (f"{group}.{name}.{conflict}" for conflict in _study_conflicts(name, study, config))
        board = config["leaderboard"] | {"samplers": [*self.leaderboard.samplers, *self.own_samplers]}
        for sampler in board["overrides"]:
            yield from (f"leaderboard.{conflict}" for conflict in sweep_conflicts(sampler, board, config))


def _study_conflicts(name: str, study: dict[str, Any], config: dict[str, Any]) -> Iterator[str]:
    """Yield a study's conflicts with the rest of the config."""
    for sampler in study["samplers"]:
        if not can_run(sampler, study["target"], config):
            lack = "takes no space: use shrink or adaptive" if "space" in study["target"] else "needs target.gradient"
            yield f"samplers: {sampler} {lack}."
    for sampler, changes in study["overrides"].items():
        if "sweep" in changes:
            yield from sweep_conflicts(sampler, study, config)
    if study["stop_at_success"] and name != "registration_repeats":
        yield "stop_at_success is only for registration_repeats."
    if "measure_like" in study and study["measure_like"] not in config["studies"]:
        yield "measure_like must name one of the studies."
    if config["studies"].get(name) is study:
        yield from _misfits(study, PAPER["settings"]["studies"][name])


def _misfits(study: dict[str, Any], paper: dict[str, Any]) -> Iterator[str]:
    """Yield the changes to one of the paper's studies that its figures could not show."""
    if study["target"]["kind"] != paper["target"]["kind"]:
        yield "target must keep its kind. Use an experiment."
    elif "sweep" in study and "sweep" not in paper:
        yield "sweep is not in the paper's study. Use an experiment."
    elif isinstance(study["target"].get("kappa"), list):
        yield "target.kappa must be one number, as in the paper. Use an experiment."
    elif study.get("ignore_sign"):
        yield "ignore_sign is not how the paper judges its chains. Use an experiment."
    elif paper.get("count_modes") and not study.get("count_modes"):
        yield "count_modes must be true, since Figure 6 shows the counts."


def load_config(
    changes: dict[str, Any],
    files: Sequence[Path] = (),
    arguments: Sequence[str] = (),
    read_local: bool = True,
    host_makes_inputs: bool = False,
) -> dict[str, Any]:
    """Return the shipped config, changed by the working folder's config/config.yaml and then by `changes`.

    `changes` is what Snakemake read from the `files` and from --config's `arguments`. With `host_makes_inputs`, a
    job's input need not exist yet, since a rule of the workflow that has ours as a module may make it.
    """
    written = read_yaml(WORKFLOW.parent / _FILE)
    if read_local and _FILE.is_file():
        written = _merged(written, as_typed(read_yaml(_FILE), [_FILE]))
    config = checked(_merged(written, as_typed(changes, files, arguments)))
    missing = [(place, file) for place, file in _input_files(config) if not Path(file).is_file()]
    if host_makes_inputs:
        missing = [(place, file) for place, file in missing if Path(file).is_dir()]
    if missing:
        raise _not_valid(f"{place}: {no_such_file(file)}" for place, file in missing)
    return config


def _input_files(config: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the place in the config and the name of each file of the user's that a rule has as an input."""
    for name, sampler in config["own_samplers"].items():
        yield from ((f"own_samplers.{name}.inputs", file) for file in sampler.get("inputs", ()))
    groups = {key: config[key] for key in ("studies", "experiments")}
    groups["leaderboard.targets"] = config["leaderboard"]["targets"]
    for group, entries in groups.items():
        for name, entry in entries.items():
            place, target = f"{group}.{name}", entry["target"]
            yield from ((f"{place}.target.inputs", file) for file in target.get("inputs", ()))
            if target["kind"] == "registration":
                roles = [role for role in ("target", "source") if not is_pdb_code(target[role])]
                yield from ((f"{place}.target.{role}", target[role]) for role in roles)
            if "reference" in entry:
                yield f"{place}.reference", entry["reference"]


def checked(written: dict[str, Any]) -> dict[str, Any]:
    """Return a whole config as plain data, with all defaults filled in. A ValueError lists what is wrong."""
    own = written.get("own_samplers")
    try:
        return Config.model_validate(written, context=list(map(str, own)) if isinstance(own, dict) else []).as_dict()
    except ValidationError as error:
        raise _not_valid(sentences(error)) from None


def _not_valid(problems: Iterable[str]) -> ValueError:
    return ValueError("The config is not valid:" + "".join(f"\n  - {problem}" for problem in dict.fromkeys(problems)))


def _merged(base: Any, changes: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(changes, dict | None):
        return changes
    changes = changes or {}
    if changes.get("kind", base.get("kind")) != base.get("kind"):  # another kind of target has other keys
        return changes
    return {key: _merged(base.get(key), changes[key]) if key in changes else base[key] for key in base | changes}
