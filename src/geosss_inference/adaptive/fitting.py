"""The M step of EM for one component: fit its map to weighted draws, as far as they stand out from their noise."""

from collections.abc import Iterator

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.linear_algebra import cholesky, product, row_products, transformed, triangular_inverse
from geosss_inference.adaptive.maps import REACH, Map, diagonal_map, linear_map, map_rows, stacked

_FEWEST_DRAWS = 8  # effective ones
_LOG_NOISE = 1.11  # the standard deviation of log |w|, for a standard normal w
_SURE, _SURE_CURVATURE = 9.0, 16.0  # squared standard errors, for a coefficient to count
_LEAST_GAIN = 0.05  # in log likelihood per draw, for a coordinate to be a driver
_MOST_DRIVERS = 12
_SLOPE_STEP = 0.25  # coordinates whose slopes round alike share a regression


def refit(old: Map, y: Array, shares: Array, independence: float, chooses_drivers: bool) -> Map:
    """Return the map that fits these rows of coordinates, or the old one if they cannot be fitted.

    Each row belongs to the component by its share, and is worth `independence` of an independent draw.
    """
    count = independence * shares.sum() ** 2 / np.square(shares).sum()
    if not count > _FEWEST_DRAWS:
        return old
    # These are EM's weights for Student's t, with which no far point can spoil the fit.
    weights = shares / (old.mean.size + np.square(map_rows(stacked([old]), y, to_white=True)[0]).sum(axis=1))
    weights /= weights.sum()
    if old.is_diagonal:
        new = _refit_diagonal(old, y, weights, count)
    else:
        start = _with_drivers(old, _choose_drivers(old, y, weights, count)) if chooses_drivers else old
        new = _refit_full(start, y, weights, count)
    return new if _is_sound(new) else old


def _is_sound(new: Map) -> bool:
    """Return whether the map is finite and undoes its inverse. If rounding parted them, steps would miss the target."""
    if not all(np.isfinite(field).all() for field in new):
        return False
    return new.is_diagonal or np.abs(product(new.inverse, new.factor) - np.eye(new.mean.size)).max() < 1e-6


def _mean(weights: Array, rows: Array) -> Array:
    return np.einsum("n,ni->i", weights, rows) / weights.sum()


def _shrinkage(squared_errors: Array, among: int | None = None) -> Array:
    """Return James-Stein shrinkage factors for estimates with these squared z-scores."""
    typical = np.minimum(squared_errors, _SURE).sum() / (among or squared_errors.size)
    return np.maximum(max(1 - 1.3 / (typical + 1e-300), 0.0), 1 - _SURE / (squared_errors + 1e-300))


def _shift_and_scales(shift: Array, deviations: Array, count: float) -> tuple[Array, Array]:
    """Shrink the standardised draws' mean towards 0, and their standard deviations towards one another."""
    log_ratios = np.log(deviations) - (common := np.log(deviations).mean())
    shrunk_shift = shift * _shrinkage(count * np.square(shift / deviations))
    return shrunk_shift, np.exp(common + log_ratios * _shrinkage(2 * count * np.square(log_ratios)))


def _refit_diagonal(old: Map, y: Array, weights: Array, count: float) -> Map:
    e = (y - old.mean) * old.inverse
    shift = _mean(weights, e)
    shift, scales = _shift_and_scales(shift, np.sqrt(_mean(weights, np.square(e - shift))), count)
    return diagonal_map(old.mean + old.factor[0] * shift, old.factor[0] * scales)


