"""The results page and its sections, from the templates under report/."""

import base64
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from geosss.files.storage import write_text
from geosss_workflow.provenance import facts_of_run


def render(template: str, /, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(template).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return environment.get_template(Path(template).name).render(values)


def write_section(job: Any, pictures: Mapping[str, str], **values: Any) -> None:
    """A section holds its pictures, so a figure that is drawn again later never appears under its words."""
    options = f" --configfile {shlex.quote(job.params.configfile)}" if job.params.configfile else ""
    section = render(
        job.input.template[0],
        pictures={name: base64.b64encode(Path(file).read_bytes()).decode() for name, file in pictures.items()},
        command=lambda target: f"{job.params.command} -c8 {target}{options}",
        **facts_of_run(Path(job.input.config), job.input.clouds),
        **values,
    )
    write_text(job.output[0], section)
