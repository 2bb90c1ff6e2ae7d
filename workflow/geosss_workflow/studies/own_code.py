"""Densities and samplers from a user's Python files."""

import ast
import contextlib
import functools
import importlib.util
import inspect
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numba
import numpy as np

from geosss.samplers.base import Sampler
from geosss.targets.base import Target
from geosss_inference.spaces.product import Product
from geosss_inference.user_code.compiling import is_native
from geosss_inference.user_code.function import as_target
from geosss_inference.user_code.model import Model
from geosss_inference.user_code.own_sampler import own_sampler
from geosss_workflow import WORKING_FOLDER, located
from geosss_workflow.provenance.files_read import FILES_READ
from geosss_workflow.specs.jobs import SamplerSpec

_SCRATCH = tempfile.TemporaryDirectory(prefix=".numba-")  # it lasts as long as the job


def make_sampler(spec: SamplerSpec, target: Target) -> Sampler:
    return own_sampler(load_from_file(str(spec.file), str(spec.function)), target, **spec.options)


def make_target(
    file: str,
    function: str,
    parameters: Mapping[str, Any],
    dim: int | None = None,
    space: str | None = None,
    gradient: str | None = None,
    inputs: Sequence[str] = (),  # which the user's code opens itself
) -> Target:
    """Return the target that a config's `kind: function` describes. Lists among the parameters are passed as arrays."""
    parameters = {name: np.array(value) if isinstance(value, list) else value for name, value in parameters.items()}
    log_prob = load_from_file(file, function)
    if space:
        spaces = load_from_file(file, space)
        args = _by_position(log_prob, len(Product(spaces).spaces), parameters) if parameters else ()
        return Model(log_prob, spaces, args)
    target = as_target(
        _bind(log_prob, parameters), _bind(load_from_file(file, gradient), parameters) if gradient else None
    )
    if target.dim not in (None, dim):
        raise ValueError(f"{function} in {file} has dimension {target.dim}, but the config's dim is {dim}")
    return target if dim is None else target.in_dimension(dim)


def _bind(function: Any, parameters: Mapping[str, Any]) -> Any:
    """Return a function of x alone, with the parameters filled in. It is compiled if the given one was."""
    if not is_native(function):
        return functools.partial(function, **parameters) if parameters else function
    values = _by_position(function, 1, parameters)
    return numba.njit(lambda x: function(x, *values)) if values else function


def _by_position(function: Any, leading: int, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
    """Return the named parameters as the positional arguments that follow the first `leading` ones."""
    arguments = inspect.signature(getattr(function, "py_func", function)).bind(*[None] * leading, **parameters)
    arguments.apply_defaults()
    if arguments.kwargs:
        raise ValueError(f"{function.__name__} has keyword-only parameters, which cannot be passed: remove the *")
    return arguments.args[leading:]


def load_from_file(file: str, name: str) -> Any:
    """Return the object of this name from a user's Python file, which is run only once."""
    FILES_READ.expect(file)
    module = _import_file((WORKING_FOLDER / located(file)).resolve())
    if not hasattr(module, name):
        defined = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        raise ValueError(f"{file} does not define {name!r}. It defines: {', '.join(defined) or 'no function'}")
    return getattr(module, name)


@functools.cache
def _import_file(path: Path) -> Any:
    spec = importlib.util.spec_from_file_location(f"user_file_{len(sys.modules)}", path)
    if spec is None:
        raise ValueError(f"{path} is not a Python file: its name must end in .py")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.parent))  # so that its neighbours can be imported
    _refuse_hidden_neighbours(path, set())
    with _without_caches():
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module


def _refuse_hidden_neighbours(path: Path, seen: set[str]) -> None:
    """Raise ValueError if the file would import another module than the one of that name beside it.

    A process has one module of each name, so a sampler could get the helper.py of a density in another folder.
    """
    nodes = list(ast.walk(ast.parse(path.read_bytes(), path)))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module}
    for name in names - seen - sys.stdlib_module_names:
        if (neighbour := path.with_name(f"{name}.py")).is_file():
            found = importlib.util.find_spec(name)
            if found and Path(found.origin or "").resolve() != neighbour.resolve():
                raise ValueError(f"{path} imports {name}, but would get {found.origin}: rename {neighbour}")
            _refuse_hidden_neighbours(neighbour, seen | names)


@contextlib.contextmanager
def _without_caches() -> Iterator[None]:
    """Cache nothing of the user's code.

    Bytecode would miss an edit made within a second of the last, and Numba's cache one to a callee or a global.
    """
    before = sys.dont_write_bytecode, numba.config.CACHE_DIR
    sys.dont_write_bytecode, numba.config.CACHE_DIR = True, _SCRATCH.name
    try:
        yield
    finally:
        sys.dont_write_bytecode, numba.config.CACHE_DIR = before
