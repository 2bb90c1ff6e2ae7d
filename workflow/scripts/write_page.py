import shlex
from pathlib import Path
from typing import Any

import jinja2

from geosss.files.storage import load_summary, write_text
from geosss_workflow import VERDICTS, read_csv, read_yaml
from geosss_workflow.claims import rules
from geosss_workflow.job import processor, run
from geosss_workflow.provenance import commit, usage_by_rule, versions


def read_rows(path: Path) -> list[dict[str, str]]:
    return read_csv(path) if path.exists() else []


def main(job: Any) -> None:
    results, saved = Path(job.output.page).parent, Path(job.input.config)
    figures, table, experiments = job.params.catalogue
    config, of_paper = read_yaml(saved), results / "config.yaml"
    is_stale = of_paper.exists() and read_yaml(of_paper) | {"experiments": {}} != config | {"experiments": {}}
    # The saved config repeats this run's settings, wherever they came from.
    options = "" if job.params.is_default else f" --configfile {shlex.quote(job.input.config)}"

    template = jinja2.Template(
        Path(job.input.template).read_text(encoding="utf-8"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    clouds = [results / "points" / f"{cloud}.npz" for cloud in job.params.clouds]
    page = template.render(
        verdicts=VERDICTS,
        rules=rules,
        claims=[
            claim | {"shown_in": job.params.shown_in.get(claim["id"])} for claim in read_rows(results / "claims.csv")
        ],
        figures=[entry for entry in figures if (results / "figures" / f"{entry['name']}.png").exists()],
        table=table,
        times=read_rows(results / "tables" / "table1.csv"),
        experiments=experiments,
        summary_of=lambda entry: read_rows(results / "figure_data" / f"{entry['name']}_summary.csv"),
        command=lambda target: f"{job.params.command} -c8 {target}{options}",
        config=config,
        settings=saved.read_text(encoding="utf-8"),
        saved_as=saved.name,
        is_stale=is_stale,
        versions=versions(),
        commit=commit(),
        processor=processor(),
        structures=[load_summary(path)["about"] for path in clouds if path.exists()],
        usage=usage_by_rule(results / "logs"),
    )
    write_text(job.output.page, page)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
