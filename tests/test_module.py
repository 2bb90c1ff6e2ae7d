"""The workflow as a module of another."""

import functools
import http.server
import os
import threading

import pytest
import yaml

from conftest import ROOT, Workflow, copy_project, edit

HOST = """
configfile: "config/config.yaml"

module paper:
    snakefile: "{snakefile}"
    config: config["paper"]
    prefix: "part"

use rule * from paper as paper_*

rule theirs:
    input: "part/results/diagnostics/mixture_by_kappa.csv"
    output: "copy.csv"
    params: code="not one of ours"
    shell: "cp {{input}} {{output}}"
"""
STUDY = {"samplers": ["shrink"], "chains": 2, "draws": 1000, "sweep": {"values": [50]}}


def host(folder, snakefile):
    files = {
        "workflow/Snakefile": HOST.format(snakefile=snakefile),
        "config/config.yaml": yaml.safe_dump({"theirs": 1, "paper": {"studies": {"mixture_by_kappa": STUDY}}}),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)
    return Workflow(folder, folder, config=None)


def test_a_module_from_a_local_path_with_its_own_names_and_folder(tmp_path):
    workflow = host(tmp_path, ROOT / "workflow" / "Snakefile")
    workflow.run("theirs", "paper_fig7")
    assert "kappa=50,shrink" in (tmp_path / "copy.csv").read_text()
    assert (tmp_path / "part/results/figures/fig07.pdf").exists()
    assert "Nothing to be done" in workflow.run("theirs", "paper_fig7")
    assert "part/results/index.html" in workflow.pending("paper_all")


@pytest.mark.parametrize("is_same_version", [True, False])
def test_a_remote_module_runs_on_the_installed_package_of_its_version(tmp_path, is_same_version):
    served = copy_project(tmp_path / "served")
    if not is_same_version:
        edit(served / "workflow/scripts/diagnose.py", '"setting"', '"place"')
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=served)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        workflow = host(tmp_path / "host", f"http://127.0.0.1:{server.server_port}/workflow/Snakefile")
        environment = os.environ | {"no_proxy": "127.0.0.1", "XDG_CACHE_HOME": str(tmp_path / "cache")}
        output = workflow.run("theirs", fails=not is_same_version, env=environment)
        server.shutdown()
    assert (tmp_path / "host" / "copy.csv").exists() == is_same_version
    assert ("scripts/diagnose.py is not that of the installed" in output) != is_same_version
