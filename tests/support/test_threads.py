import threading

import pytest

from _fastsmt.support.threads import map_in_order, run_chunks


@pytest.mark.parametrize("threads", [1, 3])
def test_chunks_come_back_in_order(threads):
    assert run_chunks(lambda *span: span, 7, 3, threads) == [(0, 3), (3, 6), (6, 7)]


def test_the_first_exception_stops_the_rest():
    started = []

    def work(item):
        started.append(item)
        raise MemoryError(item)

    with pytest.raises(MemoryError, match=r"^0$"):
        list(map_in_order(work, range(1000), 2))
    assert len(started) < 20


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_earliest_chunks_exception_is_raised_though_a_later_one_fails_sooner(threads):
    started, later_failed = [], threading.Event()

    def work(start, stop):
        started.append(start)
        if start == 3 and threads > 1:
            assert later_failed.wait(30)
        if start > 3:
            later_failed.set()
        if start >= 3:
            raise MemoryError(start)

    with pytest.raises(MemoryError, match=r"^3$"):
        run_chunks(work, 1000, 1, threads)
    assert len(started) <= 3 + threads


def test_each_chunk_runs_once_on_the_threads_asked_for_and_none_is_left_running():
    before, together, ran = threading.active_count(), threading.Barrier(3), []

    def work(start, stop):
        if start < 3:
            together.wait(30)
        ran.append(start)
        return threading.get_ident()

    assert len(set(run_chunks(work, 5000, 1, 3))) == 3
    assert sorted(ran) == list(range(5000))
    assert threading.active_count() <= before
