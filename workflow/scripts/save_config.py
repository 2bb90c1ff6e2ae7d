import json
import re
from typing import Any

import yaml

from geosss.files.storage import write_text
from geosss_workflow.job import run


class Dumper(yaml.SafeDumper):
    """Quotes text such as 1e3, which we would read back as a number."""


Dumper.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+.]?[0-9].*"), list("-+.0123456789"))


def main(job: Any) -> None:
    config = json.loads(json.dumps(job.params.settings))  # with no part shared, YAML writes no alias
    write_text(job.output[0], yaml.dump(config, Dumper=Dumper, default_flow_style=None, allow_unicode=True, width=100))


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
