"""What the rules and their scripts share.

`schema`, `config`, `plan`, `resources`, `launch` and `catalogue` run inside Snakemake,
and so import only what it needs too.
"""

import csv
from pathlib import Path
from typing import Any

import yaml

WORKFLOW = Path(__file__).resolve().parent.parent
VERDICTS = ("reproduced", "differs", "not checked")


def read_yaml(path: Path) -> Any:
    try:
        return yaml.load(path.read_bytes(), Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {error}") from None


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
