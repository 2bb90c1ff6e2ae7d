"""We are Snakemake's guests: we use what it documents, and change nothing of it."""

import ast
import re
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from geosss_workflow import WORKFLOW, undocumented

from conftest import ROOT

SOURCES = [path for path in WORKFLOW.rglob("*") if path.suffix in (".py", ".smk") or path.name == "Snakefile"]
UNDOCUMENTED = (
    r"(from|import) snakemake\b(?!\.exceptions import WorkflowError|\.utils import min_version)"
    r"|\bworkflow\.(?!source_path|snakefile|basedir|rst)\w|\brule\.rule\b|\.flags\b|\bshell\."
)
UNCHANGED = """
import inspect, pathlib, sys
import snakemake.api, snakemake.cli, snakemake.report, snakemake.script, snakemake.scheduling.job_scheduler

def functions():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("snakemake")]
    owners = modules + [each for module in modules for each in vars(module).values() if inspect.isclass(each)]
    return {(id(owner), name): each for owner in owners for name, each in vars(owner).items() if callable(each)}

before = functions()
assert snakemake.cli.args_to_api(*reversed(snakemake.cli.parse_args(sys.argv[1:])))
{}
after = functions()
print("replaced:", [name for (owner, name), each in before.items() if after[owner, name] is not each])
"""


def test_undocumented_names_are_read_in_one_module():
    assert [path.name for path in SOURCES if re.search(UNDOCUMENTED, path.read_text())] == ["undocumented.py"]


def test_that_module_sets_nothing_and_reads_no_dag_or_scheduler():
    nodes = list(ast.walk(ast.parse((WORKFLOW / "geosss_workflow" / "undocumented.py").read_text())))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    assert all(isinstance(node.ctx, ast.Load) for node in attributes)
    assert not {"dag", "scheduler"} & {node.attr for node in attributes}


def test_the_workflow_goes_on_without_them():
    nothing = SimpleNamespace()
    assert undocumented.config_sources(nothing) == ([], [])
    assert not undocumented.runs_locally(nothing)
    assert not undocumented.is_asked_for(nothing, nothing)
    assert undocumented.local_copy(nothing, "results/{name}.csv", {"name": "a"}) == "results/a.csv"


@pytest.mark.parametrize(("patch", "replaced"), [("", []), ("snakemake.dag.DAG.finish = print", ["finish"])])
def test_a_run_replaces_none_of_snakemakes_functions(workflow, patch, replaced):
    arguments = workflow.command("results/config.yaml")[3:]
    program = UNCHANGED.replace("\n{}\n", f"\n{patch}\n")
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)
    assert f"replaced: {replaced}" in done.stdout, done.stderr


def test_every_job_has_a_trigger_and_a_log():
    text = "".join(path.read_text() for path in WORKFLOW.glob("rules/*.smk"))
    rules = re.findall(r"^rule (\w+):\n((?: .*\n)*?) +script:", text, re.MULTILINE)
    assert len(rules) > 30
    for name, body in rules:
        assert all(part in body for part in (f'trigger=when_outdated("{name}")', "log:")), name


def test_at_most_five_modules_are_at_the_top():
    assert len(list((WORKFLOW / "geosss_workflow").glob("*.py"))) <= 5


@pytest.mark.parametrize(
    ("arguments", "is_limited"),
    [("-c8", True), ("--executor local", True), ("--profile slurm", False), ("-e slurm", False)],
)
def test_only_a_local_run_is_held_to_this_machines_memory(arguments, is_limited, monkeypatch):
    import snakemake.api  # noqa: F401  first, since its modules import each other in a circle
    from snakemake.profiles import ProfileConfigFileParser

    monkeypatch.setattr(sys, "argv", ["snakemake", *arguments.split()])
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**30))
    with (ROOT / "workflow/profiles/default/config.yaml").open() as profile:
        assert ProfileConfigFileParser().parse(profile).get("resources") == (["mem_mb=1024"] if is_limited else None)
