"""Geodesic MALA with a bounded drift. It keeps the gradient at x from one step to the next."""

import numpy as np


def tangent(v, x):
    return v - (v * x).sum() * x


def kick(gradient, stepsize, max_drift):
    """Half a step's change of velocity, which moves the proposal by at most max_drift radians."""
    drift = stepsize**2 / 2 * np.sqrt((gradient**2).sum())
    return stepsize / 2 * gradient / max(1.0, drift / max_drift)


def first_gradient(target, x):
    return tangent(target.gradient(x), x)


def step(target, x, log_p, stepsize, rng, state=first_gradient, max_drift=0.5):
    noise = tangent(rng.standard_normal(x.size), x)
    v = noise + kick(state, stepsize, max_drift)
    speed = np.sqrt((v**2).sum())
    cos, sin = np.cos(stepsize * speed), np.sin(stepsize * speed)
    y = cos * x + sin / speed * v
    y /= np.sqrt((y**2).sum())  # or rounding errors would grow through the kept gradient
    log_p_y, gradient = target.log_prob(y), tangent(target.gradient(y), y)
    noise_back = cos * v - sin * speed * x + kick(gradient, stepsize, max_drift)
    if log_p_y - log_p + (noise**2 - noise_back**2).sum() / 2 > -rng.standard_exponential():
        state[:] = gradient
        return y, log_p_y
    return x, log_p
