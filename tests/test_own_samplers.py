import functools
import runpy
import types

import numba
import numpy as np
import pytest

import geosss as gs
from geosss.samplers.chain import Chain, make_rng
from geosss_inference.user_code import own_sampler as own
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.own_sampler import SlowStepWarning, own_sampler

import steps
from conftest import ROOT

WALK = runpy.run_path(str(ROOT / "examples" / "geodesic_walk.py"))["step"]
MALA = runpy.run_path(str(ROOT / "examples" / "geodesic_mala.py"))["step"]
PEAK = gs.VonMisesFisher([0, 0, 20])
PLAIN = FunctionTarget(lambda x: 20 * x[2], lambda x: np.array([0, 0, 20.0]), 3)  # nothing is compiled for it


def start_chain(step, target=PLAIN, **options):
    return Chain(own_sampler(step, target, **options), target, [0.6, 0, 0.8], make_rng(0))


def warnings_of(step, warmup=0, **options):
    chain = start_chain(step, **options)
    chain.burn_in(warmup)
    chain.run(5)
    return chain.sampler.report([chain.kernel]).warnings


def no_counts(target, x, size):
    return np.zeros(size), np.zeros(1)


def counting(target, x, log_p, stepsize, rng, warming_up, state=no_counts, *, size=2, weights=(1.0, 1.0), mode="stay"):
    state[0][1 if warming_up else 0] += weights[1]
    state[1][0] = size
    if mode == "stay":
        return x, log_p
    cos = np.sqrt(1 - stepsize**2)
    x[0], x[2] = cos * x[0] + stepsize * x[2], cos * x[2] - stepsize * x[0]
    return x, log_p


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("target", [PEAK, PLAIN], ids=["compiled", "plain"])
def test_each_chain_has_its_state_and_knows_of_warm_up(target):
    sampler = own_sampler(counting, target, size=3.0, weights=[0, 2], mode="turn")
    short, long = (Chain(sampler, target, [0.6, 0, 0.8], make_rng(0)) for _ in range(2))
    assert short.is_compiled == (target is PEAK)
    short.burn_in(10)
    short.run(7)
    with pytest.raises(ValueError, match=r"holds NaN .* step size of 1\.01.*max_stepsize"):
        long.burn_in(500)
    assert [part.tolist() for part in short.kernel.state] == [[14, 20, 0], [3]]

    # Other numbers need no other code.
    other = own_sampler(counting, target, size=2, weights=[1, 5], mode="turn")
    assert (other.kernel_class is sampler.kernel_class) == (target is PEAK)


@pytest.mark.parametrize("target", [PEAK, PLAIN], ids=["compiled", "plain"])
def test_the_evaluations_of_first_state_count_in_the_first_step(target):
    def search(seen, x):
        assert isinstance(seen, type(target))
        return seen.log_prob(np.tile(x, (50, 1))), seen.gradient(x)

    def step(target, x, log_p, stepsize, rng, state=search):
        return x, target.log_prob(x)

    assert start_chain(step, target).run(3).evaluations.tolist() == [52, 1, 1]


def test_a_state_given_as_a_value_is_copied_so_a_seed_fixes_the_draws():
    step = functools.partial(steps.adaptive_walk, state=np.ones(1))
    first, second = (start_chain(step) for _ in range(2))
    for chain in (first, second):
        chain.burn_in(50)
    np.testing.assert_array_equal(first.run(20).x, second.run(20).x)
    assert first.kernel.state[0] != step.keywords["state"][0] == 1


def test_the_example_keeps_its_gradient():
    chain = start_chain(MALA, max_drift=1)
    draws = chain.run(50)
    assert draws.evaluations.tolist() == [3] + [2] * (len(draws.x) - 1)  # the first pays for first_state
    np.testing.assert_allclose(chain.kernel.state, [0, 0, 20] - 20 * chain.x[2] * chain.x)


def test_parameters_arrive_in_the_types_of_their_defaults():
    seen = []

    def step(target, x, log_p, stepsize, rng, needed, width=2.0, count=1, scale=1, axes=(0, 1), flag=False):
        seen.extend([needed, width, count, scale, axes, flag])
        return x, log_p

    start_chain(step, needed=[1, 2], width=3, count=1e2, scale=0.5, axes=[2, 1], flag=True).run(1)
    assert repr(seen) == "[array([1., 2.]), 3.0, 100, 0.5, array([2, 1]), True]"


