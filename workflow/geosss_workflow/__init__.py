"""What the rules and their scripts share. The modules that the rules import need nothing that Snakemake lacks."""

from pathlib import Path
from typing import Any

import yaml

import geosss

WORKFLOW = Path(__file__).resolve().parent.parent
CORE = Path(geosss.__file__).resolve().parent
WORKING_FOLDER = Path.cwd()  # to which a job's paths are relative, though a user's code may leave it


def located(file: str) -> str:
    """Return the path of a file that a config names. "geosss:" stands for the project's folder."""
    return str(WORKFLOW.parent / file.removeprefix("geosss:")) if file.startswith("geosss:") else file


def read_yaml(path: Path) -> Any:
    try:
        return yaml.load(path.read_bytes(), Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {error}") from None
