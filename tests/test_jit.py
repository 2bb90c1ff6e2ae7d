"""What we ask of Numba, and its cache: never stale, and never the cause of a lost result."""

import gc
import os
import re
import shutil
import subprocess
import sys
import time
import types
import weakref
from typing import NamedTuple

import numba
import numpy as np
import pytest

import geosss as gs
from geosss.jit import cache, compiled, jitable, lanes
from geosss.jit.cache import entry_point
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, empty_draws, make_rng
from geosss_inference.adaptive.linear_algebra import _eliminate
from geosss_inference.user_code.compiling import is_native
from geosss_inference.user_code.function import as_target

from conftest import ROOT


def test_reference_counting_is_switched_in_one_place():
    sources = [path for path in (ROOT / "src").rglob("*.py") if re.search(r"\b_nrt\b", path.read_text())]
    assert sources == [ROOT / "src/geosss/jit/__init__.py"]


@jitable
def count_of_new_list():
    return len([1, 2])


def test_an_entry_point_and_its_callees_count_no_references():
    assert compiled(lambda: count_of_new_list())() == 2
    with pytest.raises(Exception, match="NRT"):
        entry_point(lambda: count_of_new_list())()


@pytest.mark.parametrize("method", ["shrink", "rwmh"])
def test_steps_leave_no_references_behind(method):
    chain = Chain(make_sampler(method), gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], make_rng(1))
    chain.step()
    before = sys.getrefcount(chain.rng), sys.getrefcount(chain.x)
    for _ in range(10):
        chain.step()
    after = sys.getrefcount(chain.rng), sys.getrefcount(chain.x)
    assert chain.is_compiled
    assert after == before


def test_a_run_that_fails_lets_go_of_its_draws():
    target = as_target(numba.njit(lambda x: np.nan if x[0] < 0 else 0.0))
    out = empty_draws((100,), 3)
    held = weakref.ref(out.x)
    with pytest.raises(ValueError, match="NaN"):
        Chain(make_sampler("shrink"), target, [1, 0, 0], make_rng(1)).fill(out)
    del out
    gc.collect()
    assert held() is None


@jitable
class Row(NamedTuple):
    values: np.ndarray

    def sum_of_squares(self):
        four = lanes.load(self.values, (1, 1))
        return lanes.total(four * four)


def test_numba_takes_our_records_and_lanes():
    row = Row(np.arange(10.0).reshape(2, 5))
    assert numba.njit(lambda row: row.sum_of_squares())(row) == row.sum_of_squares() == 230


def test_object_mode_is_not_native():
    assert is_native(numba.njit(lambda x: x))
    assert not is_native(numba.jit(forceobj=True)(lambda x: x))


def test_an_entry_point_has_a_version_for_each_type():
    last = entry_point(lambda values: values[-1])
    numbers = np.arange(6.0)
    for values in (numbers, numbers[::2], numbers.astype(int), numbers.astype(np.float32), (1, 2), (1.5, 2.5)):
        assert last(values) == values[-1]


def test_a_single_row_shares_its_version_with_many_rows():
    first = entry_point(lambda values: values[0, 0])
    one, many, transposed = (first.version_for(each) for each in (np.ones((1, 3)), np.ones((2, 3)), np.ones((2, 3)).T))
    assert one is many is not transposed


def test_a_chains_time_leaves_out_compilation(monkeypatch):
    clock = types.SimpleNamespace(seconds=0.0)
    version_for = cache.EntryPoint.version_for

    def slow_version_for(*arguments):
        clock.seconds += 1
        return version_for(*arguments)

    monkeypatch.setattr(cache.EntryPoint, "version_for", slow_version_for)
    monkeypatch.setattr(time, "thread_time", lambda: clock.seconds)
    chain = Chain(make_sampler("rwmh"), gs.Uniform(3), [0, 0, 1], make_rng(0))
    chain.run(100)
    assert clock.seconds > chain.cpu_seconds == 0


