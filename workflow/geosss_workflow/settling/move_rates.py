"""The samplers' rates of moving between modes, with their intervals, and the ranking that those support."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from scipy import stats

from geosss_workflow.claims.estimates import Share
from geosss_workflow.claims.rules import RISK_OF_REPRODUCED
from geosss_workflow.reporting.tables import Table
from geosss_workflow.settling.mode_moves import ModeMoves, MovesOfSampler
from geosss_workflow.stored import load_json

UNITS = ("step", "evaluation")
# Neighbours in the paper's ranking by ESS, in which shrinkage and mixture-MH share the second place.
_NEIGHBOURS = (
    ("reject", "shrink"),
    ("reject", "mixture_mh"),
    ("shrink", "mixture_mh"),
    ("shrink", "hmc"),
    ("mixture_mh", "hmc"),
    ("hmc", "rwmh"),
)


class Rate(NamedTuple):
    """A rate with its 95% interval. Where no run moved, `high` is all that is known."""

    value: float
    low: float
    high: float


def load_moves(files: Iterable[str]) -> list[ModeMoves]:
    return [each for file in files for each in load_json(file, MovesOfSampler).settings]


def rate_of(counted: ModeMoves, unit: str) -> Rate:
    """Return the share of runs that moved, divided by a run's steps or evaluations, with an exact interval."""
    share = Share(counted.moves / counted.runs, counted.moves, counted.runs)
    return Rate(*(each / _cost(counted, unit) for each in (share.value, *share.interval(RISK_OF_REPRODUCED))))


def ranking(counts: Sequence[ModeMoves], labels: Mapping[str, str]) -> Table:
    """Return the table of where one sampler moves more often than its neighbour in the paper's ranking."""
    counted = {(each.job.sampler, each.job.value): each for each in counts}
    settings = sorted({each.job.value or 0 for each in counts})
    samplers = {each.job.sampler for each in counts}
    rows = []
    for unit, (first, second) in itertools.product(UNITS, _NEIGHBOURS):
        if {first, second} <= samplers:
            more = [at for at in settings if _moves_more(counted[first, at], counted[second, at], unit)]
            less = [at for at in settings if _moves_more(counted[second, at], counted[first, at], unit)]
            unknown = [at for at in settings if at not in more + less]
            cells = [_spans(chosen, settings) for chosen in (more, less, unknown)]
            rows.append([unit, f"{labels[first]} against {labels[second]}", *cells])
    header = ["For each", "Samplers", "The first moves more often at", "Less often at", "We cannot tell at"]
    caption = (
        "The settings at which an exact test tells two rates apart at the level of 5%, with no allowance for their "
        "number. The paper ranks by ESS per step: geoSSS (reject), then geoSSS (shrink) and mixture-MH alike, then "
        "HMC, then RWMH. No verdict rests on this table."
    )
    return Table(header, rows, text_columns=len(header), caption=caption)


def _cost(counted: ModeMoves, unit: str) -> float:
    return counted.steps * (counted.evaluations_per_step if unit == "evaluation" else 1)


def _moves_more(one: ModeMoves, other: ModeMoves, unit: str) -> bool:
    """Make the exact test of two Poisson rates: if they are equal, the moves are shared in proportion to the costs."""
    costs = [each.runs * _cost(each, unit) for each in (one, other)]
    chance = stats.binom.sf(one.moves - 1, one.moves + other.moves, costs[0] / sum(costs))
    return bool(chance < RISK_OF_REPRODUCED)


def _spans(chosen: Sequence[float], settings: Sequence[float]) -> str:
    """Return the chosen settings, with neighbours joined, as in "50 to 200, 300"."""
    spans = [list(span) for is_chosen, span in itertools.groupby(settings, key=lambda at: at in chosen) if is_chosen]
    return ", ".join(f"{span[0]:g}" if len(span) == 1 else f"{span[0]:g} to {span[-1]:g}" for span in spans)
