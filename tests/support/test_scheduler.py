import subprocess
import sys
import threading

import pytest

from _fastsmt.support.threads import Scheduler, run_chunks
from fastsmt._support.workspace import Workspace, current_workspace, working_in
from fastsmt.pipeline._running import _start


def test_jobs_run_in_order_beside_the_caller_and_a_stage_runs_in_its_context():
    go, done = threading.Event(), []
    with Scheduler(1) as scheduler, working_in(Workspace(1, str)) as workspace:
        scheduler.submit(lambda: done.append(go.wait(30)))
        second = _start(scheduler, lambda: (done.append("second"), current_workspace())[1])
        assert not done
        go.set()
        assert second.result() is workspace
    assert done == [True, "second"]


def test_a_failed_job_is_reported_and_the_next_still_runs():
    with Scheduler(1) as scheduler:
        failed = scheduler.submit(lambda: 1 / 0)
        assert scheduler.submit(int).result() == 0
        assert failed.is_done()
        with pytest.raises(ZeroDivisionError):
            failed.result()


@pytest.mark.parametrize("threads", [1, 2])
def test_leaving_stops_the_running_job_and_drops_the_rest(threads):
    started, later = threading.Event(), []
    with Scheduler(1) as scheduler:
        endless = scheduler.submit(lambda: run_chunks(lambda *_: started.set(), 10**12, 1, threads))
        scheduler.submit(lambda: later.append(1))
        assert started.wait(30)
    with pytest.raises(KeyboardInterrupt):
        endless.result()
    assert not later


def test_python_exits_though_results_were_left_unread():
    script = "from _fastsmt.support.threads import *; next(kept := map_in_order(abs, range(99), 2))"
    assert subprocess.run([sys.executable, "-c", script], check=False, timeout=60).returncode == 0
