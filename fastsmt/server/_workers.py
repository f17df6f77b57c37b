"""The threads that translate, so that the event loop never does.

Short texts wait together while a batch is translated, and then make the next one. All else has
threads of its own, so that a document holds up no sentence.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias, TypeVar

from fastsmt.server._served import Served

_LONGEST_BATCHED = 2000  # characters

T = TypeVar("T")
_Job: TypeAlias = tuple[list[str], "asyncio.Future[list[str]]"]


class Workers:
    def __init__(self) -> None:
        self._batches, self._others = ThreadPoolExecutor(1), ThreadPoolExecutor(2)
        self._waiting: dict[Served, list[_Job]] = {}
        self._task: asyncio.Task[None] | None = None

    async def run(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._others, work)

    async def translate(self, served: Served, lines: list[str]) -> list[str]:
        if sum(map(len, lines)) + len(lines) > _LONGEST_BATCHED:
            return await self.run(lambda: served.translate(lines))
        result: asyncio.Future[list[str]] = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(served, []).append((lines, result))
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work_off())
        return await result

    def close(self) -> None:
        for pool in (self._batches, self._others):
            pool.shutdown(wait=False, cancel_futures=True)

    async def _work_off(self) -> None:
        while self._waiting:
            served = next(iter(self._waiting))
            await self._translate_batch(served, self._waiting.pop(served))

    async def _translate_batch(self, served: Served, jobs: list[_Job]) -> None:
        lines, loop = [line for own, _ in jobs for line in own], asyncio.get_running_loop()
        try:
            outputs = iter(await loop.run_in_executor(self._batches, served.translate, lines))
        except Exception as error:
            if len(jobs) > 1:  # one bad text must fail no other
                for job in jobs:
                    await self._translate_batch(served, [job])
            elif not jobs[0][1].done():
                jobs[0][1].set_exception(error)
            return
        for own, result in jobs:
            translated = [next(outputs) for _ in own]
            if not result.done():
                result.set_result(translated)
