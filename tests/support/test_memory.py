import sys

import numpy as np
import pytest

import fastsmt
from fastsmt._support import memory
from fastsmt._support.spilling import GrowingArray, release, release_all, spill
from fastsmt._support.workspace import Workspace, working_in


@pytest.mark.parametrize(
    ("size", "expected"),
    [("4G", 4 << 30), ("800m", 800 << 20), ("1.5 GiB", 3 << 29), ("2048KB", 2 << 20)],
)
def test_sizes(size, expected):
    assert memory.check_memory(size) == memory.check_memory(expected) == expected


@pytest.mark.parametrize("size", ["", "4", "G", "-1G", "4X", "nan", "1e9", 4, -1, 1.5, True])
def test_wrong_sizes(size):
    with pytest.raises(fastsmt.Error, match="memory"):
        memory.check_memory(size)


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "7", "a/b/memory.high": "9"}, 7),
        ("0::/not/mounted/here", {"memory.max": "5"}, 5),
        ("3:cpu:/x\n4:memory:/a", {"memory/a/memory.limit_in_bytes": "3", "x/memory.max": "1"}, 3),
        ("0::/", {"memory.max": "max"}, None),
    ],
)
def test_a_containers_limit(tmp_path, groups, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert min(memory.container_limits(tmp_path), default=None) == expected


def test_the_default_follows_the_container(monkeypatch):
    monkeypatch.setattr(memory, "container_limits", lambda: [600 << 20])
    assert memory.check_memory(None) == 300 << 20


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_spilled_arrays_leave_memory_and_keep_their_changes(tmp_path):
    def resident():
        with open("/proc/self/statm") as file:
            return int(file.read().split()[1]) * 4096

    with working_in(Workspace(1 << 20, lambda: str(tmp_path), spills=True)):
        array = spill(np.arange(8 << 20).reshape(-1, 4))
        for give_back in (lambda _: release_all(), release):
            array += 1
            before = resident()
            give_back(array)
            assert before - resident() > 0.9 * array.nbytes
    assert np.array_equal(array, np.arange(8 << 20).reshape(-1, 4) + 2)
    assert not list(tmp_path.iterdir())


def test_an_array_that_might_not_fit_starts_the_spilling(tmp_path):
    with working_in(Workspace(1 << 20, lambda: str(tmp_path))) as workspace:
        small = np.arange(5)
        assert spill(small) is small
        with GrowingArray(small.dtype, 1 << 40) as growing:
            growing.append(small)
            growing.append(small[::2])
            assert growing.finish().tolist() == [0, 1, 2, 3, 4, 0, 2, 4]
        assert workspace.spills
