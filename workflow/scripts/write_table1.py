from typing import Any

from geosss.files.storage import write_text
from geosss_workflow.job import run
from geosss_workflow.markup import latex_table, latex_text, markdown_table, markdown_text
from geosss_workflow.results import load_runs, write_csv


def main(job: Any) -> None:
    paper, runs = job.params.paper, load_runs(job)
    rows = [
        {
            "experiment": paper["names"][study],
            "sampler": each.sampler,
            "label": each.label,
            "steps": each["steps"][0] + each.job["burnin"],
            "paper_seconds": times.get(each.sampler),
            "cpu_seconds": each["cpu_seconds"][0],
            "evaluations_a_step": each["evaluations"][0] / each["steps"][0],
            "processor": each.job["processor"],
        }
        for study, times in paper["seconds"].items()
        for each in runs
        if each.study == study
    ]
    write_csv(job.output.csv, rows)

    header = ["Experiment", "Sampler", "Steps", "Paper (s)", "Ours (s)", "Evaluations a step"]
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
    caption = f"{job.params.text} Processors: {paper['processor']} in the paper, {processors} here. {job.params.note}"
    write_text(job.output.md, f"{markdown_table(header, cells, text_columns=2)}\n{markdown_text(caption)}\n")
    table = latex_table(header, cells, text_columns=2)
    write_text(
        job.output.tex,
        f"% Needs the booktabs package.\n\\begin{{table}}\n\\centering\n"
        f"{table}\\caption{{{latex_text(caption)}}}\n\\end{{table}}\n",
    )


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
