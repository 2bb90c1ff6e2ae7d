"""From the config to jobs and their files. A job gets just its own slice, so that a change reruns little."""

import dataclasses
import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosss.samplers.catalogue import METHODS
from geosss.targets.catalogue import KINDS
from geosss_structures.files.entries import canonical_code, extended_code, find_entry, is_pdb_code
from geosss_workflow import WORKFLOW
from geosss_workflow.planning.origins import origin_of
from geosss_workflow.settings.samplers import can_run
from geosss_workflow.settings.studies import targets_of, typed_like
from geosss_workflow.settings.targets import dimension
from geosss_workflow.specs.contests import EXACT_BUDGET, Contest, make_contest
from geosss_workflow.specs.jobs import Job, Measured, SamplerSpec, Setting, TargetSpec
from geosss_workflow.specs.looks import Look, looks

# These studies appear in no figure of their own, so a user's sampler is spared them.
CLAIMS_ONLY = (
    "registration_repeats",
    "mixture_repeats",
    "bingham_d10_repeats",
    "bingham_d50_repeats",
    "authors_mixture",
    "authors_bingham",
)
_NOT_OPTIONS = ("file", "function", "label", "math", "needs_gradient", "inputs")  # among the keys of a user's sampler
_OWN_CODE = "geosss_workflow.studies.own_code"
_FIND_GOAL = "geosss_workflow.studies.landscape:success_threshold"


@dataclass(frozen=True)
class Cloud:
    """A point cloud that a registration needs. It comes from the PDB entry with this code, or from a user's file."""

    code: str | None
    file: str | None
    chain: str | None


