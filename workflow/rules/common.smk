import functools
import importlib.util
import sys
import time
from pathlib import Path

from snakemake.exceptions import WorkflowError

# The core is beside the workflow in a checkout, and around it in an installed package. Snakemake's own
# environment may have neither. A remote module has only its rules and scripts, and needs the package installed.
IS_REMOTE = not Path(workflow.snakefile).is_file()
if not IS_REMOTE:
    ROOT = Path(workflow.snakefile).resolve().parents[2]
elif installed := importlib.util.find_spec("geosss"):
    PACKAGE = Path(installed.origin).parent
    ROOT = PACKAGE / "paper" if (PACKAGE / "paper").is_dir() else PACKAGE.parents[1]
if IS_REMOTE and not (installed and (ROOT / "workflow").is_dir()):
    raise WorkflowError("As a remote module, this needs its package: pip install git+URL@TAG, with the module's own.")
sys.path[:0] = [str(ROOT / "workflow"), *[str(ROOT / "src")] * (ROOT / "src" / "geosss").is_dir()]

from geosss_workflow import WORKFLOW, snakemake_internals
from geosss_workflow.catalogue import Catalogue, as_rst, drawings
from geosss_workflow.claims.paper import load_claims
from geosss_workflow.claims.verdicts import Verdicts
from geosss_workflow.config import load_config
from geosss_workflow.departures import PAPER, departures
from geosss_workflow.launch import IS_CHECKOUT, check_remote_source, fork_jobs, prepare_jobs
from geosss_workflow.plan import Plan, code_for, goal_finder
from geosss_workflow.records import code_of, digest, load_record
from geosss_workflow.resources import (
    BEFORE_CHAINS,
    chains_memory,
    chains_minutes,
    chains_seconds,
    check_machine,
    grid_memory,
    machine_memory,
    on_retry,
    reference_memory,
)
from geosss_workflow.stored import load_json

IS_MODULE = Path(workflow.basedir).resolve() != WORKFLOW
try:
    if IS_REMOTE:
        check_remote_source(lambda name: workflow.source_path(f"../{name}"))
    # The config/config.yaml of a workflow around ours is not for us to read.
    config.update(load_config(config, *snakemake_internals.config_sources(workflow), read_local=not IS_MODULE))
    PLAN = Plan(config)
    CLAIMS = load_claims(WORKFLOW / "paper.yaml")
except ValueError as error:
    raise WorkflowError(str(error)) from None

CATALOGUE = Catalogue(PLAN)
RESULTS = PLAN.results
COMMAND = "snakemake" if IS_MODULE else "./run snakemake" if IS_CHECKOUT else "geosss paper"
STARTED = time.time()
SMALL_JOB = {"mem_mb": on_retry(500), "runtime": on_retry(5)}

prepare_jobs(snakemake_internals.uses_conda(workflow))
snakemake_internals.judge_jobs_by_their_records()
snakemake_internals.refuse_outdated_reports()


wildcard_constraints:
    study=r"[\w-]+",
    setting=r"fixed|[\w-]+=[^/]+",
    sampler=r"[\w-]+",
    code=r"\w+",
    cloud=r"[\w-]+",


def logs(name):
    return {"text": f"{RESULTS}/logs/{name}.log", "record": f"{RESULTS}/records/{name}.json"}


def template(name):
    return [local(str(WORKFLOW / "report" / f"{each}.html.jinja")) for each in (name, "macros", "claims")]


def setting_of(wildcards):
    return PLAN.setting(wildcards.study, wildcards.setting)


def cloud_source(wildcards):
    cloud = PLAN.clouds[wildcards.cloud]
    return local(cloud.file) if cloud.file else f"{RESULTS}/structures/{cloud.code}.cif"


def contest_of(wildcards):
    return PLAN.contests[wildcards.target]


def given_reference(wildcards):
    return [local(file) for file in [contest_of(wildcards).reference_file] if file]


def figure_inputs(drawing):
    return unpack(lambda wildcards: CATALOGUE.inputs(CATALOGUE.find(drawing, wildcards)))


