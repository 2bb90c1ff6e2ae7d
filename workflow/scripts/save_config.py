import json
from typing import Any

import yaml

from geosss.files.storage import write_text
from geosss_workflow.job import run


def main(job: Any) -> None:
    config = json.loads(json.dumps(job.params.settings, sort_keys=True))  # with no part shared, YAML writes no alias
    write_text(job.output[0], yaml.safe_dump(config, default_flow_style=None, allow_unicode=True, width=100))


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
