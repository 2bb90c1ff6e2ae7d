"""Samplers as researchers write them. Each is right, until `fault` puts in a mistake that is easy to make.

Faults are numbers and the arithmetic is in loops, so that each sampler compiles once, and quickly.
"""

import math

import numpy as np

import geosss as gs

(
    NONE,
    CENTRED_BRACKET,
    UNEVEN_LIMIT,
    SHRINKS_TOO_FAST,
    NO_RADIUS,
    ALWAYS_ADAPTS,
    TOO_COLD,
    NO_DEEP_FALLS,
    CLIPPED_ODDS,
    RETRIES,
    STALE_DENSITY,
    NO_FLIP,
    ONE_HEMISPHERE,
) = range(13)


def blend(a, x, b, y):
    out = np.empty(x.size)
    for i in range(x.size):
        out[i] = a * x[i] + b * y[i]
    return out


def dot(x, y):
    total = 0.0
    for i in range(x.size):
        total += x[i] * y[i]
    return total


def turn(x, v, theta):
    return blend(math.cos(theta), x, math.sin(theta), v)


def unit(x):
    return blend(1 / math.sqrt(dot(x, x)), x, 0.0, x)


def normal(dim, rng):
    out = np.empty(dim)
    for i in range(dim):
        out[i] = rng.standard_normal()
    return out


def stepping_out(target, x, log_p, stepsize, rng, limit=8, fault=NONE):
    """Neal's (2003) slice sampler along a great circle."""
    v, level = gs.tangent_direction(x, rng), log_p - rng.standard_exponential()
    low = -stepsize * (0.5 if fault == CENTRED_BRACKET else rng.random())
    high = low + stepsize
    left = limit // 2 if fault == UNEVEN_LIMIT else int(limit * rng.random())
    right = limit - 1 - left
    while left > 0 and target.log_prob(turn(x, v, low)) > level:
        low, left = low - stepsize, left - 1
    while right > 0 and target.log_prob(turn(x, v, high)) > level:
        high, right = high + stepsize, right - 1
    while True:
        theta = low + (high - low) * rng.random()
        y = turn(x, v, theta)
        log_p_y = target.log_prob(y)
        if log_p_y > level:
            return y, log_p_y
        theta = theta / 2 if fault == SHRINKS_TOO_FAST else theta
        low, high = (theta, high) if theta < 0 else (low, theta)


def lifted(x, rng, fault=NONE):
    """The point of space above x, under a standard normal prior."""
    radius = math.sqrt(2 * rng.standard_gamma(x.size / 2))
    return blend(math.sqrt(x.size) if fault == NO_RADIUS else radius, x, 0.0, x)


def elliptical_slice(target, x, log_p, stepsize, rng, fault=NONE):
    z, noise, level = lifted(x, rng, fault), normal(x.size, rng), log_p - rng.standard_exponential()
    theta = 2 * math.pi * rng.random()
    low, high = theta - 2 * math.pi, theta
    while True:
        y = unit(turn(z, noise, theta))
        log_p_y = target.log_prob(y)
        if log_p_y > level:
            return y, log_p_y
        low, high = (theta, high) if theta < 0 else (low, theta)
        theta = low + (high - low) * rng.random()


def pcn(target, x, log_p, stepsize, rng, max_stepsize=1.0, fault=NONE):
    for _ in range(2 if fault == RETRIES else 1):
        y = unit(blend(np.sqrt(1 - stepsize**2), lifted(x, rng), stepsize, normal(x.size, rng)))
        if fault == ONE_HEMISPHERE and y[0] * x[0] < 0:
            break
        log_p_y = target.log_prob(y)
        if fault == NO_DEEP_FALLS and log_p_y < log_p - 4:
            break
        log_odds = (log_p_y - log_p) * (1.05 if fault == TOO_COLD else 1.0)
        if (max(log_odds, -5.0) if fault == CLIPPED_ODDS else log_odds) > -rng.standard_exponential():
            return y, log_p if fault == STALE_DENSITY else log_p_y
    return x, log_p


def first_scale(target, x):
    return np.ones(1)


def adaptive_walk(target, x, log_p, stepsize, rng, warming_up, state=first_scale, rate=0.3, fault=NONE):
    """It learns a scale of its own."""
    y = turn(x, gs.tangent_direction(x, rng), state[0] * rng.standard_normal())
    log_p_y = target.log_prob(y)
    accepts = log_p_y - log_p > -rng.standard_exponential()
    if warming_up or fault == ALWAYS_ADAPTS:
        state[0] = min(state[0] * math.exp(0.2 * (accepts - rate)), 3.0)
    return (y, log_p_y) if accepts else (x, log_p)


def at_rest(target, x):
    return np.zeros(x.size)


def persistent_walk(target, x, log_p, stepsize, rng, state=at_rest, persistence=0.9, fault=NONE):
    """Right, but not reversible, and its velocity starts far from its distribution."""
    v = blend(persistence, state, math.sqrt(1 - persistence**2), normal(x.size, rng))
    v = blend(1.0, v, -dot(v, x), x)
    speed, heading = math.sqrt(dot(v, v)), unit(v)
    y = unit(turn(x, heading, stepsize * speed))
    log_p_y = target.log_prob(y)
    accepts = log_p_y - log_p > -rng.standard_exponential()
    heading = turn(heading, x, -stepsize * speed) if accepts else heading
    for i in range(x.size):
        state[i] = (speed if accepts or fault == NO_FLIP else -speed) * heading[i]
    return (y, log_p_y) if accepts else (x, log_p)
