"""Each figure's name, caption and files, for the rules, the page and Snakemake's report alike."""

import re
from typing import Any

from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.plan import Plan, code_of

_ENTRIES = read_yaml(WORKFLOW / "report" / "captions.yaml")


class Catalogue:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.paper = {name: self._entry(name, entry) for name, entry in _ENTRIES["figures"].items()}
        self.table = self._entry("table1", _ENTRIES["table1"])
        self.experiments = {study: self._experiment(study) for study in plan.config["experiments"]}
        self.labels = {name: own.get("label", name) for name, own in plan.config["own_samplers"].items()}

    def files(self, *targets: str) -> list[str]:
        """The files that these Snakemake targets stand for. With none named, all the paper's figures."""
        entries = [
            *self.paper.values(),
            *(entry for entries in self.experiments.values() for entry in entries),
        ]
        chosen = [entry for entry in entries if entry["target"] in targets] if targets else self.paper.values()
        return [
            f"{self._plan.results}/figures/{entry['name']}.{suffix}" for entry in chosen for suffix in ("pdf", "png")
        ]

    def outputs(self, name: str, report: Any, like: str | None = None) -> dict[str, Any]:
        """A figure's files. `name` may hold wildcards, and then `like` names an entry with the same files."""
        entry, results = _ENTRIES["figures"].get(like or name) or _ENTRIES[like], self._plan.results
        png = report(
            f"{results}/figures/{name}.png",
            caption=str(WORKFLOW / "report" / "caption.rst"),
            category=entry["section"],
            labels=lambda wildcards: {"figure": self._find(name.format(**wildcards))["label"]},
        )
        data = {f"data_{part}": f"{results}/figure_data/{name}_{part}.csv" for part in entry["data"]}
        return {"pdf": f"{results}/figures/{name}.pdf", "png": png, **data}

    def params(self, name: str, script: str | None = None) -> dict[str, Any]:
        return {
            "caption": lambda wildcards: as_rst(self._find(name.format(**wildcards))["caption"]),
            "note": lambda wildcards: self.note(self._find(name.format(**wildcards))["studies"]),
            "labels": lambda wildcards: (
                list(self.labels.items()) if self._find(name.format(**wildcards))["studies"] else []
            ),
            "code": code_of(f"figures/{script or name}.py"),
        }

    def note(self, studies: list[str]) -> str:
        """What is printed on a figure or table from these studies."""
        given = self._plan.config["note"]
        if self._plan.is_reduced(studies) and "reduced" not in given.lower():
            return f"Reduced scale: not the paper's result. {given}".strip()
        return given

    def _find(self, name: str) -> dict[str, Any]:
        return self.paper.get(name) or next(
            e for entries in self.experiments.values() for e in entries if e["name"] == name
        )

    def _entry(self, name: str, entry: dict[str, Any], /, **fields: Any) -> dict[str, Any]:
        config = self._plan.config
        values = {**config["studies"], "grid_size": 300 * 8 ** config["grid_splits"], **fields}
        return {
            "studies": [],
            **entry,
            "name": name,
            **{key: entry[key].format(**values) for key in ("label", "caption")},
        }

    def _experiment(self, study: str) -> list[dict[str, Any]]:
        entry, settings = self._plan.studies[study], self._plan.settings(study)
        kinds = {"sweep": "experiment_sweep"} if "sweep" in entry else {}
        return [
            self._entry(
                f"experiments/{study}/{part}",
                _ENTRIES[kind] | {"studies": [study]},
                study=study,
                entry=entry,
                at="" if part == "fixed" else f", {part}",
            )
            for part, kind in (kinds | dict.fromkeys(settings, "experiment")).items()
        ]


def as_rst(text: str) -> str:
    return re.sub(r"([\\*`_|])", r"\\\1", text)
