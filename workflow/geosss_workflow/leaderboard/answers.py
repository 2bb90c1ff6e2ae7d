"""Finding a reference answer. Only long runs, the last resort, rest on a sampler that takes part."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain
from geosss_inference.spaces.product import column_names
from geosss_workflow.leaderboard.importance import importance_sampler
from geosss_workflow.leaderboard.moments import Points, WeightedMoments, merged, moments_of, pooled
from geosss_workflow.leaderboard.quadrature import coarse_and_fine_rule
from geosss_workflow.leaderboard.reference import MOST_ERROR, Reference, function_names
from geosss_workflow.specs.contests import Question
from geosss_workflow.studies.series import judged_series
from geosss_workflow.studies.streams import stream

_BATCHES, _CHAINS = 40, 8
_HOPELESS = 4  # times the limit of draws. An estimate of those that are needed is not off by so much.
_OWN_REFERENCE = "give a reference of your own, as docs/leaderboard.md describes"


class Functions:
    """The test functions of a target: each of its series, their squares, and log p."""

    def __init__(self, question: Question, target: Any) -> None:
        state = target.choose_start(stream(question.seed, f"reference/{question.name}/trial"))
        self._series = judged_series(question.setting, target, state)
        self.names = function_names(self._series.names)
        signless = [] if question.quantities else _signless(question, target)
        self.scored = [name for name in self.names if name not in signless]

    def moments(self, points: Points) -> WeightedMoments:
        series = self._series.of(points.x)
        return moments_of(np.column_stack([series, series**2, points.log_p]), points.log_weights)


def _signless(question: Question, target: Any) -> list[str]:
    """Return the names of the series whose sign is not identified, and whose means are therefore not scored."""
    if question.target.is_model:
        axial = {name: space for name, space in target.space.spaces.items() if space.axial}
        return [column for name, space in axial.items() for column in column_names(name, space.shape)]
    return [f"x{n}" for n in range(1, question.dim + 1)] if question.ignore_sign else []


def find_reference(question: Question, target: Any, given: str | Path | None = None) -> Reference:
    """Load or compute a target's reference moments. Raise ValueError if their error is too large to score against."""
    functions = Functions(question, target)
    if given:
        reference = Reference.load(given).respelled(functions.names, given).only(functions.scored, given)
        remedy = "Give a more precise one"
    elif question.method == "quadrature":
        coarse, fine = map(functions.moments, coarse_and_fine_rule(target))
        whole = Reference(tuple(functions.names), fine.mean, fine.variance, np.abs(fine.mean - coarse.mean))
        reference, remedy = whole.only(functions.scored), f"Instead, {_OWN_REFERENCE}"
    else:
        reference, remedy = _by_sampling(question, target, functions)
    if not reference.worst_error <= MOST_ERROR:
        name = reference.names[np.argmax(reference.squared_bias(reference.error))]
        raise ValueError(
            f"the reference of {question.name} ({question.method}) is too rough to score against: the error of {name} "
            f"amounts to b² = {reference.worst_error:.2g}, and may be {MOST_ERROR:g}. {remedy}"
        )
    return reference


def _by_sampling(question: Question, target: Any, functions: Functions) -> tuple[Reference, str]:
    """Double the draws until the reference is precise, or cannot be. Return it, with advice for the second case."""
    rng = stream(question.seed, f"reference/{question.name}")
    if question.method == "long runs":
        draw_round = _long_runs(target, functions, question, rng)
    else:
        draw_round = _batches(target, functions, question, rng)
    parts, rounds = draw_round(), 1
    while True:
        reference = pooled(parts, functions.names).only(functions.scored)
        drawn = rounds * question.draws
        needed = drawn * reference.worst_error / MOST_ERROR
        print(f"At {drawn:,} reference_draws, the error amounts to b² = {reference.worst_error:.2g}.")
        if needed <= drawn or 2 * drawn > question.most_draws or not needed < _HOPELESS * question.most_draws:
            return reference, (
                f"It would take about {needed:.0e} draws, and may take {question.most_draws:,}. "
                f"Raise its reference_draws, or {_OWN_REFERENCE}"
            )
        for _ in range(rounds):
            parts = [merged(pair) for pair in zip(parts, draw_round(), strict=True)]
        rounds *= 2


def _batches(
    target: Any, functions: Functions, question: Question, rng: Generator
) -> Callable[[], list[WeightedMoments]]:
    def exact(count: int) -> Points:
        x = target.exact_draws(count, rng)
        return Points(x, target.log_prob(x), np.zeros(count))

    draw = exact if question.method == "exact draws" else importance_sampler(target, rng)
    return lambda: [functions.moments(draw(question.draws // _BATCHES)) for _ in range(_BATCHES)]


def _long_runs(
    target: Any, functions: Functions, question: Question, rng: Generator
) -> Callable[[], list[WeightedMoments]]:
    """Warm up chains from random starts, and return a function that extends them and gives each one's moments.

    On one unit vector they are of two samplers, which fail in different ways.
    """
    methods = ["adaptive"] if question.target.is_model else ["adaptive", "tempering"]
    samplers = [make_sampler(method, target) for method in methods]
    steps, chains = 2 * question.draws // _CHAINS, []
    for sampler in samplers * (_CHAINS // len(samplers)):
        chains.append(Chain(sampler, target, target.choose_start(rng), rng))
        chains[-1].burn_in(sampler.default_warmup(steps, target))

    def draw_round() -> list[WeightedMoments]:
        parts = [
            merged(functions.moments(Points(x, log_p, np.zeros(len(x)))) for x, log_p, *_ in chain.blocks(steps))
            for chain in chains
        ]
        for sampler in samplers:
            for warning in sampler.report([chain.kernel for chain in chains if chain.sampler is sampler]).warnings:
                raise ValueError(f"long runs warned that {warning}. Raise reference_draws, or {_OWN_REFERENCE}")
        return parts

    return draw_round
