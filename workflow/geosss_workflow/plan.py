"""From the config to jobs and their files. A job gets just its own slice, so that a change reruns little."""

import functools
import hashlib
import json
import re
from pathlib import Path
from typing import Any

from geosss.files.entries import find_entry, is_pdb_code
from geosss.sources import PACKAGE_PARENT, fingerprint
from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.config import dimension, targets_of
from geosss_workflow.schema import conform

PAPER = read_yaml(WORKFLOW / "paper.yaml")
# These studies appear in no figure, so a user's own sampler is spared them.
CLAIMS_ONLY = (
    "registration_repeats",
    "mixture_repeats",
    "bingham_d10_repeats",
    "bingham_d50_repeats",
    "authors_mixture",
    "authors_bingham",
)
_MEASURES = (
    "measured_draws",
    "acf_lags",
    "jump_bins",
    "marginal_bins",
    "count_modes",
    "cells",
    "last_draws",
    "trace_draws",
)
_TARGET_MODULES = {"uniform": "mixture", "vmf": "mixture", "vmf_mixture": "mixture"}
_DECISIVE = ("chains", "draws", "burnin", "tuning", "start", "coordinate", "success_above", "choose_alpha_by")


@functools.cache
def code_of(script: str, *modules: str) -> str:
    """A fingerprint of a script and all that it imports. As a rule's param, it turns an edit into a rerun."""
    return fingerprint([WORKFLOW / "scripts" / script, *modules], (PACKAGE_PARENT, WORKFLOW))


def target_module(target: dict[str, Any]) -> str:
    return f"geosss.targets.{_TARGET_MODULES.get(target['kind'], target['kind'])}"


def as_param(value: Any) -> str:
    """Snakemake compares params as text, in which the order of keys must not count.

    Give it from a function, or Snakemake takes its braces for wildcards.
    """
    return json.dumps(value, sort_keys=True)


