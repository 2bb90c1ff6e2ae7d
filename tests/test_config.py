import gzip

import pytest

from geosss.cli import main
from geosss_workflow import read_yaml
from geosss_workflow.launch import refuse_repeated_flags
from geosss_workflow.planning.departures import departures
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.build import build_target

from conftest import ROOT


def study(name, **settings):
    return {"studies": {name: settings}}


def experiment(name="mine", **settings):
    return {"experiments": {name: {"target": {"kind": "vmf", "dim": 3, "kappa": 1}} | settings}}


def swept(sampler, parameter, **changes):
    return {sampler: {"sweep": {"parameter": parameter, "values": [0.2, 0.4]}, **changes}}


PAPERS_ORIGIN = [24.27020886, 44.5905393, 23.3856738]
NO_GRADIENT = {"kind": "function", "file": __file__, "dim": 3}
MALA = {"own_samplers": {"mala": {"file": __file__, "needs_gradient": True}}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sead": 3}, "sead is not a known key. Did you mean 'seed'"),
        (study("mixture", drawz=5), "studies.mixture.drawz is not a known key. Did you mean 'draws'"),
        (study("mixture", target={"kapa": 5}), "studies.mixture.target.kapa .* 'kappa'"),
        (study("mixture", draws=-5), "studies.mixture.draws: -5 should be greater than or equal to 10"),
        (study("mixture", draws="many"), "studies.mixture.draws: 'many' should be a valid integer"),
        (study("mixture", burnin=1000), "studies.mixture.burnin: 1000 is not a share"),
        (study("mixture", target={"kappa": float("nan")}), "studies.mixture.target.kappa"),
        (study("mixture", samplers=["shrnk"]), "unknown sampler 'shrnk'. Did you mean 'shrink'"),
        (study("mixture", overrides={"reject": {"stepsize": 1}}), "overrides.reject.stepsize does not apply"),
        (
            study("mixture_by_kappa", sweep={"values": [50, -1]}),
            "mixture_by_kappa.sweep.values.*-1 is not a number from 0",
        ),
        (study("curve", target={"dim": 4}), "studies.curve.target.dim must be 3"),
        (study("registration", target={"omega": 1.5}), "registration.target.omega"),
        ({"samplers": {"shrink": {"variant": "author"}}}, "Did you mean 'authors'"),
        ({"own_samplers": {"mine": {"file": "absent.py"}}}, "own_samplers.mine.file: there is no file"),
        ({"format_version": 2}, "format_version: 2 is not a format version that this geosss reads"),
        (experiment(target={"kind": "curve", "kappa": 1, "points": [[1, 0], [-2, 0]]}), "antipodal"),
        (experiment(target={"kind": "bingham", "kappa": 9, "matrix": [[1, 0], [0, 2]]}), "kappa has no effect"),
        (experiment(success_above=0, burnin=0.1), "burnin must be 0"),
        (experiment(start=[1, 0]), "start must have points of 3 numbers"),
        (experiment(start=[[1, 0, 0], [0, 1, 0]]), "start must be one point or 4"),
        (experiment(overrides={"hmc": {"sweep": {"parameter": "n_step", "values": [1]}}}), "Did you mean 'n_steps'"),
        (experiment(overrides={"hmc": {"sweep": {"parameter": "n_steps", "values": [0.5]}}}), "not a whole number"),
        (experiment(overrides={"shrnk": {"variant": "authors"}}), "unknown sampler 'shrnk'. Did you mean 'shrink'"),
        (experiment(target={"kind": "vmf", "dim": 3, "kapa": 1}), "kappa is missing.\n.*kapa is not a known key"),
        (experiment(target={"kind": "curve", "kappa": 1}), "target.dim is missing, and so is points"),
        (study("curve", cells=None), "studies.curve.cells: None should be a valid integer"),
        (study("curve", draws=True), "studies.curve.draws: True should be a valid integer"),
        (study("curv", draws=100), "studies.curv: 'curv' is unknown. Did you mean 'curve'"),
        (study("curve", sweep={"parameter": "kappa", "values": [1]}), "sweep is not in the paper's study"),
        ({"illustration": {"target": {"kind": "uniform", "dim": 4}}}, "illustration.target must be a built-in"),
        ({"leaderboard": {"overrides": {"hmc": {"n_steps": 3}}}}, "'n_steps' is unknown. .*sweep"),
        (experiment("my run"), "'my run' is not a name"),
        (experiment("a;$(touch x)"), "is not a name"),
        (experiment("curve"), "one of the paper's studies"),
        (experiment(sweep={"parameter": "kapa", "values": [1]}), "Did you mean 'kappa'"),
        (experiment(target={"kind": "binham"}), "Did you mean 'bingham'"),
        (experiment(target=NO_GRADIENT, samplers=["hmc"]), "hmc needs target.gradient"),
        (experiment(target=NO_GRADIENT, samplers=["mala"]) | MALA, "mala needs target.gradient"),
        (experiment(target=NO_GRADIENT, overrides=swept("mala", "drift")) | MALA, "would not run, since mala needs"),
        (experiment(overrides=swept("mixture_mh", "stepsize")), "would not run: add mixture_mh"),
        (
            experiment(samplers=["mixture_mh"], overrides=swept("mixture_mh", "stepsize", alphas=[0.1, 0.9])),
            "two sweeps of one sampler",
        ),
        (
            experiment(overrides=swept("rwmh", "target_acceptance")) | {"samplers": {"rwmh": {"tune": False}}},
            "target_acceptance has no effect while tuning is off",
        ),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        load_config(changes)


@pytest.mark.parametrize(("target", "takes_part"), [(NO_GRADIENT, False), (NO_GRADIENT | {"gradient": "slope"}, True)])
def test_a_sampler_that_needs_a_gradient_runs_only_where_there_is_one(target, takes_part):
    board = {"leaderboard": {"targets": {"mine": {"target": target}}}}
    plan = Plan(load_config(experiment(target=target) | MALA | board))
    assert ("mala" in plan.samplers("mine")) == ("mala" in plan.contests["mine"].samplers) == takes_part
    assert plan.entries["leaderboard-vmf_d100", "fixed", "mala"].variants[0].options == {"stepsize": 0.1}


def test_a_step_may_have_a_parameter_named_sweep():
    own = {"own_samplers": {"gibbs": {"file": __file__, "parameters": {"sweep": 3}}}}
    job = Plan(load_config(experiment(overrides=swept("gibbs", "target_acceptance")) | own)).jobs[
        "mine", "fixed", "gibbs"
    ]
    assert [(each.options["sweep"], each.options["target_acceptance"]) for each in job.variants] == [(3, 0.2), (3, 0.4)]


@pytest.mark.parametrize(
    ("changes", "threshold"),
    [
        ({"target": {"target": "1ake"}}, -2300),
        ({"target": {"source": "2ECK"}}, "auto"),
        ({"target": {"sigma": 2}}, "auto"),
        ({"target": {"source": "2ECK"}, "success_above": -2300}, -2300),
    ],
)
def test_the_papers_threshold_of_success_is_the_default_only_for_its_target(changes, threshold):
    assert load_config(study("registration", **changes))["studies"]["registration"]["success_above"] == threshold


def test_a_registration_experiment_counts_from_the_first_step():
    job = Plan(load_config(experiment(target={"kind": "registration", "target": "1AKE", "source": "4AKE"}))).jobs[
        "mine", "fixed", "hmc"
    ]
    assert (job.burnin, job.tuning, job.variants[0].options["stepsize"]) == (0, 2000, 0.001)


@pytest.mark.parametrize(
    ("name", "first_atom", "listed", "origin"),
    [
        ("1AKE.pdb", "   1.000   2.000   3.000", {}, "centroid"),
        ("1ake.pdb.gz", "   1.000   2.000   3.000", {}, "centroid"),
        ("1AKE.pdb", "   1.000   2.000   3.000", {"1AKE": [4, 5, 6]}, [4, 5, 6]),
        ("1AKE.pdb", "  26.091  52.849  39.889", {}, PAPERS_ORIGIN),
        ("1ake.pdb.gz", "  26.091  52.849  39.889", {}, PAPERS_ORIGIN),
        ("2AKE.pdb", "   1.000   2.000   3.000", {}, PAPERS_ORIGIN),
    ],
)
def test_the_papers_origin_is_only_for_1ake_as_deposited(tmp_path, name, first_atom, listed, origin):
    content = f"ATOM      2  CA  MET A   1    {first_atom}\n".encode()
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    changes = experiment(target={"kind": "registration", "target": "1AKE", "source": "4AKE"})
    plan = Plan(load_config(changes | {"structures": {"folder": str(tmp_path), "target_origins": listed}}))
    assert plan.setting("mine").target.parameters["origin"] == origin
    assert ("registration/fixed/shrink" in departures(plan)) == (origin != PAPERS_ORIGIN)


@pytest.mark.parametrize(("chain", "is_shipped"), [("A", True), ("B", False), ("all", False), (["A", "B"], False)])
def test_the_shipped_excerpt_stands_in_for_its_own_chain_only(tmp_path, chain, is_shipped):
    changes = experiment(target={"kind": "registration", "target": "1AKE", "source": "4AKE", "target_chain": chain})
    plan = Plan(load_config(changes | {"structures": {"folder": str(tmp_path)}}))
    assert plan.local_entry("1AKE") == [str(ROOT / "data/1AKE.cif")] * is_shipped
    assert plan.local_entry("4AKE") == [str(ROOT / "data/4AKE.cif")]
    (tmp_path / "1AKE.cif").write_text("the user's own, with all its chains")
    assert plan.local_entry("1AKE") == [str(tmp_path / "1AKE.cif")]


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        (experiment(target=NO_GRADIENT | {"inputs": ["later"]}), "experiments.mine.target.inputs"),
        (study("registration", target={"source": "later"}), "studies.registration.target.source"),
        ({"own_samplers": {"mine": {"file": __file__, "inputs": ["later"]}}}, "own_samplers.mine.inputs"),
        (
            {"leaderboard": {"targets": {"mine": {"target": NO_GRADIENT, "reference": "later"}}}},
            "leaderboard.targets.mine.reference",
        ),
    ],
)
def test_only_a_hosts_rule_may_make_an_input_later(tmp_path, monkeypatch, changes, place):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=f"{place}: there is no file 'later'"):
        load_config(changes)
    departures(Plan(load_config(changes, host_makes_inputs=True)))  # which checks the config again
    (tmp_path / "later").mkdir()  # no digest would see a change in it
    with pytest.raises(ValueError, match=place):
        load_config(changes, host_makes_inputs=True)


