"""Each rule on right, wrong and noisy cases, its error rates, and the words that it gives."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy import signal, stats

from geosss.diagnostics.ess import mixing
from geosss_workflow.claims.estimates import Ess, EssOfDisagreeingChains, Estimate, Mean, Ratio, RHat, Share, Unknown
from geosss_workflow.claims.judge import judge
from geosss_workflow.claims.measures import MeasureKind
from geosss_workflow.claims.paper import Claim, Quantity
from geosss_workflow.claims.rounding import number_and_error, with_interval
from geosss_workflow.claims.rules import compare
from geosss_workflow.claims.verdicts import DIFFERS, INCONCLUSIVE, REPRODUCED, overall

LABELS = {"a": "A", "b": "B", "c": "C"}
RANKING = {"rule": "ranking", "groups": (("a",), ("b",))}
SIMILAR = {"rule": "similar", "groups": (("a", "b"),)}


def claim(**fields):
    return Claim("id", "Figure 7", "fig07", "Text.", quantity=Quantity("ess"), **fields)


def verdict(*ours, **fields):
    stated = claim(**fields)
    by_item = dict(zip(stated.items, ours, strict=True))
    return overall(each.verdict for each in compare(stated, lambda quantity: by_item[quantity.sampler]))


def around(centre, spread, chains=10):
    """Chains with exactly this geometric mean and this standard deviation of their logarithms."""
    return Mean.of(centre * np.exp(spread * stats.zscore(np.arange(chains), ddof=1)), MeasureKind.POSITIVE)


def counts(*values, kind=MeasureKind.PLAIN):
    return Mean.of(np.array(values, dtype=float), kind, step=1)


def share(hits, runs):
    return Share.of(np.arange(runs) < hits, 200)


def stuck(value=2e-6, error=2e-7):
    return EssOfDisagreeingChains(value, error, 10, 10**6)


@pytest.mark.parametrize(
    ("ours", "fields", "expected"),
    [
        (Estimate(57262), {"rule": "number", "number": "5.73e4"}, REPRODUCED),
        (Estimate(57240), {"rule": "number", "number": "5.73e4"}, DIFFERS),
        (Estimate(-2192.894), {"rule": "number", "number": "-2192.89"}, REPRODUCED),
        (Estimate(2.4), {"rule": "about", "number": "2"}, REPRODUCED),
        (around(55, 0.001), {"rule": "about", "number": "60"}, REPRODUCED),
        (around(50, 0.001), {"rule": "about", "number": "60"}, DIFFERS),
        (around(60, 0.5), {"rule": "about", "number": "60"}, INCONCLUSIVE),  # spot on, by luck
        (around(45, 0.1), {"rule": "about", "number": "60"}, INCONCLUSIVE),  # one chain could give 54
        (share(2, 200), {"rule": "between", "range": (-math.inf, 0.07)}, REPRODUCED),
        (share(12, 200), {"rule": "between", "range": (-math.inf, 0.07)}, INCONCLUSIVE),
        (share(60, 200), {"rule": "between", "range": (-math.inf, 0.07)}, DIFFERS),
        (RHat(math.inf, 10), {"rule": "between", "range": (1.01, math.inf)}, REPRODUCED),
        (RHat(1.012, 10), {"rule": "between", "range": (1.01, math.inf)}, INCONCLUSIVE),
        (RHat(0.99999, 10), {"rule": "between", "range": (1.01, math.inf)}, DIFFERS),
        (stuck(), {"rule": "about", "number": "0.000002"}, INCONCLUSIVE),
    ],
)
def test_a_number_needs_evidence_either_way(ours, fields, expected):
    assert verdict(ours, **fields) == expected


@pytest.mark.parametrize(
    ("a", "b", "ranking", "similar"),
    [
        (around(12, 0.05), around(10, 0.05), REPRODUCED, REPRODUCED),
        (around(10, 0.05), around(12, 0.05), DIFFERS, REPRODUCED),
        (around(50, 0.2), around(10, 0.2), REPRODUCED, DIFFERS),
        (around(12, 1.5), around(10, 1.5), INCONCLUSIVE, INCONCLUSIVE),
        (around(10, 1.5), around(30, 1.5), INCONCLUSIVE, INCONCLUSIVE),
        (counts(*[100] * 8, 30000, 50000, kind=MeasureKind.POSITIVE), counts(*[1] * 10), REPRODUCED, DIFFERS),
        (counts(1, 1, 1), counts(1, 1, 1), INCONCLUSIVE, REPRODUCED),
        (
            counts(*range(50, 60), kind=MeasureKind.COUNT),
            counts(*[0] * 10, kind=MeasureKind.COUNT),
            REPRODUCED,
            DIFFERS,
        ),
        (counts(0, 0, kind=MeasureKind.COUNT), counts(0, 0, kind=MeasureKind.COUNT), INCONCLUSIVE, INCONCLUSIVE),
        (share(0, 200), share(190, 200), DIFFERS, DIFFERS),
        (Unknown(), around(10, 0.05), INCONCLUSIVE, INCONCLUSIVE),
        (stuck(2e-5), stuck(2e-6), INCONCLUSIVE, INCONCLUSIVE),
        (stuck(2e-6), stuck(2e-6), INCONCLUSIVE, INCONCLUSIVE),
        (Ess(1.5e-4, 1e-6, 10), stuck(), INCONCLUSIVE, INCONCLUSIVE),  # barely agreeing is not clearly better
        (Ess(0.01, 1e-4, 10), stuck(), REPRODUCED, DIFFERS),
        (stuck(1e-5, 1e-2), Ess(1e-3, 1e-5, 10), INCONCLUSIVE, INCONCLUSIVE),  # all but one chain may be fine
    ],
)
def test_a_comparison_needs_evidence_either_way(a, b, ranking, similar):
    assert (verdict(a, b, **RANKING), verdict(a, b, **SIMILAR)) == (ranking, similar)


@pytest.mark.parametrize(
    ("ours", "fields", "expected"),
    [
        (counts(*[3] * 4, *[1] * 16), {"number": "3"}, REPRODUCED),
        (counts(*[3] * 3, *[1] * 17), {"number": "3"}, INCONCLUSIVE),
        (counts(*[2, 4] * 10), {"number": "3"}, INCONCLUSIVE),  # inside our range, but never seen
        (counts(*[2] * 20), {"number": "3"}, INCONCLUSIVE),
        (counts(*[5] * 20), {"number": "1"}, DIFFERS),
        (counts(*range(5000, 5020), kind=MeasureKind.COUNT), {"range": (1, 100)}, DIFFERS),
        (share(3998, 4000), {"range": (1, 1)}, REPRODUCED),
        (share(3920, 4000), {"range": (1, 1)}, INCONCLUSIVE),
        (share(3600, 4000), {"range": (1, 1)}, DIFFERS),
        (share(10, 200), {"range": (0.03, 0.07)}, REPRODUCED),
        (share(2, 200), {"range": (0.03, 0.07)}, INCONCLUSIVE),
        (share(28, 200), {"range": (0.03, 0.07)}, INCONCLUSIVE),
        (share(50, 200), {"range": (0.03, 0.07)}, DIFFERS),
        (Unknown(), {"number": "3"}, INCONCLUSIVE),
    ],
)
def test_a_single_run_needs_evidence_either_way(ours, fields, expected):
    assert verdict(ours, rule="repeats", **fields) == expected


def test_intervals_and_chances_are_the_textbooks():
    assert around(1, 1).interval(0.025)[1] == pytest.approx(math.exp(2.2622 / math.sqrt(10)), rel=1e-4)
    assert share(3, 20).interval(0.025) == pytest.approx(stats.binomtest(3, 20).proportion_ci())
    assert share(3960, 4000).chance(1, 1).value == pytest.approx(0.99**200)
    fisher = stats.fisher_exact([[14, 186], [30, 170]], alternative="less").pvalue
    assert share(30, 200).p_value(0.03, 0.07) == pytest.approx(fisher)
    assert Ratio.of(around(6, 1), Estimate(2)).interval(0.025) == pytest.approx(around(3, 1).interval(0.025))


def test_a_claim_with_many_comparisons_needs_more_to_differ():
    pair = around(10, 0.1), around(12.8, 0.1)
    assert verdict(*pair, **RANKING) == DIFFERS
    assert verdict(*pair, **RANKING, cases=tuple(range(20))) == INCONCLUSIVE


NOISES = {
    "lognormal": lambda rng: rng.lognormal(0, 1, 10),
    "heavy-tailed": lambda rng: np.exp(rng.standard_t(2, 10)),
    "skewed": lambda rng: rng.chisquare(1, 10),
    "sometimes stuck": lambda rng: rng.lognormal(0, 0.2, 10) * np.where(rng.random(10) < 0.3, 100, 1),
}


@pytest.mark.parametrize("noise", NOISES)
def test_noise_alone_rarely_ranks_two_samplers(noise):
    rng = np.random.default_rng(1)
    found = Counter(
        verdict(*(Mean.of(NOISES[noise](rng), MeasureKind.POSITIVE) for _ in "ab"), **RANKING) for _ in range(300)
    )
    assert found[REPRODUCED] <= stats.binom.isf(0.01, 300, 0.025)
    assert found[DIFFERS] <= stats.binom.isf(0.01, 300, 0.0005)


@pytest.mark.parametrize(
    ("fields", "truth", "fewest", "most"),
    [(SIMILAR, 2, 0, 11), (SIMILAR, 1, 190, 200), (RANKING, 2, 190, 200)],
)
def test_a_ratio_on_the_edge_rarely_passes_and_a_clear_one_nearly_always(fields, truth, fewest, most):
    rng = np.random.default_rng(2)
    found = Counter(
        verdict(*(Mean.of(size * rng.lognormal(0, 0.3, 10), MeasureKind.POSITIVE) for size in (truth, 1)), **fields)
        for _ in range(200)
    )
    assert fewest <= found[REPRODUCED] <= most
    assert found[DIFFERS] <= 1


@pytest.mark.parametrize("rule", ["about", "repeats"])
def test_a_paper_that_ran_our_own_sampler_once_is_hardly_ever_faulted(rule):
    rng = np.random.default_rng(3)
    found = Counter(
        verdict(Mean.of(rng.lognormal(5, 1, 20), MeasureKind.POSITIVE), rule=rule, number=f"{rng.lognormal(5, 1):.1f}")
        for _ in range(300)
    )
    assert found[DIFFERS] <= 1


def test_the_intervals_of_an_ess_cover_the_truth_whether_or_not_the_chains_agree():
    rng, draws, missed, disagreed = np.random.default_rng(4), 2000, 0, 0
    for correlation in [0.5, 0.9] * 50:  # the second puts R-hat at its limit
        chains = signal.lfilter([1], [1, -correlation], rng.standard_normal((10, draws + 100)))[:, 100:]
        found = mixing(chains)
        ess = Ess(found.relative_ess, found.error, 10)
        if found.r_hat > 1.01:
            ess, disagreed = EssOfDisagreeingChains(found.relative_ess, found.error, 10, draws), disagreed + 1
        low, high = ess.interval(0.025)
        missed += not low <= (1 - correlation) / (1 + correlation) <= high
    assert disagreed > 10
    assert missed <= stats.binom.isf(0.01, 100, 0.05)


def test_chains_that_differ_in_spread_alone_are_not_held_to_the_ceiling():
    chains = np.random.default_rng(5).standard_normal((10, 2000)) * np.linspace(1, 3, 10)[:, None]
    found = mixing(chains)
    assert found.r_hat > 1.01  # by its folded half, although the draws are independent
    ess = EssOfDisagreeingChains(found.relative_ess, found.error, 10, 2000)
    assert verdict(Ess(0.5, 0.01, 10), ess, **RANKING) == verdict(ess, Ess(0.5, 0.01, 10), **RANKING) == INCONCLUSIVE


def judged(values, **fields):
    def label(item):
        return "" if item is None else LABELS.get(item, f"κ = {item}")

    return judge(claim(**fields), lambda quantity: values[quantity.sampler, quantity.at], LABELS, label)


def test_counts_support_a_claim_about_time_but_cannot_contradict_it():
    slow, fast = around(17, 0.01), around(11, 0.01)
    fields = RANKING | {"of_time": True}
    assert judged({("a", None): slow, ("b", None): fast}, **fields).verdict == REPRODUCED
    assert judged({("a", None): fast, ("b", None): slow}, **fields).verdict == INCONCLUSIVE


@pytest.mark.parametrize(
    ("a", "b", "fields", "reason"),
    [
        (around(12, 0.5), around(10, 0.5), RANKING, "too few draws"),
        (around(10, 0.5), around(12, 0.2), RANKING, "too few draws"),  # to fault it
        (stuck(), stuck(), RANKING, "too few draws"),
        (Unknown(), around(10, 0.05), RANKING, "too few draws"),
        (around(10.05, 0.1), around(10, 0.1), RANKING, "near the threshold"),
        (around(20.1, 0.1), around(10, 0.1), SIMILAR, "near the threshold"),
        (around(11, 0.01), around(17, 0.01), RANKING | {"of_time": True}, "not decided by counts"),
        (around(10, 0.5), around(12, 0.2), RANKING | {"of_time": True}, "not decided by counts"),
        (around(12, 0.5), around(10, 0.5), RANKING | {"of_time": True}, "too few draws"),
        (around(17, 0.01), around(11, 0.01), RANKING, ""),
        (around(11, 0.01), around(17, 0.01), RANKING, ""),
    ],
)
def test_an_inconclusive_claim_and_no_other_says_why_it_is_open(a, b, fields, reason):
    found = judged({("a", None): a, ("b", None): b}, **fields)
    assert (found.why_open, found.verdict == INCONCLUSIVE) == (reason, bool(reason))


def test_notes_are_sentences_that_name_samplers_and_cases():
    values = {("b", at): around(10, 0.05) for at in (50, 100, 150, 200)}
    values |= {("a", 50): around(20, 0.05), ("a", 100): around(5, 0.05)}
    values |= {("a", 150): around(10, 1), ("a", 200): around(10, 1)}
    fields = RANKING | {"cause": "Blame {c}.", "note": "Mind {a}."}
    assert judged(values, **fields, cases=(50, 100, 150, 200)).note == (
        "It holds at κ = 50. At κ = 100, the relative ESS for B is 2.00 (1.90 to 2.10) times that for A. "
        "At κ = 150 and 200, our error is too wide to rank A against B. Blame C. Mind A."
    )
    assert judged({("a", None): stuck(), ("b", None): stuck()}, **fields).note == (
        "The chains disagree for A and B, which leaves the comparison open. Mind A."
    )
    assert judged({(None, None): counts(*[3] * 3, *[1] * 17)}, rule="repeats", number="3").note == (
        "This came true in 3 of our 20 repeats, a chance of 15% (3% to 38%), where we ask for over 5%."
    )


def test_a_note_says_when_a_ranking_rests_on_a_ceiling():
    values = {("a", None): Ess(0.01, 1e-4, 10), ("b", None): stuck()}
    found = judged(values, **RANKING)
    assert (found.verdict, found.measure) == (REPRODUCED, "relative ESS")
    assert found.note == "The chains disagree for B, so their ESS counts only as below a ceiling."
    assert judged(values | {("b", None): Ess(1e-3, 1e-5, 10)}, **RANKING).note == ""


@pytest.mark.parametrize(("centre", "leans"), [(46, True), (53, False)])
def test_a_note_says_when_an_inconclusive_number_or_ranking_leans_against_the_claim(centre, leans):
    values = {(None, None): around(centre, 0.1), ("a", None): around(centre, 0.1), ("b", None): around(53, 0.1)}
    for found in (judged(values, rule="about", number="60"), judged(values, **RANKING)):
        assert (found.verdict, "speaks against" in found.note) == (INCONCLUSIVE, leans)


@pytest.mark.parametrize(
    ("factor", "ending"),
    [(2, "may or may not be within a factor of 2."), (2.3, "before faulting one."), (4, "times that for B.")],
)
def test_a_note_tells_a_doubtful_similarity_from_an_unlikely_or_a_false_one(factor, ending):
    assert judged({("a", None): around(factor, 0.1), ("b", None): around(1, 0.1)}, **SIMILAR).note.endswith(ending)


@pytest.mark.parametrize(
    ("estimate", "text", "cells"),
    [
        (around(8233, 1.3), "8,000 (3,000 to 21,000)", ("8000", "3700")),
        (around(15.7123, 0.002), "15.71 (15.69 to 15.73)", ("15.71", "0.011")),
        (around(2.345e-6, 0.1), "2.35e-6 (2.18e-6 to 2.52e-6)", ("2.35e-6", "7.9e-08")),
        (share(200, 200), "1.000 (0.982 to 1.000)", ("1.000", "0.0046")),
        (around(0.00996, 0.5), "0.010 (0.007 to 0.014)", ("0.010", "0.0017")),
        (Estimate(1228800), "1,228,800", ("1228800", "0")),
        (Estimate(-2192.6481), "−2,192.65", ("-2192.65", "0")),
        (stuck(), "below 0.0002 (the chains disagree)", ("2e-06*", "nan")),
    ],
)
def test_values_have_only_the_digits_that_their_error_supports(estimate, text, cells):
    assert (with_interval(estimate), number_and_error(estimate)) == (text, cells)
