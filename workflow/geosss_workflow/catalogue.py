"""Each figure's name, caption and files, for the rules, the page and Snakemake's report alike."""

import re
from dataclasses import dataclass
from typing import Any

from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.departures import is_reduced
from geosss_workflow.plan import Plan

_ENTRIES = read_yaml(WORKFLOW / "report" / "captions.yaml")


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
    studies: tuple[str, ...]
    setting: str | None
    reads: tuple[str, ...]
    data: tuple[str, ...]


def drawings() -> list[Drawing]:
    found = {
        entry.get("script", name): Drawing(
            entry.get("script", name), entry.get("pattern", name), entry["section"], tuple(entry["data"])
        )
        for name, entry in (_ENTRIES["figures"] | _ENTRIES["experiments"]).items()
    }
    return list(found.values())


class Catalogue:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.paper = {name: self._exhibit(name, entry) for name, entry in _ENTRIES["figures"].items()}
        self.table = self._exhibit("table1", _ENTRIES["table1"])
        self.experiments = [each for study in plan.config["experiments"] for each in self._experiment(study)]
        self.figures = self.paper | {each.name: each for each in self.experiments}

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
            "diagnostics": plan.diagnostics(*figure.studies),
            "baseline": [plan.baseline(study, figure.setting or "fixed") for study in figure.studies],
            "survey": [f"{plan.results}/grid/posterior.npz"],
            "ideal_transition": [f"{plan.results}/transitions/reject.npz"],
            "shrinkage_transition": [f"{plan.results}/transitions/shrink.npz"],
        }
        return {kind: kinds[kind] for kind in figure.reads}

    def _note(self, studies: tuple[str, ...]) -> str:
        given = self._plan.config["note"]
        if is_reduced(self._plan, studies) and "reduced" not in given.lower():
            return f"Reduced scale: not the paper's result. {given}".strip()
        return given

    def _exhibit(self, name: str, entry: dict[str, Any], setting: str | None = None, /, **fields: Any) -> Exhibit:
        config, studies = self._plan.config, tuple(entry.get("studies", ()))
        values = {**config["studies"], "grid_size": 300 * 8 ** config["grid_splits"], **fields}
        return Exhibit(
            name=name,
            label=entry["label"].format(**values),
            title=entry["title"],
            section=entry["section"],
            target=entry["target"],
            caption=entry["caption"].format(**values),
            note=self._note(studies),
            studies=studies,
            setting=setting,
            reads=tuple(entry.get("reads", ())),
            data=tuple(entry.get("data", ())),
        )

    def _experiment(self, study: str) -> list[Exhibit]:
        entry = self._plan.studies[study]
        parts: list[tuple[str, str | None]] = [("experiment_sweep", None)] * ("sweep" in entry)
        parts += [("experiment_options", None)] * any("sweep" in changes for changes in entry["overrides"].values())
        parts += [("experiment", setting) for setting in self._plan.settings(study)]
        return [
            self._exhibit(
                _ENTRIES["experiments"][kind]["pattern"].format(study=study, setting=setting),
                _ENTRIES["experiments"][kind] | {"studies": [study]},
                setting,
                study=study,
                entry=entry,
                at="" if setting == "fixed" else f", {setting}",
            )
            for kind, setting in parts
        ]


def as_rst(text: str) -> str:
    return re.sub(r"([\\*`_|])", r"\\\1", text)
