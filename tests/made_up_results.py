"""Made-up inputs for every figure, which take no sampling, and a stand-in for a figure's job."""

import dataclasses
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from geosss.geometry.sphere import saff_kuijlaars
from geosss_workflow import WORKFLOW
from geosss_workflow.claims.paper import load_claims
from geosss_workflow.claims.paper_numbers import paper_numbers
from geosss_workflow.drawing.publish import finished
from geosss_workflow.leaderboard.score import Median, Score
from geosss_workflow.leaderboard.standings import Entry, Result, Standings
from geosss_workflow.settling.mode_moves import ModeMoves, MovesOfSampler
from geosss_workflow.specs.figures import Style
from geosss_workflow.stored import save_json
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.diagnostics import Diagnostics, diagnose
from geosss_workflow.studies.streams import stream
from geosss_workflow.studies.summary import Summary, VariantSummary
from geosss_workflow.studies.surveys import Baseline, Survey
from geosss_workflow.studies.transitions import ideal_transition, shrinkage_transition

PAPER = load_claims(WORKFLOW / "paper.yaml")
ILLUSTRATED = {"fig01": ("reject", ideal_transition), "fig02": ("shrink", shrinkage_transition)}
BELL = np.exp(-(np.linspace(-4, 4, 600) ** 2))


def summary(job, rng):
    ones, pace = np.ones(job.chains), rng.uniform(0.05, 1)
    lags, points = np.arange(job.measures.acf_lags + 1), saff_kuijlaars(50)
    names = () if job.judges_coordinates else tuple(f"shift[{n}]" for n in range(12))
    chains = VariantSummary(
        *(job.draws * ones, 20 * pace * job.draws * ones, ones, pace * ones, ones),
        success=np.outer(rng.integers(1, job.draws, job.chains), [1, 10, 1e-5]),
        relative_ess=pace**3 / 10,
        ess_error=pace**3 / 100,
        r_hat=1 + pace / 50,
        acceptances=pace * job.draws * ones,
        mixing_by_series=np.tile([pace / 10, pace / 100, 1], (len(names) + bool(names), 1)),
        moments_by_series=np.ones((len(names) + 1, 2)),
        draws_by_series=rng.normal(-1234.5, 1, (len(names), 50)),
        mode_counts=np.ones((job.chains, 5)),
        **{name: pace * rng.random(job.chains) for name in ("mode_kl", "cell_kl", "hopping", "mean_jump")},
        acf=np.exp(-lags / (1 + pace * lags.size / 4))[None],
        last_draws=points[None],
        trace=rng.uniform(-1, 1, (1, 200)),
        fine_jump_counts=np.round(1e6 * np.exp(-np.linspace(0, 5 / pace, 600)))[None],
        fine_marginal_counts=np.array([[BELL, BELL]]),
    )
    return Summary(job, (chains,) * len(job.variants), 0, job.success_above or np.inf, "", series=names)


def baseline():
    points = saff_kuijlaars(200)
    return Baseline(np.empty(0), np.array([0.02]), points, 9 * points[:, 2], points[:9], np.array([BELL, BELL]))


def survey(rng):
    cloud, angles = np.cumsum(rng.normal(0, 2, (30, 3)), axis=0), np.linspace(-1.5, 1.5, BELL.size)
    return Survey(
        **dict.fromkeys((field.name for field in dataclasses.fields(Survey)), 0)
        | {"target": cloud, "source": cloud, "moved": cloud, "responsibilities": rng.random(30)}
        | {"angles": angles, "slice": 250 * BELL - 2450, "threshold": -2300}
        | {"counts": 1e5 * BELL[::10], "edges": np.linspace(-2480, -2195, 61)}
    )


def standings(plan):
    def entry(sampler, budget):
        cost, curve = Median(budget / 2, 1, budget), [[100, 1, 50], [budget, 2, 0.001]]
        return Entry(sampler, Score(cost, cost, 1, 0.001, "x1", curve), budget, "", [])

    results = [
        Result(name, each.label, each.budget, "", 1, 0, [entry(sampler, each.budget) for sampler in each.samplers])
        for name, each in plan.contests.items()
    ]
    return Standings(results, plan.looks, 1, "")


def made_up_inputs(figure, plan, folder):
    """Write what a figure is drawn from into the folder, and return the rule's `input`."""
    rng, inputs = np.random.default_rng(0), SimpleNamespace(runs=[], repeats=[])
    summaries = [summary(job, rng) for job in figure.jobs(plan)]
    for n, each in enumerate(summaries):
        if each.job.name in figure.repeats or each.job.setting == "fixed":
            each.save(folder / f"{n}.npz")
            (inputs.repeats if each.job.name in figure.repeats else inputs.runs).append(folder / f"{n}.npz")
    for kind in ("baseline.npz", "survey.npz", "transition.npz", "diagnostics.json", "standings.json"):
        setattr(inputs, Path(kind).stem, [folder / kind])
    baseline().save(folder / "baseline.npz", {})
    survey(rng).save(folder / "survey.npz", {"target": {"target": "1AKE", "source": "4AKE"}})
    save_json(folder / "standings.json", standings(plan))
    diagnoses = [row for each in summaries for row in diagnose(each, plan.looks[each.job.sampler])]
    save_json(folder / "diagnostics.json", Diagnostics(diagnoses))
    if figure.name == "mode_moves":
        inputs.moves = [folder / "moves.json"]
        counts = [ModeMoves(job, None, 4000, 50, int(rng.integers(4)) ** 4, 5.0) for job in figure.jobs(plan)]
        save_json(folder / "moves.json", MovesOfSampler(counts))
    if figure.name in ILLUSTRATED:
        sampler, trace = ILLUSTRATED[figure.name]
        target = build_target(plan.target(plan.config["illustration"]["target"]))
        trace(target, stream(plan.config["seed"], f"illustration/{sampler}")).save(folder / "transition.npz", {})
    return inputs


def script_of(figure):
    if figure.name.startswith("bingham"):
        return figure.pattern.format(study="bingham")
    if figure.name.startswith("experiments"):
        part = figure.name.rpartition("/")[2]
        return f"experiment_{part}" if part in ("sweep", "options") else "experiment"
    return figure.name


def drawn(figure, plan, inputs):
    """Run a figure's script as its rule would, but save nothing."""
    params = SimpleNamespace(
        note=figure.note,
        source=figure.source,
        looks=plan.looks,
        colour=plan.looks["shrink" if figure.name == "fig02" else "reject"].colour,
        paper_numbers=paper_numbers(figure, PAPER, plan),
        style=Style.from_config(plan.config["style"]),
        views=plan.config["views"],
    )
    script = runpy.run_path(str(WORKFLOW / "scripts" / "figures" / f"{script_of(figure)}.py"))
    return finished(script["draw"], SimpleNamespace(input=inputs, params=params))
