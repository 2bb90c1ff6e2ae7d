"""What many jobs would each import or set up. The fork server does it once, and no result depends on it."""

import importlib
import os

import numba
import numpy as np
from matplotlib.mathtext import MathTextParser

from geosss.samplers.catalogue import METHODS
from geosss.targets.catalogue import KINDS

_MODULES = (
    "snakemake.io",
    "pydantic.type_adapter",
    "scipy.interpolate",
    "scipy.spatial",
    "scipy.special",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "geosss_workflow.drawing.style",
    "geosss_workflow.studies.run",
    *(kind.module for kind in KINDS.values()),
    *(method.path.partition(":")[0] for method in METHODS.values()),
)
os.register_at_fork(after_in_child=np.random.seed)  # or all jobs would share a stream that a user's code may use
for name in _MODULES:
    importlib.import_module(name)

numba.njit(lambda: 0)()  # Numba builds its tables of types and functions at the first call,
MathTextParser("path").parse("$x$")  # and Matplotlib its grammar