class Plan:
    """Every job that a checked config asks for, and the paths of their files. The rules look things up here."""

    def __init__(self, config: dict[str, Any]) -> None:
        self.config, self.results = config, config["results"]
        self.studies: dict[str, Any] = config["studies"] | config["experiments"]
        self.looks = looks(config["own_samplers"], config["style"]["colours"])
        self.clouds: dict[str, Cloud] = {}
        self._structure_names: set[str] = set()  # as the config spells them, but in lower case
        origins = {_canonical_name(name): origin for name, origin in config["structures"]["target_origins"].items()}
        self._origins = {name: origin_of(name, origin, self._entry_file(name)) for name, origin in origins.items()}
        self.jobs = {
            (study, setting, sampler): self._job(study, setting, sampler)
            for study in self.studies
            for setting in self.settings(study)
            for sampler in self.samplers(study)
        }
        self.contests = {
            name: self._contest(name) for name in config["leaderboard"]["only"] or config["leaderboard"]["targets"]
        }
        # Apart from the other jobs, since only the leaderboard asks for them.
        self.entries = {
            (contest.study, "fixed", sampler): self._entry(contest, sampler)
            for contest in self.contests.values()
            for sampler in contest.samplers
        }

    def samplers(self, study: str) -> list[str]:
        entry, own = self.studies[study], [] if study in CLAIMS_ONLY else self.config["own_samplers"]
        samplers = dict.fromkeys([*entry["samplers"], *own])
        return [sampler for sampler in samplers if can_run(sampler, entry["target"], self.config)]

    def looks_of(self, *studies: str) -> dict[str, Look]:
        return {sampler: self.looks[sampler] for study in studies for sampler in self.samplers(study)}

    def settings(self, study: str) -> list[str]:
        return list(targets_of(self.studies[study]))

    def job(self, wildcards: Any) -> Job:
        key = wildcards.study, wildcards.setting, wildcards.sampler
        return self.entries.get(key) or self.jobs[key]

    def jobs_of(self, *studies: str) -> list[Job]:
        return [job for study in studies for job in self.jobs.values() if job.study == study]

    def summary(self, name: str) -> str:
        return f"{self.results}/summaries/{name}.npz"

    def summaries(self, *studies: str, setting: str | None = None, own: bool = True) -> list[str]:
        jobs = [job for job in self.jobs_of(*studies) if setting in (None, job.setting)]
        return [self.summary(job.name) for job in jobs if own or job.sampler in METHODS]

    def repeats(self, study: str, *among: str) -> list[Job]:
        """Return the jobs `among` other studies whose chains are independent repeats of this study's."""
        originals = [_chain_settings(job) for job in self.jobs_of(study)]
        return [job for job in self.jobs_of(*among) if _chain_settings(job) in originals]

    def records(self, jobs: Iterable[Job]) -> list[str]:
        return [f"{self.results}/records/chains/{job.name}.json" for job in jobs]

    def own_files(self, target: TargetSpec, sampler: str = "") -> list[str]:
        """Return the files that a user's density and sampler declare as their `inputs`."""
        return [*target.parameters.get("inputs", ()), *self.config["own_samplers"].get(sampler, {}).get("inputs", ())]

    def diagnostics(self, *studies: str, suffix: str = "json") -> list[str]:
        return [f"{self.results}/diagnostics/{study}.{suffix}" for study in studies]

    def baseline(self, study: str, setting: str = "fixed") -> str:
        return f"{self.results}/baselines/{study}/{setting}.npz"

    def setting(self, study: str, setting: str = "fixed") -> Setting:
        entry = self.studies[study]
        value, target = targets_of(entry)[setting]
        like = self.studies.get(entry.get("measure_like"), {})
        measured = {**like, **entry} if like.get("target") == target else entry
        return Setting(
            study=study,
            setting=setting,
            parameter=entry["sweep"]["parameter"] if "sweep" in entry else None,
            value=value,
            seed=self.config["seed"],
            target=self.target(target),
            dim=dimension(target),
            draws=entry["draws"],
            coordinate=entry["coordinate"],
            measures=Measured.from_config(measured),
        )

    def target(self, entry: Mapping[str, Any]) -> TargetSpec:
        if entry["kind"] == "function":
            return TargetSpec.from_config(entry, f"{_OWN_CODE}:make_target")
        if entry["kind"] == "registration":
            self._structure_names |= {entry["target"].lower(), entry["source"].lower()}
            entry = {**entry, **{role: _canonical_name(entry[role]) for role in ("target", "source")}}
            is_listed = entry.get("target_chain", "A") == "A"  # an origin is for one chain, the first
            entry["origin"] = self._origins.get(entry["target"], "centroid") if is_listed else "centroid"
        spec = TargetSpec.from_config(entry, KINDS[entry["kind"]].path)
        self.points(spec)  # enters its clouds in self.clouds, where the rules look them up
        return spec

    def points(self, target: TargetSpec) -> list[str]:
        """Return the files of the point clouds that a target is built from. Only a registration has any."""
        roles = ("target", "source") if target.kind == "registration" else ()
        return [self._cloud(target.parameters[role], target.parameters.get(f"{role}_chain")) for role in roles]

    def studies_pattern(self, keep_chains: bool) -> str:
        names = [name for name, study in self.studies.items() if study.get("keep_chains", False) == keep_chains]
        names += [] if keep_chains else [contest.study for contest in self.contests.values()]
        return "|".join(names) or "(?!)"

    def structure(self, cloud: str) -> list[str]:
        return [f"{self.results}/structures/{self.clouds[cloud].code}.cif"]

    def local_entry(self, code: str) -> list[str]:
        """Return the file on disk that stands in for a download, in a list that is empty if there is none."""
        found = self._entry_file(code)
        return [str(found)] if found else []

    def requested_code(self, code: str) -> str:
        """Return the code by which to ask the archive: the extended one, if the config spells the entry so."""
        is_extended = extended_code(code) in self._structure_names and not self.local_entry(code)
        return extended_code(code) if is_extended else code

    def _entry_file(self, code: str) -> Path | None:
        settings = self.config["structures"]
        if settings["download"] == "always":
            return None
        chains = [
            cloud.chain for cloud in self.clouds.values() if cloud.code == code and cloud.chain not in (None, "A")
        ]
        return find_entry(code, [Path(settings["folder"]), WORKFLOW.parent / "data"], next(iter(chains), None))

    def _cloud(self, name: str, chain: str | None) -> str:
        is_code = is_pdb_code(name)
        label = name if is_code else re.sub(r"[^A-Za-z0-9]+", "_", Path(name).stem)[:40]
        if chain is not None or not is_code:
            label += "-" + hashlib.sha256(json.dumps([name, chain]).encode()).hexdigest()[:8]
        self.clouds[label] = Cloud(name, None, chain) if is_code else Cloud(None, name, chain)
        return f"{self.results}/points/{label}.npz"

    def _job(self, study: str, setting: str, sampler: str) -> Job:
        entry = self.studies[study]
        changes = dict(entry["overrides"].get(sampler, {}))
        draws, burnin = changes.pop("draws", entry["draws"]), changes.pop("burnin", entry["burnin"])
        swept_option, variants = self._variants(sampler, changes, "space" in entry["target"])
        return Job(
            **vars(self.setting(study, setting)) | {"draws": draws},
            sampler=sampler,
            variants=variants,
            swept_option=swept_option,
            choose_alpha_by=entry["choose_alpha_by"] if swept_option else "ess",
            chains=entry["chains"],
            burnin=round(burnin * draws),
            tuning=entry["tuning"],
            start=entry["start"],
            success_above=entry.get("success_above"),
            stop_at_success=entry["stop_at_success"],
        )

    def _contest(self, name: str) -> Contest:
        target = self.config["leaderboard"]["targets"][name]["target"]
        contest = make_contest(name, self.config, self.target(target), dimension(target))
        samplers = tuple(sampler for sampler in contest.samplers if can_run(sampler, target, self.config))
        return dataclasses.replace(contest, samplers=samplers)

    def _entry(self, contest: Contest, sampler: str) -> Job:
        """Return a sampler's job on a leaderboard target. α is fixed, as the best of several would be free tuning."""
        board = self.config["leaderboard"]
        budget = min(contest.budget, EXACT_BUDGET) if sampler == "exact" else contest.budget
        changes = {"alpha": board["alpha"]} if sampler == "mixture_mh" else {}
        changes |= board["overrides"].get(sampler, {})
        swept_option, variants = self._variants(sampler, changes, contest.question.target.is_model)
        return Job(
            **vars(dataclasses.replace(contest.question.setting, draws=2 * budget)),
            sampler=sampler,
            variants=variants,
            swept_option=swept_option,
            chains=board["runs"],
            tuning=board["warmup"].get(sampler, 0),
            budget=budget,
        )

    def _variants(
        self, sampler: str, changes: dict[str, Any], is_model: bool = False
    ) -> tuple[str | None, tuple[SamplerSpec, ...]]:
        """Return the name of the swept option, or None, and the sampler at each value of that option."""
        if is_model:  # and then it has no options
            return None, (SamplerSpec({}, method=sampler, maker=METHODS[sampler].path_for("product")),)
        sweep = changes.pop("sweep", None)  # first, since a step may have a parameter of that name
        if own := self.config["own_samplers"].get(sampler):
            spec = SamplerSpec({}, file=own["file"], function=own["function"], maker=f"{_OWN_CODE}:make_sampler")
            options = {key: value for key, value in own.items() if key not in _NOT_OPTIONS}
            options |= options.pop("parameters", {}) | changes.pop("parameters", {}) | changes
        else:
            spec = SamplerSpec({}, method=sampler, maker=METHODS[sampler].path)
            options = dict(self.config["samplers"].get(sampler, {}))
            if "alphas" in changes:
                options.pop("alpha", None)
            options |= changes
        alphas = None if own else options.pop("alphas", None)
        if alphas and "alpha" not in options and (not sweep or len(alphas) == 1):
            options["alpha"], sweep = alphas[0], sweep or {"parameter": "alpha", "values": alphas}
        if not sweep:
            return None, (dataclasses.replace(spec, options=options),)
        name = sweep["parameter"]
        if name == "stepsize" and "tune" not in changes:  # tuning would bring all values to one
            options["tune"] = False
        values = [typed_like(options.get(name), value) for value in sorted(sweep["values"])]
        return name, tuple(dataclasses.replace(spec, options=options | {name: value}) for value in values)


def _chain_settings(job: Job) -> tuple[object, ...]:
    """Return all that decides the law of a job's chains and how their KL divergence is measured, but not the seed."""
    measured = (job.measures.count_modes, job.measures.cells, job.measures.measured_draws)
    return (job.sampler, job.variants, job.target, job.draws, job.burnin, job.tuning, job.start, measured)


def _canonical_name(name: str) -> str:
    return canonical_code(name) if is_pdb_code(name) else name


def goal_finder(job: Job) -> str | None:
    """Return "module:function" of what finds the log p of success, if the config leaves that to us."""
    return _FIND_GOAL if job.success_above == "auto" else None
