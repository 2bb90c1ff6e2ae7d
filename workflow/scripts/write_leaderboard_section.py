import base64
import shlex
from pathlib import Path
from typing import Any

from geosss.files.storage import write_text
from geosss_workflow.job import run
from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.leaderboard.standings import Standings
from geosss_workflow.markup import render
from geosss_workflow.provenance import facts_of_run


def main(job: Any) -> None:
    options = f" --configfile {shlex.quote(job.params.configfile)}" if job.params.configfile else ""
    section = render(
        job.input.template[0],
        standings=Standings.load(job.input.standings),
        threshold=THRESHOLD,
        pictures={"leaderboard": base64.b64encode(Path(job.input.picture).read_bytes()).decode()},
        command=lambda target: f"{job.params.command} -c8 {target}{options}",
        **facts_of_run(Path(job.input.config), job.input.clouds),
    )
    write_text(job.output[0], section)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
