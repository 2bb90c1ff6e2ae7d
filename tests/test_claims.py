import numpy as np
import pytest

import geosss as gs
from geosss.files.storage import save_summary
from geosss_workflow.claims.quantities import Estimate, NotChecked, Quantities
from geosss_workflow.claims.rules import judge, with_errors
from geosss_workflow.config import load_config
from geosss_workflow.plan import PAPER, Plan
from geosss_workflow.results import Run
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.run import run_study

CLAIMS = {claim["id"]: claim for claim in PAPER["claims"]}


def verdict(values, **claim):
    return judge({"id": "", "where": "", "claim": "", "of": "{}"} | claim, values.__getitem__)["verdict"]


@pytest.mark.parametrize(
    ("rule", "paper", "ours", "holds"),
    [
        ("number", "5.73e4", Estimate(57262), True),
        ("number", "5.73e4", Estimate(57240), False),
        ("number", "0.152", Estimate(0.158, 0.002), True),
        ("number", "0.152", Estimate(0.159, 0.002), False),
        ("about", "60", Estimate(54.1), True),
        ("about", "60", Estimate(53.9), False),
        ("about", "2", Estimate(2.4), True),
        ("between", ["0.03", "0.07"], Estimate(0.09, 0.01), True),
        ("between", ["0.5", None], Estimate(0.44, 0.01), False),
        ("repeats", "3", Estimate(1.5, 0.1, np.array([1, 2, 4])), True),
        ("repeats", "3", Estimate(1.5, 9, np.array([1, 2, 2])), False),
    ],
)
def test_rules_for_one_number(rule, paper, ours, holds):
    assert verdict({"None": ours}, rule=rule, paper=paper) == ("reproduced" if holds else "differs")


def test_rules_for_comparisons():
    values = {"a": Estimate(10, 0.3), "b": Estimate(8, 0.4), "c": Estimate(7, 0.3), "d": Estimate(2, 0.1)}
    assert verdict(values, rule="ranking", order=["a", ["b", "c"], "d"]) == "reproduced"
    assert verdict(values, rule="ranking", order=["b", "c"]) == "differs"  # the right way round, but within the error
    assert verdict(values, rule="similar", among=["a", "b", "c"]) == "reproduced"
    assert verdict(values, rule="similar", among=["c", "d"]) == "differs"
    assert verdict(values, rule="trend", along=["a", "d"], direction="falls") == "reproduced"
    assert verdict(values, rule="trend", along=["a", "d"], direction="rises") == "differs"
    assert verdict(values, rule="number", of="{each}", each=["a", "d"], paper="10") == "differs"


@pytest.mark.parametrize(("ours", "expected"), [(3, "reproduced"), (4, "differs")])
def test_a_borderline_claim_says_so_and_keeps_its_rule(ours, expected):
    claim = {"id": "", "where": "", "claim": "", "rule": "number", "of": "", "paper": "3", "borderline": [2, 3]}
    row = judge(claim, lambda name: Estimate(ours))
    assert row["verdict"] == expected
    assert row["note"] == "Borderline: of our runs with seeds 1, 2 and 3, it differed at 2 and 3."


def test_each_value_is_shown_beside_its_own_error():
    values = {"a50": Estimate(45050, 6912), "b50": Estimate(11), "a90": Estimate(2e-6, 1.84e-7), "b90": Estimate(0)}
    claim = {"id": "", "where": "", "claim": "", "rule": "ranking", "of": "{}{each}", "order": ["a", "b"]}
    assert with_errors(judge(claim | {"each": [50, 90]}, values.__getitem__)) == {
        "50": ["a: 45050 ± 6900", "b: 11"],
        "90": ["a: 2e-06 ± 1.8e-07", "b: 0"],
    }
    assert with_errors(judge(claim | {"rule": "number", "of": "a50", "paper": "1"}, values.__getitem__)) == {
        "": ["45050 ± 6900"]
    }
    assert with_errors(judge(claim | {"rule": "none", "note": ""}, values.__getitem__)) == {"": []}


def test_every_claim_is_about_jobs_that_the_paper_runs():
    jobs = {"/".join(key) for key in Plan(load_config({})).jobs}

    class Recorder(Quantities):
        def _run(self, key):
            assert key in jobs
            raise NotChecked

    assert len(CLAIMS) == len(PAPER["claims"]) >= 35
    assert {judge(claim, Recorder([], [], {}, {}))["verdict"] for claim in CLAIMS.values()} == {"not checked"}


def bingham_verdicts(folder, density=None, swap=False):
    """The verdicts on the slice samplers in the Bingham study, at the paper's scale."""
    jobs, runs = Plan(load_config({})).jobs, []
    for name, other in (("reject", "shrink"), ("shrink", "reject")):
        job = jobs["bingham_d10", "fixed", name]
        target = build_target(job["target"])
        summary = run_study(
            jobs["bingham_d10", "fixed", other] if swap else job, density(target) if density else target
        )
        save_summary(folder / "run.npz", summary, job)
        runs.append(Run(folder / "run.npz"))
    names = ("acf-reject", "ess-reject", "hopping-reject")
    return {name: judge(CLAIMS[f"bingham-{name}"], Quantities(runs, [], {}, {}))["verdict"] for name in names}


def lopsided(target):
    wrong = gs.BinghamFisher(target.A, target.mode)
    wrong.mode = target.mode
    return wrong


def test_the_checker_passes_the_right_code_and_fails_a_wrong_density_or_swapped_samplers(tmp_path):
    assert set(bingham_verdicts(tmp_path).values()) == {"reproduced"}
    assert set(bingham_verdicts(tmp_path, density=lopsided).values()) == {"differs"}
    assert set(bingham_verdicts(tmp_path, swap=True).values()) == {"differs"}
