"""The arguments `coords`, `dims` and `log_likelihood` of gs.sample, and columns of pandas as data."""

import math

import arviz as az
import numba
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import geosss as gs

Y = np.random.default_rng(0).normal(1, 1, 30)
SITES = {"space": {"direction": gs.Sphere(3, 2)}, "draws": 10, "ess": 0, "warmup": 0, "method": "shrink", "seed": 0}


@numba.njit
def pointwise(mean, y, sd):
    return -(((y - mean) / sd) ** 2) / 2 - math.log(sd * math.sqrt(2 * math.pi))


@numba.njit
def log_prob(mean, y, sd):
    return pointwise(mean, y, sd).sum()


def fit(y, sd=1.0, **arguments):
    arguments = {"space": {"mean": gs.Real()}, "log_likelihood": pointwise, "seed": 0} | arguments
    return gs.sample(log_prob, args=(y, sd), **arguments)


def test_loo_of_a_pandas_column_is_the_exact_one_and_ranks_two_models(tmp_path):
    column = pd.Series(Y, index=[f"plot {n}" for n in range(30)])
    result = fit(column, dims={"log_likelihood": ["plot"]}, coords={"plot": column.index})
    values = result.log_likelihood["log_likelihood"].sel(plot="plot 7")
    np.testing.assert_allclose(values, stats.norm.logpdf(Y[7], result.posterior["mean"]))
    exact = stats.norm.logpdf(Y, (Y.sum() - Y) / 29, math.sqrt(1 + 1 / 29)).sum()
    loo = az.loo(result)
    assert (loo.elpd if hasattr(loo, "elpd") else loo.elpd_loo) == pytest.approx(exact, abs=0.1)
    wide = fit(column, 3.0, dims={"log_likelihood": ["plot"]}, coords={"plot": column.index})
    assert list(az.compare({"wide": wide, "right": result}).index) == ["right", "wide"]
    result.to_netcdf(tmp_path / "fit.nc")
    assert gs.load_chains(tmp_path / "fit.nc").log_likelihood["plot"][7] == "plot 7"


def test_a_column_of_text_is_named():
    with pytest.raises(TypeError, match=r"args\[0\] holds text"):
        fit(pd.Series(["1", "n/a"]))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda mean, y, sd: (y - mean).sum(), "one value for each observation"),
        (lambda mean: Y, "log_likelihood takes .* and then 2 from args"),
        (lambda mean, y, sd: y * math.nan, "log_likelihood returned NaN"),
        (lambda mean, y, sd: np.zeros(10**6), "with their log likelihood, need about 29.8 GB"),
        (Y, "log_likelihood must be a function"),
    ],
)
def test_a_bad_log_likelihood_is_refused_before_sampling(function, message, monkeypatch):
    monkeypatch.setattr("geosss.memory.available_bytes", lambda: 2**32)
    monkeypatch.delattr("geosss_inference.api.sampling.warm_up_together")
    with pytest.raises((TypeError, ValueError), match=message):
        fit(Y, log_likelihood=function)


def test_a_table_names_the_sites():
    result = gs.sample(
        lambda direction: 0.0,
        coords={"site": ["Oslo", "Rome"], "xyz": list("xyz"), "unused": [1]},
        dims={"direction": ["site", "xyz"], "height": "site"},
        quantities={"height": lambda direction: direction[:, 2]},
        **SITES,
    )
    assert {"direction[Rome, z]", "height[Oslo]"} <= set(az.summary(result, kind="stats").index)
    np.testing.assert_array_equal(result.posterior["height"], result.posterior["direction"].sel(xyz="z"))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"dims": {"direktion": ["site"]}}, "names 'direktion', but the variables are direction"),
        ({"dims": {"direction": ["a", "b", "c"]}}, "at most 2 names"),
        ({"dims": {"direction": ["chain"]}}, "has 'chain'"),
        ({"dims": {"direction": ["site", "site"]}}, "a name of its own"),
        ({"dims": {"direction": ["direction"]}}, "the name of a variable"),
        ({"dims": {"direction": ["site"], "q": ["site"]}, "quantities": {"q": sum}}, "length 3 in q, but 2"),
        ({"dims": {"direction": ["site"]}, "coords": {"site": list("abc")}}, "must list 2 labels"),
        ({"dims": {"direction": ["site"]}, "coords": {"site": ["a", "a"]}}, "repeats a label"),
        ({"dims": ["site"]}, "dims must be a dict"),
    ],
)
def test_bad_labels_are_refused_before_sampling(labels, message, monkeypatch):
    monkeypatch.delattr("geosss_inference.api.sampling.warm_up_together")
    with pytest.raises((TypeError, ValueError), match=message):
        gs.sample(lambda direction: 0.0, **SITES | labels)
