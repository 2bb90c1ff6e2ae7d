"""`gs.sample`, which runs several chains and returns their draws for ArviZ."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import whole_number
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.chain import Chain
from geosss.samplers.threads import warm_up_together
from geosss_inference.api.arguments import read_problem, start_chains
from geosss_inference.api.convergence import Goal, draw_to_goal
from geosss_inference.api.faults import error_in_draws
from geosss_inference.api.flats import suspicion_of_floor
from geosss_inference.api.inference_data import import_arviz
from geosss_inference.api.progress import showing
from geosss_inference.api.recording import Recording
from geosss_inference.api.results import Outcome, Outputs
from geosss_inference.api.symptoms import symptoms_of_mixing, symptoms_of_quantities, warn_of
from geosss_inference.spaces.base import Space
from geosss_inference.user_code.called_density import take_failures
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.gradient_check import symptoms_of_gradient

_INTERRUPTED = "the run was interrupted, so these draws have not been checked"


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
    coords: Mapping[str, ArrayLike] | None = None,
    dims: Mapping[str, Sequence[str]] | None = None,
    log_likelihood: Callable[..., ArrayLike] | None = None,
) -> Any:
    """Sample a density on the unit sphere, or with `space` a model of several parameters.

    By default it searches for the modes, and draws on until the chains have converged. If the draws prove to be wrong,
    it raises an error that has them as its `result`. So does the KeyboardInterrupt after Ctrl-C.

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
        coords: the labels along named axes, as in ArviZ, such as {"site": names}.
        dims: the names of the axes of parameters, of quantities and of "log_likelihood", as in ArviZ, such as
            {"direction": ["site", "xyz"]}.
        log_likelihood: a function that takes what the density takes, and returns one value for each observation.
            Its values at the draws are the result's group `log_likelihood`, which `az.loo` and `az.compare` need.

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
    outputs_for = functools.partial(
        Outputs.checked, quantities=quantities, log_likelihood=log_likelihood, dims=dims, coords=coords
    )
    runs, outputs = start_chains(problem, sampler, goal, seed, outputs_for)
    warn_of(early := [*problem.warnings, *_symptoms_of_gradient(runs, method, gradient)])
    import_arviz()  # if that fails, it should before the work is done

    recording, attributes = Recording(runs, goal.draws * goal.stride), {"method": name, "warmup": warmup}
    try:
        with _interrupts_unwrapped(), showing(progress) as observer, np.errstate(all="ignore"):
            for run in runs:
                run.progress = observer
            warm_up_together(runs, warmup)
            _take_failures(runs)  # a search may land on one singular point, which has no mass
            unconverged = list(draw_to_goal(recording, goal, outputs.quantities, name))
        error = error_in_draws(recording.so_far, problem.target, _take_failures(runs))
        outcome = Outcome(recording, goal.stride, outputs)
        late = [] if error else list(_symptoms_of_run(recording, goal, name, outcome, unconverged))
    except KeyboardInterrupt as interruption:
        so_far = Outcome(recording, 1, outputs, is_complete=False) if recording.filled else None
        _attach(interruption, so_far.result(attributes, [_INTERRUPTED]) if so_far else None)
        raise
    if error:
        _attach(error, outcome.result(attributes, [*early, f"these draws are wrong: {error}"]))
        raise error
    warn_of(late)
    return outcome.result(attributes, [*early, *late])


@contextlib.contextmanager
def _interrupts_unwrapped() -> Iterator[None]:
    """Raise Ctrl-C as itself. If it arrives while Numba enters its object mode, it comes as a SystemError's cause."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise


def _take_failures(chains: Sequence[Chain]) -> list[Array]:
    return [x for chain in chains for x in take_failures(chain.density)]


def _symptoms_of_gradient(chains: Sequence[Chain], method: Any, gradient: Any) -> Iterator[str]:
    is_used = gradient is not None or (isinstance(method, str) and METHODS[method].needs_gradient)
    if is_used and isinstance(chains[0].target, FunctionTarget):
        yield from symptoms_of_gradient(chains[0].target, [chain.x for chain in chains])


def _symptoms_of_run(
    recording: Recording, goal: Goal, method: str, outcome: Outcome, unconverged: Sequence[str]
) -> Iterator[str]:
    chain, draws = recording.chains[0], recording.so_far
    yield from outcome.report.warnings
    if suspicion := suspicion_of_floor(draws):
        yield suspicion
    yield from symptoms_of_quantities(outcome.quantities)
    yield from unconverged
    if not (goal.ess or chain.sampler.is_exact):
        yield from symptoms_of_mixing(draws, chain.target, method, outcome.quantities)


def _attach(exception: BaseException, result: Any) -> None:
    """Give the exception the attribute `result`, which is None if no chain has left warm-up."""
    exception.result = result  # type: ignore[attr-defined]
    if result is not None:
        exception.add_note(
            f"The {result.posterior.sizes['draw']:,} draws of each chain so far are this exception's `result`. At a "
            "prompt or in a notebook, that is sys.last_value.result"
        )
