"""Write one figure's own page, with the verdicts that its runs decide."""

from pathlib import Path

from geosss.storage import write_text
from geosss_workflow.claims.judge import NOT_RUN, judge_paper
from geosss_workflow.claims.quantities import Estimator
from geosss_workflow.claims.verdicts import tally
from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.page import Links, embedded, origin_of, render
from geosss_workflow.studies.summary import Summary
from geosss_workflow.studies.surveys import Baseline, Survey


@script
def main(job: Snakemake) -> None:
    figure, evidence, labels = job.params.figure, job.params.evidence, job.params.labels
    summaries = list(map(Summary.load, job.input.runs))
    baselines = dict(zip(evidence.baselines, map(Baseline.load, job.input.baselines), strict=True))
    survey = Survey.load(job.input.survey[0]) if job.input.survey else None
    ours = Estimator(evidence.paper, summaries, baselines, survey, evidence.departures)
    options = f" --configfile {job.params.configfile}" if job.params.configfile else ""
    page = render(
        job.input.template[0],
        entry=figure,
        pictures={figure.name: embedded(job.input.picture)},
        figure_data={figure.name: job.params.figure_data},
        link=Links(job.input, job.output.linked, results=Path(job.output.page).parents[1]),
        command=lambda target: f"{job.params.command} -c8 {target}{options}",
        configfile=job.params.configfile,
        verdicts=judge_paper(evidence.paper, ours, labels),
        undecided=[(claim.text.format_map(labels), claim.where) for claim in evidence.undecided],
        not_run=NOT_RUN,
        tally=tally,
        config=job.params.settings,
        origin=origin_of(job.input.records, job.input.clouds),
    )
    write_text(job.output.page, page)