def _choose_drivers(old: Map, y: Array, weights: Array, count: float) -> list[int]:
    """Return the coordinates that best explain the spread and the curvature of the others' conditional residuals."""
    residuals = product(transformed(old.inverse, y - old.mean), old.inverse)
    residuals, levers = _standardised(residuals, weights), _standardised(y, weights)
    squares = _standardised(levers**2 - levers * _mean(weights, levers**3), weights)
    slopes = row_products((weights[:, None] * np.log(np.abs(residuals) + 1e-300)).T, levers.T)
    correlations = row_products((weights[:, None] * residuals).T, squares.T)
    gains = np.maximum(slopes**2 - _SURE * _LOG_NOISE**2 / count, 0)
    gains -= np.log1p(-np.clip(correlations**2 - _SURE_CURVATURE / count, 0, 1 - 1e-9)) / 2
    np.fill_diagonal(gains, 0.0)
    drivers: list[int] = []
    while len(drivers) < min(_MOST_DRIVERS, y.shape[1] - 1):
        best = int(gains.sum(axis=0).argmax())
        if not gains[:, best].sum() > _LEAST_GAIN:
            break
        drivers.append(best)
        gains = np.maximum(gains - gains[:, [best]], 0.0)
        gains[best] = 0.0
    return drivers


def _standardised(rows: Array, weights: Array) -> Array:
    rows = rows - _mean(weights, rows)
    return rows / np.sqrt(_mean(weights, np.square(rows)))


def _with_drivers(old: Map, drivers: list[int]) -> Map:
    """Return the map's linear part, made triangular so that its first w are those of these coordinates."""
    if set(drivers) == set(old.drivers):
        return old
    order = np.array([*drivers, *(i for i in range(old.mean.size) if i not in drivers)])
    root, inverse_root = cholesky(row_products(old.factor[order], old.factor[order]))
    back = np.argsort(order)
    new = linear_map(old.mean, root[back], inverse_root[:, back], np.log(root.diagonal()).sum())
    return new._replace(drivers=order[: len(drivers)])