@pytest.mark.parametrize(
    ("step", "options", "message"),
    [
        (MALA, {"drift": 1}, "step has no option 'drift'. It has max_drift, stepsize, tune"),
        (MALA, {"state": 1}, "no option 'state'"),
        (MALA, {"max_drift": "1e-3"}, "max_drift must be a number"),
        (MALA, {"max_drift": np.nan}, "not NaN"),
        (MALA, {"stepsize": -1}, "stepsize must be above 0"),
        (counting, {"weights": [[1], [1, 2]]}, "rows of one length"),
        (lambda target, x, log_p, rng: None, {}, "takes the arguments"),
        (lambda target, x, log_p, rng, state=None: None, {}, "takes the arguments"),
        (lambda target, x, log_p, stepsize, rng, width: None, {}, "needs a value for its parameter 'width'"),
        (lambda target, x, log_p, stepsize, rng, state: None, {}, "does not say what it starts as"),
        (lambda target, x, log_p, stepsize, rng, state=0.0: None, {}, "bare number"),
        (lambda target, x, log_p, stepsize, rng: (2 * x, log_p), {}, "not of unit length"),
        (lambda target, x, log_p, stepsize, rng: (x, target.log_prob(x[:2])), {}, "length"),
        (lambda target, x, log_p, stepsize, rng: (x, target.log_prob(x * np.nan)), {}, "holds NaN"),
        (lambda target, x, log_p, stepsize, rng: (x, target.gradient(x * np.inf)), {}, "holds NaN or infinity"),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_faulty_step_or_option_is_named(step, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        start_chain(step, **options).run(1)


def test_a_step_that_never_ends_is_stopped(monkeypatch):
    def endless(target, x, log_p, stepsize, rng):
        while target.log_prob(x) > log_p - 1:
            pass

    monkeypatch.setattr(own, "_MOST_EVALUATIONS", 100)
    with pytest.raises(ValueError, match="Give its loops an end"):
        start_chain(endless).run(1)


def test_a_step_that_always_moves_is_warned_of_only_if_its_size_matters_and_tunes():
    assert "upper limit, 1000" in warnings_of(steps.stepping_out, 600)[0]
    assert not warnings_of(steps.stepping_out, 300, tune=False)
    assert not warnings_of(steps.elliptical_slice, 600)


def test_a_step_can_bound_its_own_size():
    assert start_chain(steps.pcn, stepsize=5).stepsize == 1
    assert start_chain(steps.pcn, stepsize=5, max_stepsize=0.5).stepsize == 0.5


SHARING = """
import types
import numpy as np
count, scale, history, own_rng = 0, np.ones(1), [], np.random.default_rng()
settings = types.ModuleType("settings")
settings.width = 1.0

class Tally:
    n = 0
    def add(self):
        self.n += 1

tally = Tally()

def helper():
    history.append(1)

def step(target, x, log_p, stepsize, rng, memory={}):
    global count
    %s
    return x, log_p
"""


def step_that_does(line):
    scope = {"__name__": "__main__"}
    exec(SHARING % line, scope)
    return scope["step"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("count += 1", "changes count, which all chains share"),
        ("scale[0] *= 2", "changes scale,"),
        ("helper()", "changes helper.history,"),
        ("settings.width += 1", "changes settings.width,"),
        ("tally.add()", "changes tally.n,"),
        ("memory[0] = 1", "changes memory,"),
        ("own_rng.random()", "changes own_rng,"),
        ("np.random.normal()", "global random generator"),
    ],
)
def test_a_step_that_writes_to_what_all_chains_share_is_warned_of(line, message):
    (warning,) = warnings_of(step_that_does(line))
    assert message in warning


def test_a_step_that_only_reads_what_is_shared_is_not():
    assert not warnings_of(step_that_does("np.sum(scale) + count + settings.width + tally.n + rng.random()"))


def test_a_write_to_a_global_is_warned_of_on_a_compiled_target_too():
    with pytest.warns(SlowStepWarning), pytest.warns(gs.SamplingWarning, match="all chains share"):
        gs.sample(PEAK, step_that_does("count += 1"), draws=5, warmup=0)


def test_a_compiled_step_sees_an_attribute_of_a_module_that_has_changed():
    settings = types.ModuleType("settings")

    def value():
        return settings.value

    def step(target, x, log_p, stepsize, rng):
        return x, value()

    for settings.value in (1.0, 2.0):
        chain = start_chain(step, PEAK)
        assert chain.is_compiled
        assert chain.run(1).log_p[0] == settings.value


def test_a_helper_that_the_user_compiled_is_refused_once_it_is_stale():
    width = 1.0
    helper = numba.njit(lambda: width)

    def step(target, x, log_p, stepsize, rng):
        return x, helper()

    start_chain(step).run(1)
    start_chain(step).run(1)
    width = 2.0
    with pytest.raises(ValueError, match="width has changed since Numba compiled"):
        start_chain(step)


def test_a_step_that_cannot_be_compiled_runs_with_a_warning_and_makes_the_same_chain():
    def in_python(target, x, log_p, stepsize, rng, state={"any": "object"}):  # noqa: B006
        return WALK(target, x, log_p, stepsize, rng)

    options = {"draws": 10, "warmup": 20, "chains": 1, "seed": 0}
    with pytest.warns(SlowStepWarning, match="runs in Python.*holds a dict"):
        slow = gs.sample(PEAK, in_python, **options)
    np.testing.assert_allclose(slow.posterior["x"], gs.sample(PEAK, WALK, **options).posterior["x"], atol=1e-10)
    assert np.all(slow.sample_stats["n_evals"] == 1)


def test_a_masked_parameter_keeps_its_mask():
    def masking(target, x, log_p, stepsize, rng, sizes=None):
        return WALK(target, x, log_p, sizes.sum(), rng)

    sizes = np.ma.masked_greater([1e-6, 1.0], 0.5)
    with pytest.warns(SlowStepWarning, match="masked array"):
        result = gs.sample(PEAK, masking, draws=10, warmup=0, chains=1, seed=0, options={"sizes": sizes})
    assert np.ptp(result.posterior["x"].to_numpy(), axis=1).max() < 1e-4
