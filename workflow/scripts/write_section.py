"""Write one section of index.html: the paper, its second look, the experiments or the leaderboard."""

import shlex
from pathlib import Path

from geosss.storage import write_text
from geosss_workflow import read_yaml
from geosss_workflow.claims.verdicts import VERDICTS, Verdicts, tally
from geosss_workflow.job import Snakemake, script
from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.leaderboard.standings import Standings
from geosss_workflow.provenance.files_read import FILES_READ
from geosss_workflow.provenance.records import Sources, load_record, records_behind
from geosss_workflow.reporting.page import Links, embedded, origin_of, render
from geosss_workflow.reporting.tables import Table
from geosss_workflow.settling.settled import Settled
from geosss_workflow.stored import load_json, save_json
from geosss_workflow.studies.diagnostics import comparison, load_diagnoses

# What each JSON file holds, by the name of the input.
STORED = {"times": Table, "verdicts": Verdicts, "standings": Standings, "settled": Settled, "ranking": Table}


def sources_of(job: Snakemake, results: Path) -> Sources:
    """Return the records behind the section, by which a later run can tell whether it is still current."""
    # Tables can be empty, and would then lead to the records of any other empty table.
    inputs = [file for file in job.input if not file.endswith(".csv")]
    with FILES_READ.paused():
        records = records_behind(inputs, results)
    # With a storage, only the records that are inputs are sure to be here.
    chains = filter(None, map(load_record, job.input.records))
    return Sources(records + [record for record in chains if record not in records])


@script
def main(job: Snakemake) -> None:
    figures, table, config = job.params.figures, job.params.table, Path(job.input.config)
    results = config.parent
    options = f" --configfile {shlex.quote(job.params.configfile)}" if job.params.configfile else ""
    section = render(
        job.input.template[0],
        **{name: load_json(file, STORED[name]) for name, file in job.input.items() if name in STORED},
        diagnoses=load_diagnoses(job.input.get("diagnostics", ()), every_variant=True),
        figures=figures,
        figure_data=job.params.figure_data,
        table=table,
        pictures={figure.name: embedded(file) for figure, file in zip(figures, job.input.pictures, strict=True)},
        link=Links(job.input, job.output.linked, results),
        labels={each.name: each.label for each in (*figures, table)},
        command=lambda target: f"{job.params.command} -c8 {target}{options}",
        verdict_names=VERDICTS,
        tally=tally,
        comparison=comparison,
        threshold=THRESHOLD,
        config=read_yaml(config),
        saved_config=config,
        origin=origin_of(job.input.records, job.input.clouds),
    )
    write_text(job.output.section, section)
    save_json(job.output.sources, sources_of(job, results))
