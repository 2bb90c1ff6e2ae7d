import sys
import time
from collections import Counter
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.settings.types import DeploymentMethod

# The core is beside the workflow in a checkout, and around it in an installed package. A conda
# environment has only its dependencies, and Snakemake may have neither, so both are told where it is.
ROOT = Path(workflow.basedir).resolve().parent
IS_CHECKOUT = (ROOT / "src" / "geosss").is_dir()
sys.path[:0] = [str(ROOT / "workflow"), *[str(ROOT / "src")] * IS_CHECKOUT]

from geosss_workflow import VERDICTS, read_csv
from geosss_workflow.catalogue import Catalogue, as_rst
from geosss_workflow.config import load_config
from geosss_workflow.launch import job_prefix, name_python_safely
from geosss_workflow.plan import PAPER, Plan, as_param, code_of, target_module
from geosss_workflow.resources import (
    chains_memory,
    chains_minutes,
    check_machine,
    grid_memory,
    machine_memory,
    on_retry,
)

try:
    config.update(load_config(config))
    PLAN = Plan(config)
except ValueError as error:
    raise WorkflowError(str(error)) from None

CATALOGUE = Catalogue(PLAN)
RESULTS = PLAN.results
PAGE = f"{RESULTS}/index.html"
STARTED = time.time()

name_python_safely()
shell.prefix(job_prefix(DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method))


wildcard_constraints:
    study=r"[\w-]+",
    setting=r"fixed|[\w-]+=[^/]+",
    sampler=r"[\w-]+",
    code=r"\w+",
    cloud=r"[\w-]+",


def figure_files(name, like=None):
    return CATALOGUE.outputs(name, report, like)


def setting_of(wildcards):
    return PLAN.setting(wildcards.study, wildcards.setting)


def experiment_files():
    if not config["experiments"]:
        return say_there_are_no_experiments
    return [*CATALOGUE.files("experiments"), PAGE]


def say_there_are_no_experiments(wildcards):
    logger.warning("The config has no experiments. docs/own-experiment.md shows how to add one.")
    return []


def is_experiments_only():
    """`snakemake experiments` adds to the page without first rebuilding the paper."""
    targets = set(workflow.dag_settings.targets)
    return "experiments" in targets and "all" not in targets


def paper_files(wildcards):
    if is_experiments_only():
        return []
    return [*CATALOGUE.files(), *rules.write_table1.output, *rules.check_claims.output]


def saved_config(wildcards):
    """The config that built the paper is not overwritten by a run that leaves the paper alone."""
    return f"{RESULTS}/config{'-experiments' * is_experiments_only()}.yaml"


def fit_to_machine():
    """In a local run, refuse what cannot fit, and start no more jobs at once than the memory holds."""
    if not workflow.local_exec:
        return
    try:
        check_machine(PLAN, workflow.dag.needrun_jobs())
    except ValueError as error:
        raise WorkflowError(str(error)) from None
    for budget in (workflow.scheduler.global_resources, workflow.scheduler.resources):
        budget.setdefault("mem_mb", machine_memory())


def announce_page():
    page, claims = Path(PAGE).resolve(), Path(RESULTS, "claims.csv")
    if page.exists() and page.stat().st_mtime >= STARTED:
        counts = ""
        if claims.exists():
            verdicts = Counter(row["verdict"] for row in read_csv(claims))
            counts = "Claims: " + ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in VERDICTS) + ". "
        print(f"{counts}Open {page}", file=sys.stderr)
