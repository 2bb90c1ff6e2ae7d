"""The memory limit, on made-up trees of control groups, and the refusal of runs that would pass it."""

import psutil
import pytest

import geosss as gs
from geosss import memory
from geosss.samplers import chain

MB = 2**20


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "_PROCESS", tmp_path)
    for name in ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.mark.parametrize(
    ("group", "kind", "root", "files"),
    [
        ("0::/", "cgroup2", "/", {"memory.max": 5 * MB}),
        ("0::/job", "cgroup2", "/", {"job/memory.max": "max", "job/memory.high": 5 * MB}),
        ("0::/job/step", "cgroup2", "/", {"job/memory.max": 5 * MB, "job/step/memory.max": "max"}),
        ("0::/job", "cgroup2", "/", {"memory.max": 9 * MB, "job/memory.max": 5 * MB, "other/memory.max": MB}),
        ("4:memory:/a/b\n1:cpu:/\n0::/", "cgroup", "/", {"a/memory.limit_in_bytes": 5 * MB}),
        ("4:cpu,memory:/box/inner", "cgroup", "/box", {"inner/memory.limit_in_bytes": 5 * MB}),
        ("4:memory:/elsewhere", "cgroup", "/box", {"memory.limit_in_bytes": 5 * MB}),
    ],
)
def test_the_tightest_group_above_us_counts(machine, group, kind, root, files):
    (machine / "cgroup").write_text(f"{group}\n")
    mounts = f"1 0 8:1 / / rw - ext4 /dev/sda1 rw\n2 1 0:3 {root} {machine}/the\\040tree rw shared:4 - {kind} none rw\n"
    (machine / "mountinfo").write_text(mounts)
    for name, limit in files.items():
        (machine / "the tree" / name).parent.mkdir(parents=True, exist_ok=True)
        (machine / "the tree" / name).write_text(f"{limit}\n")
    assert memory.available_bytes() == 5 * MB


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, None),
        ({"SLURM_MEM_PER_NODE": "0"}, None),
        ({"SLURM_MEM_PER_NODE": "12"}, 12 * MB),
        ({"SLURM_MEM_PER_CPU": "12", "SLURM_CPUS_ON_NODE": "3"}, 36 * MB),
    ],
)
def test_a_slurm_allocation_or_else_the_machine(machine, monkeypatch, variables, expected):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert memory.available_bytes() == (expected or psutil.virtual_memory().total)


def test_ulimit_counts_less_what_is_mapped_already(machine, monkeypatch):
    limit = psutil.Process().memory_info().vms + 500 * MB
    monkeypatch.setattr(memory.resource, "getrlimit", lambda kind: (limit, limit))
    assert memory.available_bytes() == pytest.approx(500 * MB, abs=50 * MB)


@pytest.mark.parametrize("method", ["adaptive", "tempering"])
def test_the_memory_of_a_samplers_own_state_is_counted(method, monkeypatch):
    monkeypatch.setattr("geosss.memory.available_bytes", lambda: 2**25)
    with pytest.raises(ValueError, match="GB of memory"):
        gs.sample(lambda x: 0.0, method, dim=100, chains=1000, draws=1, warmup=0)


@pytest.mark.parametrize("size", [{"chains": 1e10, "draws": 1}, {"draws": 1e12}, {"dim": 1e12}])
def test_too_much_for_the_memory_is_refused_at_once(size, monkeypatch):
    monkeypatch.setattr(chain.Chain, "__init__", None)
    with pytest.raises(ValueError, match="GB of memory"):
        gs.sample(gs.Uniform(), **{"dim": 3} | size)


def test_too_many_samples_of_one_chain_are_refused():
    with pytest.raises(ValueError, match="GB of memory"):
        gs.MetropolisHastings(gs.Uniform(3), [0, 0, 1]).sample(1e12)
