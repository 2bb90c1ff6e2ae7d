"""Save the whole config, so that --configfile can repeat the run."""

import re

import yaml

from geosss.storage import write_text
from geosss_workflow.job import Snakemake, script


class Dumper(yaml.SafeDumper):
    """A dumper that quotes text such as 1e3, which the config's reader would take for a number."""


Dumper.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+.]?[0-9].*"), list("-+.0123456789"))


@script
def main(job: Snakemake) -> None:
    text = yaml.dump(job.params.settings, Dumper=Dumper, default_flow_style=None, allow_unicode=True, width=100)
    write_text(job.output.config, text)
