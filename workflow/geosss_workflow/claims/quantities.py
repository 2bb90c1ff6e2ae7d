"""Our value of anything that a claim speaks of, with its standard error."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.measures import R_HAT_LIMIT, total_variation
from geosss_workflow.results import Run

# The paper's single runs, repeated: each name stands for the chains of several jobs.
_POOLS = {
    "mixture_runs": ("mixture_by_kappa/kappa=100", "mixture_repeats/fixed"),
    "registration_runs": ("registration/fixed", "registration_repeats/fixed"),
    "bingham_d10_runs": ("bingham_d10/fixed", "bingham_d10_repeats/fixed"),
    "bingham_d50_runs": ("bingham_d50/fixed", "bingham_d50_repeats/fixed"),
}
_BASELINES = {"mixture_runs": "mixture"}
_RUNS_AN_EXPERIMENT = 200  # of the registration


class NotChecked(Exception):
    """This run cannot judge a claim, for the reason given."""


class Estimate(NamedTuple):
    value: float
    error: float = 0.0
    repeats: Array | None = None
    unreliable: bool = False  # an ESS of chains that disagree


def _mean(values: Array) -> Estimate:
    return Estimate(float(values.mean()), float(values.std(ddof=1) / math.sqrt(values.size)), values)


# For each variant and chain.
_OF_CHAINS: dict[str, Callable[[dict[str, Any]], Array]] = {
    "evaluations": lambda s: s["evaluations"] / s["steps"],
    "rejections": lambda s: s["evaluations"] / s["steps"] - 1,
    "rejections_with_burnin": lambda s: (
        (s["evaluations"] + s["burnin_evaluations"] - s["about"]["burnin"]) / s["steps"] - 1
    ),
    "modes_visited": lambda s: np.count_nonzero(s["mode_counts"], axis=-1),
    "best_alpha": lambda s: np.array([[variant["alpha"]] for variant in s["about"]["variants"]]) + 0 * s["steps"],
    "leaps": lambda s: (
        s["jump_counts"][..., s["jump_counts"].shape[-1] // 3 :].sum(axis=-1) / s["jump_counts"].sum(axis=-1)
    ),
    "hops": lambda s: np.rint(s["hopping"] * (s["steps"] - 1)),
}


class Quantities:
    """Called with "study[@value] sampler measure", "grid measure", or a ratio "a / b"."""

    def __init__(
        self,
        runs: Iterable[Run],
        baselines: Iterable[dict[str, Any]],
        survey: dict[str, Any],
        departures: Mapping[str, str],
    ) -> None:
        self._runs = {f"{run.study}/{run.setting}/{run.sampler}": run for run in runs}
        self._baselines = {baseline["about"]["study"]: baseline for baseline in baselines}
        self._departures = departures
        self._grid = survey and survey | {
            "target_points": len(survey["target"]),
            "source_points": len(survey["source"]),
            "matched_share": np.mean(survey["responsibilities"] >= 0.5),
        }

    def __call__(self, name: str) -> Estimate:
        if " / " in name:
            top, bottom = map(self, name.split(" / "))
            ratio = top.value / bottom.value
            return Estimate(ratio, math.hypot(top.error, ratio * bottom.error) / bottom.value)
        if name.startswith("grid "):
            if "grid" in self._departures or not self._grid:
                raise NotChecked(self._departures.get("grid", "the run has no grid"))
            return Estimate(float(self._grid[name.split()[1]]))

        place, sampler, measure = name.split()
        study, _, value = place.partition("@")
        parameter = "dim" if study.endswith("_dim") else "kappa"
        settings = _POOLS.get(study, [f"{study}/{f'{parameter}={value}' if value else 'fixed'}"])
        runs = [self._run(f"{setting}/{sampler}") for setting in settings]
        if measure == "ess":
            return Estimate(
                float(runs[0]["relative_ess"]),
                float(runs[0]["ess_error"]),
                None,
                runs[0]["r_hat"] > R_HAT_LIMIT,
            )
        if measure.startswith("success"):
            return _success(runs, measure)
        return _mean(np.concatenate([self._of_chains(run, measure, _BASELINES.get(study, study)) for run in runs]))

    def _run(self, key: str) -> Run:
        if key in self._departures or key not in self._runs:
            raise NotChecked(self._departures.get(key, f"the run has no {key}"))
        return self._runs[key]

    def _of_chains(self, run: Run, measure: str, baseline: str) -> Array:
        try:
            if measure == "marginal_error":
                exact = self._baselines[baseline]
                if (
                    any(exact["about"][key] != run.job[key] for key in ("target", "coordinate"))
                    or exact["marginals"].shape[1] != run["marginal_counts"].shape[2]
                ):
                    raise NotChecked(f"the exact marginal is for other settings than {run.study} has")
                values = total_variation(run.all["marginal_counts"][:, :, 0], exact["marginals"][0])
            else:
                values = _OF_CHAINS[measure](run.all) if measure in _OF_CHAINS else run.all[measure]
        except KeyError as missing:
            raise NotChecked(f"{run.study} did not measure {missing.args[0]}") from None
        # As in the paper, each run of mixture-MH is taken at the α that gave it the lowest KL.
        variants = run.all["mode_kl"].argmin(axis=0) if "mode_kl" in run else run.all["best"]
        return np.asarray(values[variants, np.arange(values.shape[1])], dtype=float)


def _success(runs: list[Run], measure: str) -> Estimate:
    first = np.concatenate([run["success"] for run in runs])
    if measure == "successes_for_cost":
        # A chain that fails has spent its evaluations too. The error is the delta method's for a ratio.
        succeeded = np.isfinite(first[:, 1])
        spent = np.where(succeeded, first[:, 1], np.concatenate([run["evaluations"] for run in runs])) / 1000
        rate = succeeded.sum() / spent.sum()
        return Estimate(float(rate), _mean(succeeded - rate * spent).error / spent.mean())
    succeeded = first[:, 0] <= int(measure.removeprefix("success_by_"))
    return _mean(succeeded.astype(float))._replace(repeats=succeeded.reshape(-1, _RUNS_AN_EXPERIMENT).mean(axis=1))
