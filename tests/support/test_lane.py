import threading

import pytest

from _fastsmt.support.threads import run_chunks
from fastsmt._support.lane import Lane
from fastsmt._support.workspace import Workspace, current_workspace, working_in


def test_jobs_run_in_order_beside_the_caller_and_in_its_context():
    go, done = threading.Event(), []
    with Lane() as lane, working_in(Workspace(1, str)) as workspace:
        lane.start(lambda: done.append(go.wait(30)))
        second = lane.start(lambda: (done.append("second"), current_workspace())[1])
        assert not done
        go.set()
        assert second() is workspace
    assert done == [True, "second"]


def test_a_failed_job_is_reported():
    with Lane() as lane:
        lane.start(lambda: 1 / 0)
        lane.start(int)()
        for report in (lane.check, lane.wait):
            with pytest.raises(ZeroDivisionError):
                report()


@pytest.mark.parametrize("threads", [1, 2])
def test_leaving_stops_the_running_job_and_drops_the_rest(threads):
    started, later = threading.Event(), []
    with Lane() as lane:
        endless = lane.start(lambda: run_chunks(lambda *_: started.set(), 10**12, 1, threads))
        lane.start(lambda: later.append(1))
        assert started.wait(30)
    with pytest.raises(KeyboardInterrupt):
        endless()
    assert not later
