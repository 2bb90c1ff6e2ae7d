"""Autocovariances, by Fourier transform."""

import numpy as np

from geosss.aliases import Array


def autocorrelation(series: Array, lags: int) -> Array:
    """Return the autocorrelation of a series at lags 0 to `lags`. For a constant series it is 1 throughout."""
    lags = min(lags, series.size - 1)
    if series.min() == series.max():
        return np.ones(lags + 1)
    covariance = autocovariance(series, lags)
    return covariance / covariance[0]


def autocovariance(series: Array, lags: int) -> Array:
    """Return the autocovariance at lags 0 to `lags`, averaged over the rows. Each row is centred on its own mean."""
    from scipy import fft  # slow to import, and many jobs need none

    rows = np.atleast_2d(series)
    length = fft.next_fast_len(rows.shape[1] + lags, real=True)  # padded, so that no lag wraps around
    spectra = fft.rfft(rows - rows.mean(axis=1, keepdims=True), length)
    power = (spectra.real**2 + spectra.imag**2).sum(axis=0)
    return fft.irfft(power, length)[: lags + 1] / rows.size
