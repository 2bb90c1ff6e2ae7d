from pathlib import Path

from geosss.files.storage import write_text
from geosss_workflow.job import Snakemake, script
from geosss_workflow.page import render, work_done


@script
def main(job: Snakemake) -> None:
    files = {name: file for name, (file, _) in job.params.kept.items()}
    files |= {name: file for name, file in job.input.items() if name != "template"}
    page = render(
        job.input.template[0],
        sections={name: Path(file).read_text(encoding="utf-8") for name, file in files.items()},
        kept=job.params.kept,
        command=job.params.command,
        work=work_done(Path(job.log.record).parent),
    )
    write_text(job.output.page, page)
