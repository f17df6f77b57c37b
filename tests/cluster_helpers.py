"""A real Dask scheduler and worker processes on loopback. conftest.py has the `cluster` fixture."""

import contextlib
import multiprocessing
import os
import signal
import time


class Loopback:
    """A scheduler at `address`, and workers of one thread that run in another directory.

    With a `memory_limit`, in bytes, a worker pauses above 80% of it.
    """

    def __init__(self, folder, workers=2, memory_limit=0):
        # Forks of a server that has imported Dask start in a fraction of the time.
        forks = "forkserver" in multiprocessing.get_all_start_methods()
        self._context = multiprocessing.get_context("forkserver" if forks else "spawn")
        if forks:
            self._context.set_forkserver_preload(["distributed", "fastsmt.model"])
        self._folder, self._size, self.workers = str(folder), workers, []
        self._memory_limit = memory_limit
        self.scheduler, self.address = self._start(None)
        self.replenish()

    def replenish(self):
        """Start workers in place of those that have died."""
        self.workers = [worker for worker in self.workers if worker.is_alive()]
        while len(self.workers) < self._size:
            self.workers.append(self._start(self.address)[0])

    def kill_worker(self):
        """kill -9."""
        _kill(self.workers.pop(0))

    def close(self):
        for process in [*self.workers, self.scheduler]:
            _kill(process)

    def _start(self, scheduler):
        ours, theirs = self._context.Pipe()
        process = self._context.Process(
            target=_serve, args=(scheduler, self._folder, self._memory_limit, theirs), daemon=True
        )
        process.start()
        theirs.close()
        assert ours.poll(120), "Dask did not start"
        return process, ours.recv()


def _kill(process):
    process.kill()
    process.join()


def _serve(scheduler, folder, memory_limit, pipe):
    import asyncio
    import logging

    import dask
    from distributed import Scheduler, Worker

    async def serve():
        where = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
        if scheduler is None:
            node = Scheduler(**where, dashboard=False, allowed_failures=1)
        else:
            node = Worker(
                scheduler, **where, nthreads=1, memory_limit=memory_limit, local_directory=folder
            )
        async with node:
            pipe.send(node.address)
            while multiprocessing.parent_process().is_alive():
                await asyncio.sleep(1)

    os.chdir(folder)
    logging.disable(logging.CRITICAL)
    idle = {"worker.profile.enabled": False, "admin.tick.interval": "1s"}
    no_pages = {"scheduler.http.routes": [], "worker.http.routes": []}
    dask.config.set({f"distributed.{name}": value for name, value in (idle | no_pages).items()})
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(serve())


# Tasks, which the workers import from here.


def slow_square(number):
    time.sleep(0.02)
    return number * number, os.getpid()


def die(_):
    os.kill(os.getpid(), signal.SIGKILL)


_hoard = []


def hoard(size):
    """Take memory that fastsmt cannot free. A size of 0 gives it back."""
    _hoard[:] = [b"x" * size]


def square_but_hoard_once(size, marker, number):
    """Task 5 pauses its worker for good."""
    if number == 5 and not os.path.exists(marker):
        open(marker, "x").close()
        hoard(size)
        time.sleep(0.5)
    return slow_square(number)


class Greedy:
    """Work that grows as a model's caches do, and holds the memory for as long as it is kept."""

    def __init__(self, size):
        self.size, self.held = size, None

    def __call__(self, number):
        self.held = self.held or b"x" * self.size
        time.sleep(0.3)
        return [number * number]
