"""Control groups, in made-up folders."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from vabench.runner import capacity

G = 2**30
V2 = "30 23 0:26 {root} {top} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = "36 32 0:33 {root} {top}/{0} rw,relatime - cgroup cgroup rw,{0}"


@pytest.fixture
def within(monkeypatch):
    """A machine with 64 cores and 20 GiB free, and these groups, mounts and files."""

    def make(groups, mounts, files, root="/"):
        top = str(Path("the groups").resolve()).replace(" ", r"\040")
        lines = [
            V1.format(m, root=root, top=top) if m else V2.format(root=root, top=top) for m in mounts
        ]
        files = {f"the groups/{name}": text for name, text in files.items()}
        for name, text in (files | {"cgroup": groups, "mountinfo": "\n".join(lines)}).items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(f"{text}\n")
        return capacity.available_cores(), capacity.available_memory() / G

    monkeypatch.setattr(capacity, "_SELF", Path())
    monkeypatch.setattr(capacity.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(
        capacity.psutil, "virtual_memory", lambda: SimpleNamespace(available=20 * G)
    )
    return make


def test_the_tightest_enclosing_limit_counts_less_what_is_used(within):
    files = {
        "job/step/memory.max": "max",
        "job/step/cpu.max": "max 100000",
        "job/memory.max": 2 * G,
        "job/memory.current": G,
        "job/memory.stat": f"anon 5\nactive_file {G // 4}\ninactive_file {G // 4}",
        "job/cpu.max": "350000 100000",
        "memory.max": 8 * G,
        "other/memory.max": 1,
    }
    assert within("0::/job/step", [""], files) == (3, 1.5)


def test_version_1_has_a_tree_for_each_controller(within):
    files = {
        "memory/memory.limit_in_bytes": 9223372036854771712,
        "memory/slurm/7/memory.limit_in_bytes": 4 * G,
        "memory/slurm/7/memory.usage_in_bytes": 2 * G,
        "memory/slurm/7/memory.stat": f"inactive_file 0\ntotal_inactive_file {G}",
        "cpu,cpuacct/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
        "cpu,cpuacct/a/cpu.cfs_quota_us": 50000,
        "cpu,cpuacct/a/cpu.cfs_period_us": 100000,
    }
    groups = "4:memory:/slurm/7\n3:cpuset:/b\n2:cpu,cpuacct:/a\n0::/"
    assert within(groups, ["memory", "cpuset", "cpu,cpuacct"], files) == (1, 3)


def test_a_container_sees_its_own_group_as_the_top(within):
    files = {"memory.high": G, "memory.max": 2 * G, "inner/cpu.max": "200000 100000"}
    assert within("0::/docker/abc/inner", [""], files, root="/docker/abc") == (2, 1)


def test_without_groups_the_machine_is_the_limit(within):
    assert within("0::/", [], {}) == (64, 20)