def test_two_records_of_one_name_are_not_confused():
    def record(factor):
        @jitable
        class Scaled(NamedTuple):
            value: float

            def scaled(self):
                return factor * self.value

        return Scaled(1.0)

    call = entry_point(lambda each: each.scaled())
    assert [call(record(2)), call(record(3))] == [2, 3]


def run_afresh():
    """A small loop of ours, as a new process would find it."""
    rows = np.array([[4.0, 1.0]])
    with numba.core.event.install_recorder("numba:compile") as compilations:
        entry_point(_eliminate.__wrapped__)(rows, 0, 1)
    assert rows.tolist() == [[2, 0.5]]
    return "compiled" if compilations.buffer else "loaded"


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "*.sha256"])
def test_a_damaged_cache_file_is_replaced(tmp_path, monkeypatch, pattern):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    run_afresh()
    for damage in (
        lambda data: data[:30],
        lambda data: bytes(len(data)),
        lambda data: data[:50].ljust(len(data), b"\0"),
    ):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [run_afresh(), run_afresh()] == ["compiled", "loaded"]


def test_machine_code_that_is_zeros_is_never_loaded(tmp_path, monkeypatch):
    """The file still unpickles, so Numba would run it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    run_afresh()
    (path,) = tmp_path.rglob("*.nbc")
    data = path.read_bytes()
    path.write_bytes(data[:512] + bytes(1024) + data[1536:])
    assert run_afresh() == "compiled"


@pytest.mark.parametrize(("setting", "value"), [("OPT", "0"), ("BOUNDSCHECK", "1"), ("LOOP_VECTORIZE", "0")])
def test_code_compiled_under_another_setting_is_kept_apart(tmp_path, setting, value):
    def run_with(**variables):
        variables["NUMBA_CACHE_DIR"] = str(tmp_path)
        try:
            with pytest.MonkeyPatch.context() as patch:
                for name, text in variables.items():
                    patch.setenv(name, text)
                numba.config.reload_config()
                return run_afresh()
        finally:
            numba.config.reload_config()

    changed = {f"NUMBA_{setting}": value}
    assert [run_with(**changed), run_with(), run_with(**changed)] == ["compiled", "compiled", "loaded"]
    assert run_with(NUMBA_DEBUG_CACHE="1") == "loaded"


@pytest.mark.parametrize("step", ["tempfile.TemporaryFile", "os.replace"])
def test_a_folder_that_is_read_only_or_full_costs_only_the_cache(tmp_path, monkeypatch, step):
    def refuse(*args, **options):
        raise OSError("no room")

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(step, refuse)
    assert [run_afresh(), run_afresh()] == ["compiled", "compiled"]


def test_nothing_is_cached_once_the_source_has_changed_under_a_process(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_SOURCE", "as it was at import")
    run_afresh()
    assert not list(tmp_path.iterdir())


_CALLER = """
from geosss.jit.cache import entry_point
from geosss_structures.callee import value

@entry_point
def call():
    return value()
"""


def test_jobs_at_once_compile_once_and_see_an_edit_to_a_callee(tmp_path):
    shutil.copytree(ROOT / "src", tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "geosss/caller.py").write_text(_CALLER)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    command = [sys.executable, "-B", "-c", "from geosss.caller import call; print(call())"]

    def outputs(value, jobs):
        callee = f"from geosss.jit import jitable\n@jitable\ndef value():\n    return {value}\n"
        (tmp_path / "geosss_structures/callee.py").write_text(callee)
        started = [
            subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE) for _ in range(jobs)
        ]
        return [job.communicate()[0].decode() for job in started]

    first = outputs(1, jobs=3)
    assert [text.split()[-1] for text in first + outputs(2, jobs=1)] == ["1", "1", "1", "2"]
    assert sorted("data loaded" in text for text in first) == [False, True, True]
