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