@pytest.mark.parametrize("decorator", ["", "@numba.njit"])
def test_parameters_reach_a_density_as_they_were_written(tmp_path, decorator):
    file = tmp_path / "density.py"
    file.write_text(f"import numba\n{decorator}\ndef log_prob(x, sigma, mu, n):\n    return sigma**-2 * (mu * x)[n]\n")
    target = {"kind": "function", "file": str(file), "dim": 2, "parameters": {"sigma": 1.0, "mu": [0.0, 8.0], "n": 1}}
    plan = Plan(load_config(experiment(target=target, sweep={"parameter": "sigma", "values": [2]})))
    assert build_target(plan.setting("mine", "sigma=2").target).log_prob([0, 1]) == 2


def test_numbers_may_be_text():
    as_text = study("mixture", draws="1e6", burnin="0.1", count_modes="true", target={"kappa": "100.0"}) | {"seed": "1"}
    assert Plan(load_config(as_text)).jobs == Plan(load_config({})).jobs


def test_a_note_left_blank_is_no_note():
    assert load_config({"note": None}) == load_config({})


def test_a_loaded_config_loads_again_unchanged():
    config = load_config(experiment())
    assert load_config(config) == config


def test_the_default_is_the_papers_and_the_quick_one_is_not():
    paper = Plan(load_config({}))
    assert not departures(paper)
    steps = sum(len(job.variants) * job.chains * (job.draws + job.burnin) for job in paper.jobs.values())
    assert steps > 2.4e9
    quick = Plan(load_config(read_yaml(ROOT / "config" / "quick.yaml")))
    assert len(departures(quick)) == len(quick.jobs) + 1


