import json
from typing import Any

import yaml

from geosss.files.storage import write_text
from geosss_workflow.job import run


def main(job: Any) -> None:
    config = json.loads(job.params.settings)
    write_text(job.output[0], yaml.safe_dump(config, default_flow_style=None, allow_unicode=True, width=100))


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