def figure_outputs(drawing):
    name = drawing.pattern
    png = report(
        f"{RESULTS}/figures/{name}.png",
        caption="../report/caption.rst",
        category=drawing.section,
        labels=lambda wildcards: {"figure": CATALOGUE.find(drawing, wildcards).label},
    )
    data = {f"data_{part}": f"{RESULTS}/figure_data/{name}_{part}.csv" for part in drawing.data}
    return {"pdf": f"{RESULTS}/figures/{name}.pdf", "png": png, **data}


def figure_params(drawing):
    return {
        "caption": lambda wildcards: as_rst(CATALOGUE.find(drawing, wildcards).caption),
        "note": lambda wildcards: CATALOGUE.find(drawing, wildcards).note,
        "source": lambda wildcards: CATALOGUE.find(drawing, wildcards).source,
        "looks": lambda wildcards: PLAN.looks_of(*CATALOGUE.find(drawing, wildcards).studies),
        "views": lambda wildcards: config["views"] if drawing.script == "fig08" else {},
        "code": lambda wildcards: code_of(f"figures/{drawing.script}.py"),
    }


def experiment_files():
    if not config["experiments"]:
        return say_there_are_no_experiments
    return [*CATALOGUE.files("experiments"), *rules.write_page.output]


def say_there_are_no_experiments(wildcards):
    logger.warning("The config has no experiments. docs/own-experiment.md shows how to add one.")
    return []


def is_asked_for(target):
    return snakemake_internals.asked_for(workflow, getattr(rules, target))


def builds_the_paper():
    """`snakemake experiments` and `snakemake leaderboard` add to the page without first rebuilding the paper."""
    return is_asked_for("all") or not (is_asked_for("experiments") or is_asked_for("leaderboard"))


def builds_the_experiments():
    return builds_the_paper() or is_asked_for("experiments")


def saved_config(wildcards):
    """The config that built the paper is not overwritten by a run that leaves the paper alone."""
    return f"{RESULTS}/{'config' if builds_the_paper() else 'config-experiments'}.yaml"


def has_default_config():
    return config == load_config({}, read_local=not IS_MODULE)


def section_params(figures, configfile=saved_config):
    return {
        "figures": figures,
        "table": CATALOGUE.table,
        "command": COMMAND,
        # The saved config repeats this run's settings, wherever they came from.
        "configfile": lambda wildcards: None if has_default_config() else configfile(wildcards),
        "code": lambda wildcards: code_of("write_section.py"),
    }


def built_sections(wildcards):
    names = ["paper"] * builds_the_paper() + ["experiments"] * bool(config["experiments"] and builds_the_experiments())
    names += ["leaderboard"] * is_asked_for("leaderboard")
    return {name: f"{RESULTS}/page/{name}.html" for name in names}


def kept_sections(wildcards):
    """Those of earlier runs, with their digests. Each holds its own pictures, captions and settings."""
    names = ["paper", "leaderboard"] + ["experiments"] * (not builds_the_experiments())
    found = {name: earlier_section(name) for name in names if name not in built_sections(wildcards)}
    return {name: [file, digest(file)] for name, file in found.items() if file}


@functools.cache
def earlier_section(name):
    file = snakemake_internals.earlier_output(rules.write_page, f"{RESULTS}/page/{name}.html")
    record = load_record(snakemake_internals.earlier_output(rules.write_page, logs(f"page/{name}")["record"]))
    if record and record.outputs == [digest(file)]:
        return file
    if Path(file).is_file():
        target = "all" if name == "paper" else name
        logger.warning(f"No record vouches for {file}, so the page leaves it out. The target {target} rebuilds it.")


def fit_to_machine():
    """In a local run, refuse what cannot fit, and start no more jobs at once than the memory holds."""
    if jobs := snakemake_internals.local_jobs(workflow):
        try:
            check_machine(RESULTS, jobs)
        except ValueError as error:
            raise WorkflowError(str(error)) from None
        snakemake_internals.limit_memory(workflow, machine_memory())


def start_jobs_cheaply():
    if jobs := snakemake_internals.local_jobs(workflow):
        snakemake_internals.stop_polling(workflow)
        fork_jobs(len(jobs))


def announce_page():
    page, verdicts = Path(RESULTS, "index.html").resolve(), Path(RESULTS, "claims.json")
    if page.exists() and page.stat().st_mtime >= STARTED:
        headline = f"{load_json(verdicts, Verdicts).headline} " if builds_the_paper() else ""
        print(f"{headline}Open {page}", file=sys.stderr)
