"""A target's parameters cannot change once it is made, in a copy or a subclass either."""

import copy
import pickle

import numpy as np
import pytest

import geosss as gs

VMF = gs.VonMisesFisher([0, 0, 10])
UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copy_of_a_target_refuses_edits_too(duplicate):
    curved = duplicate(gs.CurvedVonMisesFisher(gs.SlerpCurve(np.eye(3)), 5))
    mixture, bingham = duplicate(gs.MixtureModel([VMF])), duplicate(gs.Bingham(np.eye(3)))
    for array in (curved.curve.knots, curved.curve.sines, mixture.weights, mixture.components[0].mu, bingham.A):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 2
    for owner, name in ((curved.curve, "knots"), (mixture.components[0], "kappa")):
        with pytest.raises(AttributeError, match="make a new one"):
            setattr(owner, name, 1)
    assert (mixture.components[0].kappa, bingham.log_prob(UP)) == (10, 1)


@pytest.mark.parametrize(
    ("base", "arguments", "name", "value"),
    [
        (gs.Bingham, [np.eye(3)], "A", 2 * np.eye(3)),
        (gs.MixtureModel, [[VMF, gs.Uniform()]], "weights", [0.9, 0.1]),
        (gs.CurvedVonMisesFisher, [gs.SlerpCurve(np.eye(3)), 5], "curve", gs.SlerpCurve(-np.eye(3))),
    ],
)
def test_a_subclass_cannot_change_a_parameter_in_silence(base, arguments, name, value):
    target = copy.deepcopy(type("Mine", (base,), {})(*arguments))
    assert target.log_prob(UP) == base(*arguments).log_prob(UP)
    setattr(target, name, value)
    for use in (target.log_prob, target.gradient, lambda x: gs.sample(target, init=x)):
        with pytest.raises(ValueError, match=f"{name} has changed since this Mine"):
            use(UP)
    target.__init__(*arguments)
    assert target.log_prob(UP) == base(*arguments).log_prob(UP)
