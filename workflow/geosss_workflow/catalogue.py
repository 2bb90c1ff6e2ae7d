"""Each figure's name, caption and files, for the rules, the page and Snakemake's report alike."""

import re
from dataclasses import dataclass, replace
from typing import Any

from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.facts import facts_of
from geosss_workflow.leaderboard.contests import leaderboard_note
from geosss_workflow.plan import Plan
from geosss_workflow.stamps import Stamps
from geosss_workflow.studies.jobs import Job

_ENTRIES = read_yaml(WORKFLOW / "report" / "captions.yaml")
_LEADERBOARD = _ENTRIES["leaderboard"]
DRAFT = "Our rebuild of a study in the authors' unpublished draft"


@dataclass(frozen=True)
class Drawing:
    """A script under scripts/figures/, and its rule."""

    script: str
    pattern: str  # the name of its figure, with wildcards if it draws several
    section: str
    data: tuple[str, ...]


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table."""

    name: str
    label: str
    title: str
    section: str
    target: str
    caption: str
    note: str  # printed on it
    source: str  # also printed on it, if it is not from the paper
    studies: tuple[str, ...]
    repeats: tuple[str, ...]  # the jobs whose chains are shown as dots
    setting: str | None
    reads: tuple[str, ...]
    data: tuple[str, ...]


def drawings() -> list[Drawing]:
    found = {}
    for name, entry in (_ENTRIES["figures"] | _ENTRIES["experiments"] | {"leaderboard": _LEADERBOARD}).items():
        script = entry.get("script", name)
        found[script] = Drawing(script, entry.get("pattern", name), entry["section"], tuple(entry["data"]))
    return list(found.values())


class Catalogue:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._stamps = plan, Stamps(plan)
        self.paper = {name: self._exhibit(name, entry) for name, entry in _ENTRIES["figures"].items()}
        self.table = self._exhibit("table1", _ENTRIES["table1"])
        self.experiments = [each for study in plan.config["experiments"] for each in self._experiment(study)]
        board = self._exhibit("leaderboard", _LEADERBOARD, runs=plan.config["leaderboard"]["runs"])
        self.leaderboard = replace(board, note=leaderboard_note(plan.config))
        self.figures = self.paper | {each.name: each for each in (*self.experiments, self.leaderboard)}

    def files(self, *targets: str, suffixes: tuple[str, ...] = ("pdf", "png")) -> list[str]:
        """The files that these Snakemake targets stand for. With none named, all the paper's figures."""
        chosen = [each for each in self.figures.values() if each.target in targets] if targets else self.paper.values()
        return [f"{self._plan.results}/figures/{each.name}.{suffix}" for each in chosen for suffix in suffixes]

    def find(self, drawing: Drawing, wildcards: Any) -> Exhibit:
        name = drawing.pattern.format(**wildcards)
        if name not in self.figures:
            raise ValueError(f"the config asks for no figure {name}")
        return self.figures[name]

    def inputs(self, figure: Exhibit) -> dict[str, list[str]]:
        plan = self._plan
        kinds = {
            "runs": plan.summaries(*figure.studies, setting=figure.setting),
            "repeats": [plan.summary(name) for name in figure.repeats],
            "diagnostics": plan.diagnostics(*figure.studies),
            "baseline": [plan.baseline(study, figure.setting or "fixed") for study in figure.studies],
            "survey": [f"{plan.results}/grid/posterior.npz"],
            "standings": [f"{plan.results}/tables/leaderboard.json"],
            "ideal_transition": [f"{plan.results}/transitions/reject.npz"],
            "shrinkage_transition": [f"{plan.results}/transitions/shrink.npz"],
        }
        return {kind: kinds[kind] for kind in figure.reads}

    def _repeats(self, study: str, among: list[str]) -> list[Job]:
        originals = [_course(job) for job in self._plan.jobs_of(study)]
        return [job for job in self._plan.jobs_of(*among) if _course(job) in originals]

    def _exhibit(self, name: str, entry: dict[str, Any], setting: str | None = None, /, **fields: Any) -> Exhibit:
        studies, reads = tuple(entry.get("studies", ())), tuple(entry.get("reads", ()))
        repeats = self._repeats(studies[0], entry["repeats"]) if "repeats" in entry else []
        facts, is_draft = [facts_of(self._plan, study, repeats) for study in studies], entry.get("draft", False)
        values = {"grid_size": 300 * 8 ** self._plan.config["grid_splits"], **fields}
        return Exhibit(
            name=name,
            label=entry["label"].format(**values),
            title=entry["title"],
            section=entry["section"],
            target=entry["target"],
            caption=" ".join([*[f"{DRAFT}."] * is_draft, *entry["caption"].format(*facts, **values).split()]),
            note=self._stamps.note(studies, reads, "draft" if is_draft else "paper"),
            source=DRAFT * is_draft,
            repeats=tuple(job.name for job in repeats),
            studies=studies,
            setting=setting,
            reads=reads,
            data=tuple(entry.get("data", ())),
        )

    def _experiment(self, study: str) -> list[Exhibit]:
        entry = self._plan.studies[study]
        changes = [entry["overrides"].get(sampler, {}) for sampler in self._plan.samplers(study)]
        parts: list[tuple[str, str | None]] = [("experiment_sweep", None)] * ("sweep" in entry)
        parts += [("experiment_options", None)] * any("sweep" in each for each in changes)
        parts += [("experiment", setting) for setting in self._plan.settings(study)]
        return [
            self._exhibit(
                _ENTRIES["experiments"][kind]["pattern"].format(study=study, setting=setting),
                _ENTRIES["experiments"][kind] | {"studies": [study]},
                setting,
                study=study,
                at="" if setting == "fixed" else f", {setting}",
            )
            for kind, setting in parts
        ]


def _course(job: Job) -> tuple[object, ...]:
    """All that decides how a chain runs, and how its divergence from the target is measured."""
    measured = (job.measures.count_modes, job.measures.cells, job.measures.measured_draws)
    return (job.sampler, job.variants, job.target, job.draws, job.burnin, job.tuning, job.start, measured)


def as_rst(text: str) -> str:
    return re.sub(r"([\\*`_|])", r"\\\1", text)
