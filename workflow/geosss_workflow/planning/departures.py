"""Where a run's settings are not the paper's."""

from typing import Any

from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import checked
from geosss_workflow.settings.studies import PAPER
from geosss_workflow.specs.jobs import Job

_DECISIVE = ("chains", "draws", "burnin", "tuning", "start", "coordinate", "success_above", "choose_alpha_by")
# The exact marginal of each study is also compared with the chains of these others.
_REPEATS = {
    "mixture": ("mixture_repeats", "mixture_by_kappa"),
    "bingham_d10": ("bingham_d10_repeats",),
    "bingham_d50": ("bingham_d50_repeats",),
}


def paper_plan(plan: Plan) -> Plan:
    """Return the plan of the paper's own settings, with the rest of this run's config."""
    # The paper's structures are the archive's, whatever files the user has.
    structures = plan.config["structures"] | PAPER["settings"]["structures"] | {"download": "always"}
    config = checked(plan.config | PAPER["settings"] | {"structures": structures, "experiments": {}})
    return Plan(config | {"own_samplers": {}})


def departures(plan: Plan) -> dict[str, str]:
    """Return the first setting that differs from the paper's, by the job's name, "grid" or "baseline/STUDY"."""
    paper, found = paper_plan(plan), {}
    for key in sorted(plan.jobs.keys() & paper.jobs.keys()):
        ours, theirs = decisive(plan.jobs[key]), decisive(paper.jobs[key])
        for name in sorted(ours.keys() | theirs.keys(), key=lambda name: (name != "draws", name)):
            if ours.get(name) != theirs.get(name):
                found[plan.jobs[key].name] = f"{key[0]} has {name} {ours.get(name)}, and the paper {theirs.get(name)}"
                break
    if plan.config["grid_splits"] != paper.config["grid_splits"]:
        found["grid"] = f"grid_splits is {plan.config['grid_splits']}, and the paper's {paper.config['grid_splits']}"
    elif plan.setting("registration").target != paper.setting("registration").target:
        found["grid"] = "the registration target is not the paper's"
    elif plan.studies["registration"]["success_above"] != paper.studies["registration"]["success_above"]:
        found["grid"] = "the threshold of success is not the paper's"
    for study, repeats in _REPEATS.items():
        exact, printed = plan.setting(study), paper.setting(study)
        bins = {job.measures.marginal_bins for job in plan.jobs_of(study, *repeats)} - {0}
        if (exact.target, exact.coordinate) != (printed.target, printed.coordinate) or len(bins) > 1:
            found[f"baseline/{study}"] = f"the exact marginal of {study} is for other settings than its repeats have"
    return found


def decisive(job: Job) -> dict[str, Any]:
    """Return the settings of a job that can change a claim's verdict, each under a name for messages."""
    flat = {key: getattr(job, key) for key in _DECISIVE}
    flat |= {f"target.{key}": value for key, value in job.target.parameters.items()}
    flat |= {"measured_draws": job.measures.measured_draws, "cells": job.measures.cells}
    flat["every_coordinate"] = job.measures.every_coordinate
    flat |= job.variants[0].options
    if job.swept_option:
        flat[job.swept_option] = [variant.options[job.swept_option] for variant in job.variants]
    return flat
