"""Loading the input files of a figure's rule."""

import functools
from dataclasses import dataclass

import numpy as np

from geosss.aliases import Array
from geosss_workflow.job import Snakemake
from geosss_workflow.specs.figures import PaperNumber
from geosss_workflow.specs.looks import Look
from geosss_workflow.studies.diagnostics import Diagnosis, load_diagnoses
from geosss_workflow.studies.summary import Summary
from geosss_workflow.studies.surveys import Baseline, Survey


@dataclass(frozen=True, kw_only=True)
class Run(Summary):
    """The summary of one sampler's chains, with the label and colour that figures give that sampler."""

    look: Look

    @property
    def option_value(self) -> float | None:
        return self.job.variants[self.best].options.get(self.job.swept_option or "")


class Inputs:
    """The files that a figure's rule names, loaded on demand. Samplers come in the order in which figures show them."""

    def __init__(self, job: Snakemake) -> None:
        self._input, self.params = job.input, job.params

    def files(self, kind: str) -> list[str]:
        """Return the paths of the rule's input named `kind`."""
        if not hasattr(self._input, kind):
            raise ValueError(f"the figure is drawn from {kind}: add that to its rule's inputs")
        files = getattr(self._input, kind)
        return [files] if isinstance(files, str) else files

    @functools.cached_property
    def runs(self) -> list[Run]:
        summaries = map(Summary.load, self.files("runs"))
        runs = [Run(**vars(summary), look=self.params.looks[summary.job.sampler]) for summary in summaries]
        return sorted(runs, key=lambda run: run.look.position)

    @functools.cached_property
    def baseline(self) -> Baseline:
        return Baseline.load(self.files("baseline")[0])

    @functools.cached_property
    def survey(self) -> Survey:
        return Survey.load(self.files("survey")[0])

    def diagnoses(self, every_variant: bool = False) -> list[Diagnosis]:
        return load_diagnoses(self.files("diagnostics"), every_variant)

    def paper_numbers(self, measure: str) -> list[PaperNumber]:
        """Return what the paper's text gives for this measure, where our settings can be compared with it."""
        return [number for number in self.params.paper_numbers if number.measure == measure]

    def repeats(self, measure: str) -> list[Array]:
        """Return, for each run, a measure of its first chain followed by that of each repeat of it.

        If this measure chose the run's variant, each repeat uses its own best variant, as it does for the verdicts.
        """
        others, found = list(map(Summary.load, self.files("repeats"))), []
        for run in self.runs:
            alike = [run, *(each for each in others if each.job.sampler == run.job.sampler)]
            values = np.hstack([[getattr(chains, measure) for chains in each.variants] for each in alike])
            repeats = values.min(axis=0) if run.job.choose_alpha_by == measure else values[run.best]
            found.append(np.append(values[run.best, 0], repeats[1:]))
        return found
