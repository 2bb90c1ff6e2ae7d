"""Autocovariances by blocks. Short Fourier transforms stay in the cache, where long ones do not."""

import math

import numpy as np

from geosss.aliases import Array
from geosss.jit.cache import entry_point

_SHORTEST_BLOCK, _BLOCK_IN_CACHE = 2**9, 2**16
_MOST_OFFSETS = 16  # between blocks, as the products' cost grows with the square of this
_TILE = 128  # frequencies, which stay in the cache for all the products


def autocorrelation(series: Array, lags: int) -> Array:
    """A chain that never moves is perfectly correlated."""
    lags = min(lags, series.size - 1)
    if series.min() == series.max():
        return np.ones(lags + 1)
    covariance = autocovariance(series, lags)
    return covariance / covariance[0]


def autocovariance(series: Array, lags: int) -> Array:
    """The mean of the rows' autocovariances at lags 0 to `lags`, each about its own mean."""
    rows = np.atleast_2d(series)
    wanted = max(min(max(lags, _SHORTEST_BLOCK), _BLOCK_IN_CACHE), lags / _MOST_OFFSETS)
    block = 2 ** math.ceil(math.log2(wanted))
    offsets = -(-lags // block) + 1

    centred = np.zeros((len(rows), -(-rows.shape[1] // block) * block))
    np.subtract(rows, rows.mean(axis=1, keepdims=True), out=centred[:, : rows.shape[1]])
    spectra = np.fft.rfft(centred.reshape(len(rows), -1, block), 2 * block)
    cross = np.zeros((offsets, block + 1), complex)
    _add_cross_spectra(spectra, cross)

    # Each row has the lags within a block of its offset: the greater ones first, and then the lesser.
    products = np.fft.irfft(cross)
    products[:-1, :block] += products[1:, block:]
    return products[:, :block].reshape(-1)[: lags + 1] / rows.size


@entry_point
def _add_cross_spectra(spectra: Array, cross: Array) -> None:
    """Row k of `cross` sums over the pairs of blocks that are k apart."""
    rows, blocks, frequencies = spectra.shape
    for row in range(rows):
        for start in range(0, frequencies, _TILE):
            for first in range(blocks):
                for offset in range(min(len(cross), blocks - first)):
                    earlier, later = spectra[row, first, start:], spectra[row, first + offset, start:]
                    sums = cross[offset, start : start + _TILE]
                    for n in range(sums.size):
                        sums[n] += earlier[n].conjugate() * later[n]
