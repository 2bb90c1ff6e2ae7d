import base64
import shlex
from pathlib import Path

from geosss.files.storage import load_summary, write_text
from geosss_workflow import read_yaml
from geosss_workflow.claims.verdicts import VERDICTS, Verdicts, tally
from geosss_workflow.job import Snakemake, processor, script
from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.leaderboard.standings import Standings
from geosss_workflow.reporting.page import commit, render, versions, work_done
from geosss_workflow.reporting.tables import Table
from geosss_workflow.stored import load_json
from geosss_workflow.studies.diagnostics import comparison, load_diagnoses

STORED = {"times": Table, "verdicts": Verdicts, "standings": Standings}  # by the name of the input


@script
def main(job: Snakemake) -> None:
    """A section holds its pictures, so a figure that is drawn again later never appears under its words."""
    figures, table, config = job.params.figures, job.params.table, Path(job.input.config)
    pictures = [base64.b64encode(Path(file).read_bytes()).decode() for file in job.input.pictures]
    options = f" --configfile {shlex.quote(job.params.configfile)}" if job.params.configfile else ""
    section = render(
        job.input.template[0],
        **{name: load_json(file, STORED[name]) for name, file in job.input.items() if name in STORED},
        diagnoses=load_diagnoses(job.input.get("diagnostics", ()), every_variant=True),
        figures=figures,
        figure_data=job.params.figure_data,
        table=table,
        pictures={figure.name: picture for figure, picture in zip(figures, pictures, strict=True)},
        labels={each.name: each.label for each in (*figures, table)},
        command=lambda target: f"{job.params.command} -c8 {target}{options}",
        verdict_names=VERDICTS,
        tally=tally,
        comparison=comparison,
        threshold=THRESHOLD,
        config=read_yaml(config),
        saved_config=config,
        versions=versions(),
        work=work_done(job.input.records),
        commit=commit(),
        processor=processor(),
        structures=[load_summary(path)["about"] for path in dict.fromkeys(job.input.clouds)],
    )
    write_text(job.output.section, section)