def test_a_departure_concerns_only_the_jobs_that_it_changes():
    found = departures(Plan(load_config({"samplers": {"shrink": {"variant": "authors"}}, "seed": 5})))
    assert found["bingham_d10/fixed/shrink"] == "bingham_d10 has variant authors, and the paper printed"
    assert all(key.endswith("/shrink") for key in found)


def test_a_file_from_windows_reads_like_a_clean_one(workflow):
    text = 'studies:\r\n  mixture_by_kappa:\r\n    draws: "1e3"\r\n    sweep: {values: ["75", 2.5e2]}\r\n'
    (workflow.folder / "windows.yaml").write_bytes(b"\xef\xbb\xbf" + text.encode())
    pending = workflow.pending("fig7", changes=workflow.folder / "windows.yaml")
    assert {name.split("/")[2] for name in pending if "summaries" in name} == {"kappa=75", "kappa=250"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        ("seed: 7".encode("utf-16"), "not in UTF-8"),
        ("note: Å".encode("cp1252"), "not in UTF-8"),
    ],
)
def test_a_file_that_cannot_be_read_gets_one_line(tmp_path, monkeypatch, capsys, content, cause):
    monkeypatch.setattr("os.execv", lambda *_: pytest.fail("Snakemake was started"))
    if content:
        (tmp_path / "mine.yaml").write_bytes(content)
    assert main(["paper", "-c8", "--configfile", str(ROOT / "config/quick.yaml"), str(tmp_path / "mine.yaml")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "mine.yaml" in line and cause in line


@pytest.mark.parametrize(
    "arguments",
    ["--config a=1 --config b=2", "-C a=1 --config=b=2", "-nC a=1 -Cb=2", "--configfile a -n --configfiles b c"],
)
def test_a_flag_that_is_given_twice_is_refused(arguments):
    with pytest.raises(ValueError, match="is given twice"):
        refuse_repeated_flags(arguments.split())
    refuse_repeated_flags(["-c8", "--configfile", "a", "b", "--config", "a=1", "b=2"])


def test_a_second_flag_stops_the_run(workflow):
    assert "--config is given twice" in workflow.run("--config", "results=mine", "--config", "seed=7", fails=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sed": 1}, "Did you mean 'seed'"),
        (study("mixture_by_kappa", draws=1e12), "GB of memory"),
        (
            study("mixture_by_kappa", draws=1e7, keep_chains=True, target={"dim": 100_000}, chains=1),
            "GB of disk",
        ),
    ],
)
def test_the_run_stops_before_any_job(workflow, changes, message):
    assert message in workflow.run("fig7", changes=changes, fails=True)
    assert not workflow.results.exists()


def test_the_papers_targets_do_not_depend_on_numpys_streams(monkeypatch):
    monkeypatch.setattr("numpy.random.default_rng", None)
    specs = {job.name: job.target for job in Plan(load_config({})).jobs.values() if job.sampler == "shrink"}
    targets = {name: build_target(spec) for name, spec in specs.items() if spec.kind != "registration"}
    first_knot = [0.02636747, -0.14072706, 0.93626057, -0.23920124, -0.21377456]
    assert targets["curve_d5/fixed/shrink"].curve.knots[0] == pytest.approx(first_knot, abs=1e-8)
    assert targets["curve_by_dim/dim=24/shrink"].curve.knots.sum() == pytest.approx(-2.3724818)
    assert targets["mixture/fixed/shrink"].means(10).sum() == pytest.approx(-158.161346)
    assert targets["bingham_d50/fixed/shrink"].A.trace() == pytest.approx(4360.65046)
