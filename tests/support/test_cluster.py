import contextlib
import itertools
import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import fastsmt
from cluster_helpers import Loopback, die, slow_square
from fastsmt._support import executors as module
from fastsmt._support.checks import check_seed
from fastsmt._support.executors import map_on, open_executor


def test_results_stay_in_order_when_a_worker_is_killed(cluster):
    results = []
    with open_executor(cluster.address) as executor:
        for result in map_on(executor, slow_square, range(40)):
            results.append(result)
            if len(results) == 15:
                cluster.kill_worker()
    squares, processes = zip(*results, strict=True)
    assert list(squares) == [number**2 for number in range(40)]
    assert len(set(processes)) == 2
    assert set(processes[-10:]) == {cluster.workers[0].pid}


def test_items_are_taken_lazily_and_the_rest_is_cancelled():
    numbers = itertools.count()
    with ThreadPoolExecutor(1) as pool, open_executor(pool) as executor:
        futures, submit = [], pool.submit
        pool.submit = lambda *task: futures.append(submit(*task)) or futures[-1]
        results = map_on(executor, slow_square, numbers)
        assert next(results)[0] == 0
        results.close()
    assert next(numbers) <= 4
    assert futures[-1].cancelled() or len(futures) <= 2


def test_errors_of_tasks_arrive_plainly(cluster, tmp_path):
    with open_executor(cluster.address) as executor:
        with pytest.raises(fastsmt.InputError, match="seed must be"):
            list(map_on(executor, check_seed, [1, -1, 2]))
        with pytest.raises(fastsmt.ClusterError, match=r"cannot see the shared files.*absent"):
            list(map_on(executor, os.stat, [tmp_path / "absent"]))
        with pytest.raises(IsADirectoryError):
            list(map_on(executor, open, [tmp_path]))


def test_a_task_that_keeps_killing_workers(cluster):
    with open_executor(cluster.address) as executor:
        with pytest.raises(fastsmt.ClusterError, match="keeps killing"):
            list(map_on(executor, die, [0]))
        for worker in cluster.workers:
            worker.join()


def test_another_version_is_refused(cluster, monkeypatch):
    with open_executor(cluster.address) as executor:
        monkeypatch.setattr(module, "__version__", "0.0.0")
        with pytest.raises(fastsmt.ClusterError, match=r"worker .* install fastsmt 0\.0\.0"):
            list(map_on(executor, abs, [1]))
    with pytest.raises(fastsmt.ClusterError, match=r"install fastsmt 0\.0\.0"):
        open_executor(cluster.address).__enter__()


def test_no_workers_and_then_no_scheduler(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_CENSUS_SECONDS", 0.05)
    monkeypatch.setattr(module, "_CONNECT_SECONDS", 1)
    with (
        contextlib.closing(Loopback(tmp_path, 0)) as empty,
        open_executor(empty.address) as executor,
    ):
        with monkeypatch.context() as patch, pytest.raises(fastsmt.ClusterError, match="no work"):
            patch.setattr(module, "_DESERTED_SECONDS", 0.1)
            list(map_on(executor, abs, [1]))

        def items():
            yield 1
            empty.close()
            yield 2

        with pytest.raises(fastsmt.ClusterError, match="lost the cluster"):
            list(map_on(executor, abs, items()))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(module, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(fastsmt.ClusterError, match=f"no Dask scheduler answers at {address}"):
            open_executor(address).__enter__()
        with pytest.raises(fastsmt.InputError, match="scheduler's address"):
            open_executor(f"nonsense://{address}").__enter__()


def test_bad_arguments_and_no_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    for cluster, error in [(3, TypeError), ("", ValueError), ("inproc://none", ImportError)]:
        with pytest.raises(error) as caught:
            open_executor(cluster).__enter__()
        assert isinstance(caught.value, fastsmt.Error)