def _refit_full(old: Map, y: Array, weights: Array, count: float) -> Map:
    """Regress each of the old map's e on the drivers' squares and on the e before it, and then fit its scale."""
    n, m = old.mean.size, old.drivers.size
    e = transformed(old.inverse, y - old.mean)
    vertices = _mean(weights, y[:, old.drivers])
    squares, quadratic = np.square(y[:, old.drivers] - vertices), np.zeros((m, n))
    groups = list(_groups(old, e, weights))
    for columns, precisions in groups if m else ():
        quadratic[:, columns] = _quadratic_terms(e[:, :m], squares, e[:, columns], precisions, count)
    quadratic[:, :m] = 0.0
    e -= product(squares, quadratic)

    coefficients, squared_errors = np.zeros((2, n, n))
    for columns, precisions in groups:
        own_coefficients, own_errors = _regressions_on_earlier(e, precisions, count)
        coefficients[columns], squared_errors[columns] = own_coefficients[columns], own_errors[columns]
    change = np.eye(n) - coefficients * _shrinkage(squared_errors, max(n * (n - 1) // 2, 1)) * min(count / (2 * n), 1.0)
    residuals, shift = row_products(e, change), np.zeros(n)
    for columns, precisions in groups:
        shift[columns] = _mean(precisions, residuals[:, columns])
    scaled_by, slopes, deviations = _conditional_scales(residuals - shift, m, weights, count)
    if not m:
        shift, deviations = _shift_and_scales(shift, deviations, count)

    factor = product(old.factor, triangular_inverse(change))
    curvatures = row_products(quadratic, old.factor)
    curvatures[:, old.drivers] = 0.0
    return Map(
        mean=old.mean + np.einsum("ij,j->i", factor, shift),
        factor=factor * deviations,
        inverse=product(change, old.inverse) / deviations[:, None],
        log_determinant=old.log_determinant + np.log(deviations).sum(),
        scaled_by=scaled_by,
        slopes=slopes,
        drivers=old.drivers,
        vertices=vertices,
        curvatures=curvatures,
    )


def _groups(old: Map, e: Array, weights: Array) -> Iterator[tuple[Array, Array]]:
    """Group the residuals whose scale depends alike on one driver. Yield each group's columns and row weights."""
    rounded = np.round(old.slopes / _SLOPE_STEP) * _SLOPE_STEP
    scaled_by = np.where(rounded == 0, 0, old.scaled_by)
    for driver, slope in sorted(set(zip(scaled_by, rounded, strict=True))):
        columns = np.flatnonzero((scaled_by == driver) & (rounded == slope))
        yield columns, weights * np.exp(-2 * slope * np.clip(e[:, driver], -REACH, REACH))


def _centred_columns(rows: Array, weights: Array) -> Array:
    """Return the columns as rows, centred and scaled so that their dot products are the weighted covariances."""
    return ((rows - _mean(weights, rows)) * np.sqrt(weights / weights.sum())[:, None]).T.copy()


def _quadratic_terms(linear: Array, squares: Array, responses: Array, weights: Array, count: float) -> Array:
    """Return the squares' coefficients in each response's regression on the drivers, or 0 where they may be noise."""
    features, responses = _centred_columns(np.hstack([linear, squares]), weights), _centred_columns(responses, weights)
    inverse_root = cholesky(row_products(features, features))[1]
    projections = product(inverse_root, row_products(features, responses))
    coefficients = product(inverse_root.T, projections)
    unexplained = np.maximum(np.square(responses).sum(axis=1) - np.square(projections).sum(axis=0), 1e-300)
    squared_errors = count * coefficients**2 / np.outer(np.square(inverse_root).sum(axis=0), unexplained)
    shrunk = np.nan_to_num(coefficients * np.maximum(1 - _SURE_CURVATURE / squared_errors, 0))
    return shrunk[linear.shape[1] :]


def _regressions_on_earlier(e: Array, weights: Array, count: float) -> tuple[Array, Array]:
    """Return the coefficients of each column on those before it, and the squares of their t statistics."""
    columns = _centred_columns(e, weights)
    covariance = row_products(columns, columns)
    inverse_root = cholesky(covariance + 1e-12 * np.diag(covariance.diagonal()))[1]
    squares = np.square(inverse_root)
    earlier = np.vstack([np.ones(len(squares)), squares.cumsum(axis=0)[:-1]])
    coefficients = -inverse_root / inverse_root.diagonal()[:, None]
    return np.tril(coefficients, -1), np.tril(count * squares / (earlier + 1e-300), -1)


def _conditional_scales(residuals: Array, m: int, weights: Array, count: float) -> tuple[Array, Array, Array]:
    """Return for each residual the driver that tells most of its size, the slope of its log scale, and its scale."""
    n, deviations = residuals.shape[1], np.sqrt(_mean(weights, np.square(residuals)))
    scaled_by, slopes = np.zeros(n, np.int64), np.zeros(n)
    if not m:
        return scaled_by, slopes, deviations
    drivers = np.clip(residuals[:, :m] / deviations[:m], -REACH, REACH)
    guesses = row_products((weights[:, None] * np.log(np.abs(residuals) + 1e-300)).T, drivers.T)
    scaled = m + np.flatnonzero(count * np.square(guesses[m:]).max(axis=1) > _SURE * _LOG_NOISE**2)
    scaled_by[scaled] = np.abs(guesses[scaled]).argmax(axis=1)
    slopes[scaled] = guesses[scaled, scaled_by[scaled]]
    levers, squares = drivers[:, scaled_by[scaled]], weights[:, None] * np.square(residuals[:, scaled])
    for _ in range(3):  # Newton's steps on the likelihood, with the scale profiled out
        tilted = squares * np.exp(-2 * slopes[scaled] * levers)
        mean, second = ((tilted * levers**power).sum(axis=0) / tilted.sum(axis=0) for power in (1, 2))
        slopes[scaled] += np.clip(mean / np.maximum(2 * (second - mean**2), 1.0), -0.2, 0.2)
    deviations[scaled] = np.sqrt((squares * np.exp(-2 * slopes[scaled] * levers)).sum(axis=0))
    return scaled_by, slopes, deviations
