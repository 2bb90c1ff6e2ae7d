"""The target `settle`, on a small config in which one claim of the draft is at the paper's scale, and open."""

import csv
import os
import re
import shutil

import pytest

from geosss_workflow import read_yaml
from geosss_workflow.settling.part_file import load_part

from conftest import ROOT, Workflow

pytestmark = pytest.mark.xdist_group("settle")
OPEN = "bingham-acf-rwmh"  # RWMH's lag is never exactly the draft's 200, and never so far off as to fault it


def small_config():
    """Return a config with one job for each study. Few samplers mean few loops to compile."""
    studies = read_yaml(ROOT / ".ci" / "small.yaml")["studies"]
    studies = {name: study | {"samplers": ["rwmh"]} for name, study in studies.items()}
    studies["mixture_by_kappa"]["sweep"] = {"values": [20]}
    studies["bingham_d10"] = studies["bingham_d10_repeats"] = {"samplers": ["rwmh"]}
    return {"grid_splits": 2, "studies": studies, "settle": {"factor": 2}}


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    workflow = Workflow(tmp_path_factory.mktemp("settle"), config=small_config())
    workflow.run("settle")
    return workflow


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_only_the_open_claims_get_fresh_chains_and_their_first_verdicts_stay(settled):
    first = {row["id"]: row for row in rows(settled.results / "claims.csv") if row["verdict"] == "inconclusive"}
    second = {row["id"]: row for row in rows(settled.results / "claims_settled.csv")}
    assert OPEN in first and first.keys() == second.keys()
    assert first[OPEN]["why_open"] == "near the threshold"
    assert list(second[OPEN]) == ["id", "verdict", "draws", "cpu_seconds", "note"]
    assert int(second[OPEN]["draws"]) == 40 * 10**5 and "of our 40 repeats" in second[OPEN]["note"]
    fresh = [summary.job for part in settled.results.glob("settle/part-*.npz") for summary in load_part(part)]
    assert sorted(job.name for job in fresh) == [
        "repeated/bingham_d10/fixed/rwmh",
        "repeated/bingham_d10_repeats/fixed/rwmh",
    ]


def test_the_numbers_behind_a_verdict_are_numbers(settled):
    lag, chance = (row for row in rows(settled.results / "claim_values.csv") if row["id"] == OPEN)
    assert list(lag) == ["id", "quantity", "value", "low", "high", "r_hat"]
    assert float(lag["low"]) < float(lag["value"]) < float(lag["high"])
    assert float(chance["high"]) < 0.3


def test_the_page_has_both_verdicts_the_figure_and_their_files(settled):
    page = (settled.results / "index.html").read_text("utf-8")
    assert f'id="settled-{OPEN}"' in page and 'id="mode_moves"' in page
    assert page.index('<a href="#settle">the second look</a>') < page.index("<h2")
    links = re.findall(r'href="([^"#:]+)"', page)
    assert len(links) >= 5 and all((settled.results / link).is_file() for link in links)
    (rate,) = rows(settled.results / "figure_data" / "mode_moves_rates.csv")
    assert float(rate["per_step_low"]) < float(rate["per_step"]) < float(rate["per_step_high"])


def test_it_is_no_part_of_the_default_run_and_does_not_run_twice(settled):
    assert not settled.pending("settle")
    assert not [name for name in settled.pending() if "settle" in name or "mode_moves" in name]


def test_a_copy_samples_nothing_whatever_its_times(settled, tmp_path):
    copy = Workflow(tmp_path, config=settled.config)
    shutil.copytree(settled.results, copy.results)
    for path in [*copy.results.glob("settle/*.*"), *copy.results.glob("records/settle/*.json")]:
        os.utime(path, (10**9, 10**9 + (path.name == "plan.json")))
    assert not [name for name in copy.pending("settle") if name.startswith(("summaries", "settle/p"))]
