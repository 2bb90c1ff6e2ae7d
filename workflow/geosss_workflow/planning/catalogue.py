"""Each figure's name and caption, for the rules, the page and Snakemake's report alike."""

import re
from dataclasses import dataclass, replace
from typing import Any

from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.planning.facts import facts_of
from geosss_workflow.planning.plan import Plan
from geosss_workflow.planning.stamps import Stamps
from geosss_workflow.specs.contests import leaderboard_note
from geosss_workflow.specs.jobs import Job

DRAFT = "Our rebuild of a study in the authors' unpublished draft"
_KEYS_BEHIND = {"survey": ("grid_splits", "structures"), "illustration": ("illustration",), "view": ("views",)}


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table, with its words and the studies that it is drawn from."""

    name: str
    pattern: str  # its name with the wildcards of its rule
    label: str
    title: str
    section: str
    target: str
    caption: str
    note: str  # printed on it
    source: str  # also printed on it, if it is not from the paper
    studies: tuple[str, ...]
    repeats: tuple[str, ...]  # the names of other studies' jobs, whose chains it shows as dots
    shows: str  # "survey", "illustration" or "view", if it shows one of these besides chains

    def jobs(self, plan: Plan) -> list[Job]:
        """Return the sampling jobs that it is drawn from."""
        return [job for job in plan.jobs.values() if job.study in self.studies or job.name in self.repeats]

    def settings(self, plan: Plan) -> dict[str, Any]:
        """Return the part of the config that it depends on."""
        config, jobs = plan.config, self.jobs(plan)
        samplers, studies = {job.sampler for job in jobs}, {job.study for job in jobs}
        if self.shows == "survey":
            studies.add("registration")
        found = {key: config[key] for key in ("seed", *_KEYS_BEHIND.get(self.shows, ()))}
        for key, names in (("studies", studies), ("samplers", samplers), ("own_samplers", samplers)):
            if entries := {name: entry for name, entry in config[key].items() if name in names}:
                found[key] = entries
        absent = config["own_samplers"].keys() - samplers
        colours = {name: colour for name, colour in config["style"]["colours"].items() if name not in absent}
        return found | {"style": config["style"] | {"colours": colours}}


class Catalogue:
    """All the figures and tables of a plan, with their captions filled in from captions.yaml."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._stamps = plan, Stamps(plan)
        self._entries = read_yaml(WORKFLOW / "report" / "captions.yaml")
        self.paper = {name: self._exhibit(name, entry) for name, entry in self._entries["figures"].items()}
        self.table = self._exhibit("table1", self._entries["table1"])
        self.claims = self._exhibit("claims", self._entries["claims"])
        self.experiments = [each for study in plan.config["experiments"] for each in self._experiment(study)]
        board = self._exhibit("leaderboard", self._entries["leaderboard"], runs=plan.config["leaderboard"]["runs"])
        self.leaderboard = replace(board, note=leaderboard_note(plan.config))
        self.mode_moves = self._exhibit("mode_moves", self._entries["mode_moves"])
        extra = (*self.experiments, self.leaderboard, self.mode_moves)
        self.figures = self.paper | {each.name: each for each in extra}

    def files(self, *targets: str, suffixes: tuple[str, ...] = ("pdf", "png")) -> list[str]:
        """Return the figures' files of these Snakemake targets, or of the whole paper if none is named."""
        chosen = [each for each in self.figures.values() if each.target in targets] if targets else self.paper.values()
        return [f"{self._plan.results}/figures/{each.name}.{suffix}" for each in chosen for suffix in suffixes]

    def find(self, name: str) -> Exhibit:
        if name not in self.figures:
            raise ValueError(f"the config asks for no figure {name}, or captions.yaml has no entry for it")
        return self.figures[name]

    def _exhibit(self, name: str, entry: dict[str, Any], /, **fields: Any) -> Exhibit:
        studies = tuple(entry.get("studies", ()))
        repeats = self._plan.repeats(studies[0], *entry["repeats"]) if "repeats" in entry else []
        facts, is_draft = [facts_of(self._plan, study, repeats) for study in studies], entry.get("draft", False)
        values = {"grid_size": 300 * 8 ** self._plan.config["grid_splits"], **fields}
        return Exhibit(
            name=name,
            pattern=entry.get("pattern", name),
            label=entry["label"].format(**values),
            title=entry["title"],
            section=entry["section"],
            target=entry["target"],
            caption=" ".join([*[f"{DRAFT}."] * is_draft, *entry["caption"].format(*facts, **values).split()]),
            note=self._stamps.note(studies, entry.get("shows"), "draft" if is_draft else "paper"),
            source=DRAFT * is_draft,
            studies=studies,
            repeats=tuple(job.name for job in repeats),
            shows=entry.get("shows", ""),
        )

    def _experiment(self, study: str) -> list[Exhibit]:
        entry = self._plan.studies[study]
        changes = [entry["overrides"].get(sampler, {}) for sampler in self._plan.samplers(study)]
        parts: list[tuple[str, str | None]] = [("experiment_sweep", None)] * ("sweep" in entry)
        parts += [("experiment_options", None)] * any("sweep" in each for each in changes)
        comparison = "experiment" if self._plan.jobs_of(study)[0].judges_coordinates else "experiment_by_series"
        parts += [(comparison, setting) for setting in self._plan.settings(study)]
        return [
            self._exhibit(
                self._entries["experiments"][kind]["pattern"].format(study=study, setting=setting),
                self._entries["experiments"][kind] | {"studies": [study]},
                study=study,
                at="" if setting == "fixed" else f", {setting}",
            )
            for kind, setting in parts
        ]


def as_rst(text: str) -> str:
    return re.sub(r"([\\*`_|])", r"\\\1", text)