class Plan:
    def __init__(self, config: dict[str, Any]) -> None:
        self.config, self.results = config, config["results"]
        self.studies: dict[str, Any] = config["studies"] | config["experiments"]
        self.clouds: dict[str, dict[str, Any]] = {}
        self.jobs = {
            (study, setting, sampler): self._job(study, setting, sampler)
            for study in self.studies
            for setting in targets_of(self.studies[study])
            for sampler in self.samplers(study)
        }

    def samplers(self, study: str) -> list[str]:
        own = [] if study in CLAIMS_ONLY else self.config["own_samplers"]
        return list(dict.fromkeys([*self.studies[study]["samplers"], *own]))

    def settings(self, study: str) -> list[str]:
        return list(targets_of(self.studies[study]))

    def job(self, wildcards: Any) -> dict[str, Any]:
        return self.jobs[wildcards.study, wildcards.setting, wildcards.sampler]

    def summaries(self, *studies: str, setting: str | None = None, own: bool = True) -> list[str]:
        keys = [key for study in studies for key in self.jobs if key[0] == study and setting in (None, key[1])]
        keys = [key for key in keys if own or key[2] not in self.config["own_samplers"]]
        return [f"{self.results}/summaries/{'/'.join(key)}.npz" for key in keys]

    def baseline(self, study: str, setting: str = "fixed") -> str:
        return f"{self.results}/baselines/{study}/{setting}.npz"

    def setting(self, study: str, setting: str) -> dict[str, Any]:
        """What all samplers' jobs at one setting of a study have in common."""
        entry = self.studies[study]
        target = targets_of(entry)[setting]
        like = self.studies.get(entry.get("measure_like"), {})
        measured = {**like, **entry} if like.get("target") == target else entry
        return {
            "study": study,
            "setting": setting,
            "seed": self.config["seed"],
            "target": self.target(target),
            "dim": dimension(target),
            "draws": entry["draws"],
            "coordinate": entry["coordinate"],
            "measures": {key: measured[key] for key in _MEASURES if measured.get(key)},
        }

    def target(self, target: dict[str, Any]) -> dict[str, Any]:
        if target["kind"] != "registration":
            return target
        origins = {name.upper(): origin for name, origin in self.config["structures"]["target_origins"].items()}
        listed = target.get("target_chain", "A") == "A"  # an origin is for one chain, the first
        self.inputs(target)
        return target | {"origin": origins.get(target["target"].upper(), "centroid") if listed else "centroid"}

    def inputs(self, target: dict[str, Any]) -> list[str]:
        """The files that a target is built from."""
        if target["kind"] != "registration":
            return [target["file"]] if "file" in target else []
        return [self._cloud(target[role], target.get(f"{role}_chain")) for role in ("target", "source")]

    def chains_code(self, wildcards: Any) -> str:
        job = self.job(wildcards)
        sampler = "own" if "file" in job["variants"][0] else job["sampler"]
        landscape = ["geosss_workflow.studies.landscape"] * (job["success_above"] == "auto")
        return code_of("sample_chains.py", f"geosss.samplers.{sampler}", target_module(job["target"]), *landscape)

    def studies_pattern(self, keep_chains: bool) -> str:
        names = [name for name, study in self.studies.items() if study.get("keep_chains", False) == keep_chains]
        return "|".join(names) or "(?!)"

    def local_entry(self, code: str) -> list[str]:
        """The file on disk that stands in for a download, if there is one."""
        settings = self.config["structures"]
        if settings["download"] == "always":
            return []
        found = find_entry(code, [Path(settings["folder"]), WORKFLOW.parent / "data"])
        return [str(found)] if found else []

    @functools.cached_property
    def departures(self) -> dict[str, str]:
        """For each job whose settings are not the paper's, the first that differs."""
        paper = Plan(self.config | conform(PAPER["settings"]) | {"experiments": {}, "own_samplers": {}})
        found = {}
        for key in self.jobs.keys() & paper.jobs.keys():
            ours, theirs = _decisive(self.jobs[key]), _decisive(paper.jobs[key])
            for name in sorted(ours.keys() | theirs.keys(), key=lambda name: (name != "draws", name)):
                if ours.get(name) != theirs.get(name):
                    found["/".join(key)] = f"{key[0]} has {name} {ours.get(name)}, and the paper {theirs.get(name)}"
                    break
        if self.config["grid_splits"] != paper.config["grid_splits"]:
            found["grid"] = (
                f"grid_splits is {self.config['grid_splits']}, and the paper's {paper.config['grid_splits']}"
            )
        elif self.setting("registration", "fixed")["target"] != paper.setting("registration", "fixed")["target"]:
            found["grid"] = "the registration target is not the paper's"
        elif self.studies["registration"]["success_above"] != paper.studies["registration"]["success_above"]:
            found["grid"] = "the threshold of success is not the paper's"
        return found

    def is_reduced(self, studies: list[str]) -> bool:
        paper = conform(PAPER["settings"])["studies"]
        return any(
            self.studies[name][key] < paper[name][key]
            for name in studies
            if name in paper
            for key in ("chains", "draws")
        )

    def _cloud(self, name: str, chain: str | None) -> str:
        is_code = is_pdb_code(name)
        label = name.upper() if is_code else re.sub(r"[^A-Za-z0-9]+", "_", Path(name).stem)[:40]
        if chain is not None or not is_code:
            label += "-" + hashlib.sha256(as_param([name, chain]).encode()).hexdigest()[:8]
        self.clouds[label] = {
            "file": f"{self.results}/structures/{name.upper()}.cif" if is_code else name,
            "chain": chain,
        }
        return f"{self.results}/points/{label}.npz"

    def _job(self, study: str, setting: str, sampler: str) -> dict[str, Any]:
        entry = self.studies[study]
        own = self.config["own_samplers"].get(sampler)
        options = (
            {key: own[key] for key in ("file", "function", "stepsize")}
            if own
            else {"method": sampler, **self.config["samplers"].get(sampler, {})}
        )
        options |= entry["overrides"].get(sampler, {})
        draws, burnin, alphas = (
            options.pop("draws", entry["draws"]),
            options.pop("burnin", entry["burnin"]),
            options.pop("alphas", None),
        )
        return {
            **self.setting(study, setting),
            **{key: entry[key] for key in ("chains", "tuning", "start", "stop_at_success")},
            "sampler": sampler,
            "variants": [options | {"alpha": alpha} for alpha in sorted(alphas)] if alphas else [options],
            "choose_alpha_by": entry["choose_alpha_by"] if alphas else "ess",
            "draws": draws,
            "burnin": round(burnin * draws),
            "success_above": entry.get("success_above"),
        }


def _decisive(job: dict[str, Any]) -> dict[str, Any]:
    """The settings that a claim's verdict rests on, flattened so that a message can name one."""
    flat = {key: job[key] for key in _DECISIVE}
    flat |= {f"target.{key}": value for key, value in job["target"].items()}
    flat |= {key: job["measures"].get(key) for key in ("measured_draws", "cells")}
    return flat | job["variants"][0] | {"alpha": [variant.get("alpha") for variant in job["variants"]]}
