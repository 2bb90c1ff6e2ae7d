"""Score each sampler against the known answers, and write the leaderboard's tables."""

from geosss_workflow.job import Snakemake, script
from geosss_workflow.leaderboard.reference import Reference
from geosss_workflow.leaderboard.standings import Result, Standings, entries_of
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.stored import save_json
from geosss_workflow.studies.summary import Summary


@script
def main(job: Snakemake) -> None:
    results, files = [], iter(job.input.runs)
    for contest, path in zip(job.params.contests, job.input.references, strict=True):
        question, reference = contest.question, Reference.load(path)
        entries = [entry for _ in contest.samplers for entry in entries_of(Summary.load(next(files)), reference)]
        about = question.method, len(reference.names), reference.worst_error
        results.append(Result(question.name, contest.label, contest.budget, *about, entries))
    standings = Standings(results, job.params.looks, job.params.runs, job.params.note)
    save_json(job.output.json, standings)
    write_csv(job.output.csv, standings.rows())
    standings.in_full().write(job.output.md, job.output.tex, is_long=True)
