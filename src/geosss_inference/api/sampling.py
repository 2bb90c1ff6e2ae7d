"""Many chains at once, as a result that ArviZ takes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import whole_number
from geosss.samplers.base import Report
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.chain import Chain, Draws
from geosss.samplers.threads import warm_up_together
from geosss_inference.api.arguments import read_problem, start_chains
from geosss_inference.api.convergence import Goal, draw_to_goal
from geosss_inference.api.inference_data import for_arviz, import_arviz
from geosss_inference.api.progress import showing
from geosss_inference.api.recording import Recording, thinned
from geosss_inference.api.symptoms import fault_of_draws, symptoms_of_mixing, symptoms_of_quantities, warn_of
from geosss_inference.spaces.base import Space
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.gradient_check import symptoms_of_gradient
from geosss_inference.user_code.quantities import Quantities


def sample(
    target: Any,
    method: str | Callable[..., Any] = "adaptive",
    draws: int = 1000,
    warmup: int | None = None,
    chains: int = 4,
    init: Any = None,
    seed: Seed = None,
    dim: int | None = None,
    gradient: Callable[[Array], ArrayLike] | None = None,
    progress: bool | None = None,
    args: tuple[Any, ...] = (),
    options: Mapping[str, Any] | None = None,
    space: Mapping[str, Space] | None = None,
    quantities: Mapping[str, Callable[..., ArrayLike]] | None = None,
    ess: int | None = None,
) -> Any:
    """Sample a density on the unit sphere, or with `space` a model of several parameters.

    By default it searches for the modes, and draws on until the chains have converged. After Ctrl-C, the
    KeyboardInterrupt has the draws so far as its `result`.

    Args:
        target: a function that returns log p, an object with `log_prob` or `logpdf`, or a built-in target.
        method: "adaptive" or "shrink". For one unit vector also "reject", "rwmh", "mixture_mh", "hmc", "tempering",
            "exact", or a step function.
        draws: the draws to keep from each chain. A run that goes on for longer is thinned to them.
        warmup: the steps of each chain in which the method tunes itself, and which are discarded. For "adaptive" it
            is the most that it may take after its search. For others the default is a tenth of the draws, and at
            least 500, or more for a method with a step size or a ladder.
        chains: the number of chains. With a compiled density they run in parallel.
        init: one start, or one for each chain. "adaptive" searches from each, as well as from random points.
            With `space`, a start is a dict with any of its keys.
        seed: fixes the result, whatever the number of processors.
        dim: the length of x, where neither the target nor `init` gives it.
        gradient: the gradient of log p in the ambient space, for HMC.
        progress: whether to show a bar. By default, on long runs in a terminal or notebook.
        args: passed to the density and its gradient, after x. Each thread has its own copy of a writable array.
        options: the method's own, such as {"n_steps": 20} for "hmc". "adaptive" has "screen", the most random points
            that its search looks at.
        space: each parameter's name and space, such as {"mu": gs.Sphere(3), "kappa": gs.Positive()}.
            The density takes them in this order, and then `args`. It needs no Jacobian.
        quantities: named functions of one draw's parameters, without `args`. They join the posterior,
            and convergence is judged on them and log p, in place of the parameters.
        ess: the least bulk ESS to reach, over all chains, with R-hat under 1.01. For "adaptive" it is by default 400,
            or a tenth of the kept draws if that is less. Other methods draw on only if it is given, and 0 never does.

    Returns:
        The installed ArviZ's container, with `posterior["x"]` of shape (chain, draw, dim) or each parameter of
        `space`. Its `sample_stats` has "lp", "n_evals", "thin", and what the method reports of each draw or chain,
        such as "mode". `sample_stats.attrs["warnings"]` has the text of the run's warnings.
    """
    name = method if isinstance(method, str) else getattr(method, "__name__", "own")
    goal = Goal.checked(chains, draws, ess, is_adaptive=method == "adaptive")
    if not isinstance(options, Mapping | None):
        raise TypeError(f"options must be a dict, such as {{'stepsize': 0.05}}, not {options!r}")
    problem = read_problem(target, space, init, goal.chains, dim, gradient, args)
    sampler = make_sampler(method, problem.target, **(options or {}))
    warmup = sampler.default_warmup(goal.draws, problem.target) if warmup is None else whole_number(warmup, "warmup", 0)
    runs, derived = start_chains(problem, sampler, goal.chains, goal.draws * goal.stride, seed, args, quantities)
    warn_of(early := [*problem.warnings, *_symptoms_of_gradient(runs, method, gradient)])
    import_arviz()  # if that fails, it should before the work is done

    recording, attributes = Recording(runs, goal.draws * goal.stride), {"method": name, "warmup": warmup}
    try:
        with showing(progress) as observer, np.errstate(all="ignore"):
            for run in runs:
                run.progress = observer
            warm_up_together(runs, warmup)
            late = list(draw_to_goal(recording, goal, derived, name))
        kept = thinned(recording.so_far, goal.stride)
        report, values = sampler.report([run.kernel for run in runs]), derived(kept.x)
        late = [*report.warnings, *_symptoms_of_run(recording, goal, name, values, late)]
    except KeyboardInterrupt as interruption:
        _attach_draws(interruption, recording, derived, attributes)
        raise
    warn_of(late)
    return _result(runs, kept, recording.thin * goal.stride, values, report, attributes, [*early, *late])


def _symptoms_of_gradient(chains: Sequence[Chain], method: Any, gradient: Any) -> Iterator[str]:
    is_used = gradient is not None or (isinstance(method, str) and METHODS[method].needs_gradient)
    if is_used and isinstance(chains[0].target, FunctionTarget):
        yield from symptoms_of_gradient(chains[0].target, [chain.x for chain in chains])


def _symptoms_of_run(
    recording: Recording, goal: Goal, method: str, quantities: Mapping[str, Array], unconverged: Sequence[str]
) -> Iterator[str]:
    chain = recording.chains[0]
    if fault := fault_of_draws(recording.so_far, chain.target):
        yield fault  # which explains whatever else seems wrong
        return
    yield from symptoms_of_quantities(quantities)
    yield from unconverged
    if not (goal.ess or chain.sampler.is_exact):
        yield from symptoms_of_mixing(recording.so_far, chain.target, method, quantities)


def _attach_draws(
    interruption: KeyboardInterrupt, recording: Recording, quantities: Quantities, attributes: Mapping[str, Any]
) -> None:
    """Give the interruption the attribute `result`, which is None if no chain has left warm-up."""
    chains, draws, result = recording.chains, recording.so_far, None
    if recording.filled:
        report, values = chains[0].sampler.report([chain.kernel for chain in chains]), quantities(draws.x, warns=False)
        warning = "the run was interrupted, so these draws have not been checked"
        result = _result(chains, draws, recording.thin, values, report, attributes, [warning])
        interruption.add_note(
            f"The {recording.filled:,} draws of each chain so far are this exception's `result`. At a prompt or in a "
            "notebook, that is sys.last_value.result"
        )
    interruption.result = result  # type: ignore[attr-defined]


def _result(
    chains: Sequence[Chain],
    draws: Draws,
    thin: int,
    quantities: Mapping[str, Array],
    report: Report,
    attributes: Mapping[str, Any],
    warnings: Sequence[str],
) -> Any:
    space = chains[0].target.space
    by_chain = {"acceptance_rate": draws.accepted.mean(axis=1), "thin": np.full(len(chains), thin), **report.statistics}
    if chains[0].stepsize:
        by_chain["step_size"] = np.array([chain.stepsize for chain in chains])
    with np.errstate(all="ignore"):
        by_draw = {name: statistic(draws.x) for name, statistic in report.of_draws.items()}
    by_draw |= {name: np.broadcast_to(values[:, None], draws.log_p.shape) for name, values in by_chain.items()}
    statistics = {"lp": draws.log_p, "n_evals": draws.evaluations, **by_draw}
    result = for_arviz({**space.split(draws.x), **quantities}, space.axis_names, statistics, attributes)
    result.sample_stats.attrs.update(report.statistics, warnings="\n".join(warnings))
    if searched := sum(chain.warmup_evaluations for chain in chains):
        result.sample_stats.attrs["warmup_evaluations"] = searched
    return result
