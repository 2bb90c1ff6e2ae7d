"""Log densities of directional distributions, for plain functions and for those under `@numba.njit`.

Each is normalised against the uniform distribution, and takes one point or rows of points. An invalid parameter gives
NaN. [Log densities](logpdf.md) has the details.
"""

import numba

from geosss_inference.logpdf.bessel import log_bessel_i
from geosss_inference.logpdf.densities import kent, matrix_fisher, vmf, von_mises, watson

__all__ = ["kent", "log_bessel_i", "matrix_fisher", "vmf", "von_mises", "watson"]

# `gs.logpdf` loads on first use, which may be while Numba compiles a user's density. Numba learns of new functions only
# at the start of a compilation, so here is one.
numba.njit("void()")(lambda: None)
