"""If an upgrade of Numba or Snakemake breaks what we use of their undocumented parts, one of these names it."""

import os
import re
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from geosss.jit import allocating, internals, lanes, with_methods

from conftest import ROOT

NUMBA = "Numba has changed: mend this in src/geosss/jit/internals.py"


@pytest.mark.parametrize(
    ("home", "pattern"),
    [
        ("internals.py", r"numba\.(core|np|cpython)|_nrt|targetoptions|lower_builtin|enable_caching|instance_class"),
    ],
)
def test_private_parts_are_used_in_one_module(home, pattern):
    files = [path for folder in ("src", "workflow") for path in (ROOT / folder).rglob("*")]
    sources = [path for path in files if path.suffix in (".py", ".smk") or path.name == "Snakefile"]
    assert [path.name for path in sources if re.search(pattern, path.read_text())] == [home]


def test_numba_can_leave_out_reference_counting():
    def allocate():
        return np.zeros(3).sum()

    assert numba.njit(**internals.options(allocates=True))(allocate)() == 0, NUMBA
    with pytest.raises(Exception, match="NRT"):
        numba.njit(**internals.options(allocates=False))(lambda: len([1, 2]))()


def first(values):
    return values[0]


def test_numba_caches_one_signature_for_this_processor():
    dispatcher = numba.njit(first)
    assert internals.cache_on_disk(dispatcher), NUMBA
    internals.compile_only(dispatcher, (numba.float64[::1],))
    assert dispatcher(np.ones(1)) == 1, NUMBA
    with pytest.raises(TypeError, match="No matching definition"):
        dispatcher(np.ones(1, int))
    assert len(internals.processor()) == 3, NUMBA
    assert internals.is_native(dispatcher), NUMBA
    assert not internals.is_native(numba.jit(forceobj=True)(first)), NUMBA


@pytest.mark.parametrize(("pattern", "length"), [("*.nbi", 0), ("*.nbi", 100), ("*.nbc", 0), ("*.nbc", 100)])
def test_a_cache_file_that_was_cut_short_is_replaced(tmp_path, monkeypatch, pattern, length):
    def hits():
        dispatcher = numba.njit(first)
        internals.cache_on_disk(dispatcher)
        assert dispatcher(np.ones(1)) == 1
        return dispatcher.stats.cache_hits.total()

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    hits()
    (path,) = tmp_path.rglob(pattern)
    os.truncate(path, length)
    assert [hits(), hits()] == [0, 1], NUMBA


@with_methods
class Row(NamedTuple):
    values: np.ndarray

    def sum_of_squares(self):
        four = lanes.load(self.values, (1, 1))
        return lanes.total(four * four)


def test_a_method_cannot_ask_in_vain_to_allocate():
    class Other(NamedTuple):
        values: np.ndarray

        def sum_of_squares(self):
            return (self.values**2).sum()

    with pytest.raises(TypeError, match="sum_of_squares must have allocates=False"):
        with_methods(Other, allocates=True)


def test_numba_takes_our_records_and_lanes():
    row = Row(np.arange(10.0).reshape(2, 5))
    assert numba.njit(lambda row: row.sum_of_squares())(row) == row.sum_of_squares() == 230, NUMBA


def test_numba_leaves_an_inner_function_to_its_caller():
    inner = numba.njit(**internals.options(allocates=False, inline=True))(first)
    assert numba.njit(lambda values: inner(values))(np.ones(1)) == 1, NUMBA
    assert "define" not in inner.inspect_llvm(inner.signatures[0]), NUMBA


@allocating
def refuse(value):
    raise ValueError(value)


def test_an_inner_function_keeps_the_environment_that_raising_a_value_needs():
    with pytest.raises(ValueError, match=r"^2\.5$"):
        numba.njit(lambda value: refuse(value))(2.5)


def test_numba_neither_unrolls_an_entry_point_nor_optimises_its_wrapper():
    def running_sum(values):
        for n in range(1, values.size):
            values[n] += values[n - 1]

    entry = numba.njit(**internals.options(allocates=False), **internals.ENTRY)(running_sum)
    entry(np.ones(3))
    code = entry.inspect_llvm(entry.signatures[0])
    assert code.count("fadd") == 1, NUMBA
    assert "optnone" in code, NUMBA


def test_another_process_loads_without_the_compiler_and_shares_inner_functions(tmp_path):
    def run(code):
        start = "import sys, geosss; target = geosss.VonMisesFisher([0, 3]); assert target.log_prob([0, 1]) == 3"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}
        return subprocess.check_output([sys.executable, "-c", f"{start}; {code}"], env=environment, text=True)

    run("")
    log = run("print('numba.np.arraymath' in sys.modules); assert target.gradient([0, 1]).tolist() == [0, 3]")
    loading, _, compiling = log.partition("\nFalse\n")
    assert "data loaded" in loading, NUMBA
    assert "data loaded" in compiling, NUMBA
