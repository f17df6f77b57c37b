"""Dask starts no task on a worker that is short of memory, nor hands its tasks to others."""

import contextlib
import functools
import os
import time

import pytest

import fastsmt
from cluster_helpers import Greedy, Loopback, hoard, square_but_hoard_once
from fastsmt._support import executors
from fastsmt._support.cluster import connect

distributed = pytest.importorskip("distributed")

LIMIT = 500 << 20
TOO_MUCH = 400 << 20


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    with contextlib.closing(Loopback(tmp_path_factory.mktemp("dask"), 2, LIMIT)) as loopback:
        yield loopback


@pytest.fixture
def client(limited, monkeypatch):
    monkeypatch.setattr(executors, "_CENSUS_SECONDS", 0.1)
    with distributed.Client(limited.address, set_as_default=False) as client:
        client.run(hoard, 0)
        wait_until_paused(client, 0)
        yield client


def count_paused(client):
    return sum(each["status"] == "paused" for each in client.scheduler_info()["workers"].values())


def wait_until_paused(client, count):
    deadline = time.monotonic() + 20
    while count_paused(client) != count:
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("own_executor", [False, True])
def test_the_tasks_of_a_paused_worker_go_to_the_others(limited, client, tmp_path, own_executor):
    task = functools.partial(square_but_hoard_once, TOO_MUCH, str(tmp_path / "hoarded"))
    with executors.open_executor(client.get_executor() if own_executor else limited.address) as on:
        squares = [square for square, _ in executors.map_on(on, task, range(30))]
    assert squares == [number**2 for number in range(30)]
    assert count_paused(client) == 1


def test_training_fails_and_says_why_if_all_stay_paused(
    limited, client, phrasebook, tmp_path, monkeypatch
):
    monkeypatch.setattr(executors, "_DESERTED_SECONDS", 1)
    client.run(hoard, TOO_MUCH)
    wait_until_paused(client, 2)
    with pytest.raises(fastsmt.ClusterError, match=r"paused .* of its 500M.*--memory-limit"):
        fastsmt.train(phrasebook / "train.tsv", cluster=limited.address, temp_dir=tmp_path)
    assert not os.listdir(tmp_path)


def test_a_long_task_on_a_paused_cluster_is_waited_for(limited, client, monkeypatch):
    monkeypatch.setattr(executors, "_DESERTED_SECONDS", 1)

    def items():
        yield 3
        time.sleep(0.5)
        client.run(hoard, TOO_MUCH)

    with executors.open_executor(limited.address) as executor:
        assert list(executors.map_on(executor, time.sleep, items())) == [None]
    assert count_paused(client) == 2


def test_workers_that_our_own_cache_has_paused_go_on(limited, client):
    with connect(limited.address) as workers:
        assert list(workers.map(Greedy(TOO_MUCH), range(6))) == [0, 1, 4, 9, 16, 25]
    wait_until_paused(client, 0)  # nothing is kept once the call is over
