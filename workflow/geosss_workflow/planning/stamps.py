"""The note that is printed on a figure or table whose settings are not the paper's."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from geosss_workflow.planning.departures import decisive, paper_plan
from geosss_workflow.planning.plan import Plan
from geosss_workflow.specs.jobs import Job

_LONGEST = 60  # characters of a value


class Stamps:
    def __init__(self, plan: Plan) -> None:
        self._ours, self._paper = plan, paper_plan(plan)

    def note(self, studies: Sequence[str], shows: str | None = None, origin: str = "paper") -> str:
        """Return the config's own note, with each departure from the paper in these studies and in what is shown."""
        ours, paper, given = self._ours, self._paper, self._ours.config["note"]
        studies = [study for study in studies if study in paper.studies]
        changes = []
        for study in studies:
            found = "; ".join(self._departures_in(study, origin))
            changes += [f"{study} has {found}" if len(studies) > 1 else found] * bool(found)
        if shows == "survey":
            changes += _differences(_survey(ours, not studies), _survey(paper, not studies), origin)
        if shows == "illustration":
            target, default = (plan.config["illustration"]["target"] for plan in (ours, paper))
            changes += _differences(target, default, "default")
        is_reduced = any(
            job.draws < papers.draws or job.chains < papers.chains
            for study in studies
            for job, papers in self._pairs(study)
        )
        sentences = [f"Reduced scale: not the {origin}'s result."] * (is_reduced and "reduced" not in given.lower())
        if changes:
            sentences += [f"{given.rstrip('.')}."] * bool(given)
            return " ".join([*sentences, f"Other settings: {'; '.join(changes)}."])
        return given

    def is_papers_own(self, job: Job) -> bool:
        """Return whether a sampling job is one of the paper's, with the paper's settings at any seed."""
        papers = self._paper.jobs.get((job.study, job.setting, job.sampler))
        return papers is not None and decisive(papers) == decisive(job)

    def _pairs(self, study: str) -> list[tuple[Job, Job]]:
        """Return one job of each sampler in the study, paired with the paper's job of that sampler."""
        ours = {job.sampler: job for job in self._ours.jobs_of(study)}
        theirs = {job.sampler: job for job in self._paper.jobs_of(study)}
        return [(job, theirs[sampler]) for sampler, job in ours.items() if sampler in theirs]

    def _departures_in(self, study: str, origin: str) -> Iterator[str]:
        pairs, affected = self._pairs(study), defaultdict(list)
        for job, papers in pairs:
            swept = {job.parameter} & {papers.parameter}
            for change in _differences(_settings(job, swept), _settings(papers, swept), origin):
                affected[change].append(self._ours.looks[job.sampler].label)
        for change, labels in affected.items():
            yield change if len(labels) == len(pairs) else f"for {', '.join(labels)}, {change}"
        yield from _differences(_sweep(self._ours, study), _sweep(self._paper, study), origin)
        for sampler in self._paper.samplers(study):
            if sampler not in self._ours.samplers(study):
                yield f"no {self._ours.looks[sampler].label}"


def _settings(job: Job, swept: set[str | None]) -> dict[str, Any]:
    found = {key.removeprefix("target."): value for key, value in decisive(job).items()}
    found["burnin"] = round(job.burnin / job.draws, 3)  # a share, as in the config
    if "seed" in found:
        found["target seed"] = str(found.pop("seed"))
    if job.study == "curve":
        found["last_draws"] = job.measures.last_draws
    unseen = {"measured_draws", "cells"} if job.parameter else set()  # the figures of a sweep show neither
    return {key: value for key, value in found.items() if key not in swept | unseen}


def _sweep(plan: Plan, study: str) -> dict[str, Any]:
    sweep = plan.studies[study].get("sweep")
    return {sweep["parameter"]: sorted(sweep["values"])} if sweep else {}


def _survey(plan: Plan, with_target: bool) -> dict[str, Any]:
    target = plan.setting("registration").target.parameters if with_target else {}
    return {"grid_splits": plan.config["grid_splits"], **target}


def _differences(ours: Mapping[str, Any], theirs: Mapping[str, Any], origin: str) -> list[str]:
    return [
        f"{key} {_text(ours.get(key))} ({origin}: {_text(theirs.get(key))})"
        for key in dict.fromkeys([*ours, *theirs])
        if ours.get(key) != theirs.get(key)
    ]


def _text(value: Any) -> str:
    if isinstance(value, list):
        text = ", ".join(f"({_text(each)})" if isinstance(each, list) else str(each) for each in value)
        return text if len(text) <= _LONGEST else f"{text[:_LONGEST].rpartition(',')[0]}, ..."
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) >= 1000:
        return f"{value:,}"
    return "none" if value is None else str(value)
