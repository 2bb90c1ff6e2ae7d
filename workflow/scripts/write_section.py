import base64
import shlex
from pathlib import Path
from typing import Any

from geosss.files.storage import write_text
from geosss_workflow.claims.verdicts import VERDICTS, Verdicts, tally
from geosss_workflow.diagnostics import comparison, load_diagnoses
from geosss_workflow.job import run
from geosss_workflow.markup import render
from geosss_workflow.provenance import facts_of_run
from geosss_workflow.tables import Table


def main(job: Any) -> None:
    """A section holds its pictures, so a figure that is drawn again later never appears under its words."""
    saved, figures, configfile = Path(job.input.config), job.params.figures, job.params.configfile
    options = f" --configfile {shlex.quote(configfile)}" if configfile else ""
    pictures = [base64.b64encode(Path(path).read_bytes()).decode() for path in job.input.pictures]
    diagnoses = load_diagnoses(job.input.diagnostics, every_variant=True)
    section = render(
        job.input.template[0],
        figures=figures,
        pictures=dict(zip((figure.name for figure in figures), pictures, strict=True)),
        table=job.params.table,
        times=Table.load(job.input.times) if job.params.table else None,
        verdicts=Verdicts.load(job.input.verdicts) if job.input.get("verdicts") else None,
        verdict_names=VERDICTS,
        tally=tally,
        labels={each.name: each.label for each in (*figures, job.params.table) if each},
        diagnoses=diagnoses,
        comparison=comparison,
        command=lambda target: f"{job.params.command} -c8 {target}{options}",
        **facts_of_run(saved, job.input.clouds),
    )
    write_text(job.output[0], section)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
