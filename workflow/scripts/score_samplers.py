from geosss_workflow.job import Snakemake, script
from geosss_workflow.leaderboard.reference import Reference
from geosss_workflow.leaderboard.score import score
from geosss_workflow.leaderboard.standings import Entry, Result, Standings
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.stored import save_json
from geosss_workflow.studies.summary import Summary


@script
def main(job: Snakemake) -> None:
    results, files = [], iter(job.input.runs)
    for contest, path in zip(job.params.contests, job.input.references, strict=True):
        question = contest.question
        reference = Reference.load(path, question.dim, question.ignore_sign)
        entries = [
            Entry(each.job.sampler, score(each, reference), each.job.budget, each.processor, list(each.warnings))
            for each in (Summary.load(next(files)) for _ in contest.samplers)
        ]
        about = question.method, len(reference.names), reference.worst_error
        results.append(Result(question.name, contest.label, contest.budget, *about, entries))
    standings = Standings(results, job.params.looks, job.params.runs, job.params.note)
    save_json(job.output.json, standings)
    write_csv(job.output.csv, standings.rows())
    standings.in_full().write(job.output.md, job.output.tex, is_long=True)
