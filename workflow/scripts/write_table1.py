"""Write Table 1, with our run times beside the paper's."""

from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import Table, write_csv
from geosss_workflow.stored import save_json
from geosss_workflow.studies.summary import Summary


@script
def main(job: Snakemake) -> None:
    paper, looks = job.params.paper, job.params.looks
    runs = sorted(map(Summary.load, job.input.runs), key=lambda each: looks[each.job.sampler].position)
    rows = [
        {
            "experiment": paper["names"][study],
            "sampler": each.job.sampler,
            "label": looks[each.job.sampler].label,
            "steps": each.chains.steps[0] + each.job.burnin,
            "paper_seconds": times.get(each.job.sampler),
            "cpu_seconds": each.chains.cpu_seconds[0],
            "evaluations_a_step": each.chains.evaluations[0] / each.chains.steps[0],
            "processor": each.processor,
        }
        for study, times in paper["seconds"].items()
        for each in runs
        if each.job.study == study
    ]
    write_csv(job.output.csv, rows)

    header = ["Experiment", "Sampler", "Steps", "Paper (s)", "Ours (s)", "Evaluations per step"]
    cells = [
        [
            row["experiment"] if n == 0 or rows[n - 1]["experiment"] != row["experiment"] else "",
            row["label"],
            f"{row['steps']:,}",
            "" if row["paper_seconds"] is None else f"{row['paper_seconds']:,.1f}",
            f"{row['cpu_seconds']:.3f}",
            f"{row['evaluations_a_step']:.1f}",
        ]
        for n, row in enumerate(rows)
    ]
    processors = " and ".join(dict.fromkeys(row["processor"] for row in rows))
    text, note = job.params.table.caption, job.params.table.note
    caption = f"{text} Processors: {paper['processor']} in the paper, {processors} here. {note}"
    table = Table(header, cells, text_columns=2, caption=caption.strip())
    table.write(job.output.md, job.output.tex)
    save_json(job.output.json, table)
