"""Tiles on this machine's cores.

Threads start at once, but share the interpreter for a fifth of their time. So on a long map, all but one hand
their tiles to processes.
"""

import os
import time
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue

from threadpoolctl import threadpool_limits

from fieldkit.maps.job import Job, Tile, work_out_tile
from fieldkit.maps.workers import Worker

# Windows delivers Ctrl-C only between waits.
_WAIT_S = 0.5
# A process takes about 2 s to start, which a shorter map does not win back.
_JUDGED_AFTER_S, _LONG_MAP_S = 0.5, 8.0
# Each takes about 300 MB. Further cores keep to threads.
_MOST_WORKERS = 15


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local_tiles(job: Job, numbers: Iterable[int], cores: int | None = None) -> Generator[Tile, None, None]:
    """As they are finished."""
    cores, numbers = cores or usable_cores(), list(numbers)
    pool, crew, queued = ThreadPoolExecutor(cores), _Crew(job, cores, len(numbers)), iter(numbers)
    waiting: set[Future[Tile]] = set()
    with threadpool_limits(1):
        try:
            while True:
                more = islice(queued, 2 * cores - len(waiting))
                waiting |= {pool.submit(crew.tile, number) for number in more}
                if not waiting:
                    return
                done, waiting = wait(waiting, _WAIT_S, FIRST_COMPLETED)
                for future in done:
                    yield future.result()
                    crew.count_tile()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in crew.workers:
                worker.stop()
            pool.shutdown()
            for worker in crew.workers:
                worker.close()


class _Crew:
    """The workers of one map, once it has proved long."""

    def __init__(self, job: Job, cores: int, tiles: int) -> None:
        self._job, self._cores, self._tiles = job, cores, tiles
        self._wanted = min(cores - 1, _MOST_WORKERS)
        self._done, self._timed_from_s = 0, 0.0
        self._idle = SimpleQueue[Worker]()
        self.workers: list[Worker] = []

    def tile(self, number: int) -> Tile:
        """By an idle worker, or else in this thread. A worker that fails gets no more tiles."""
        with suppress(Empty):
            worker = self._idle.get_nowait()
            if tile := worker.tile(number):
                self._idle.put(worker)
                return tile
        return work_out_tile(self._job, number)

    def count_tile(self) -> None:
        """Each thread's first tile is not timed, since it may include compiling."""
        self._done += 1
        if self._done <= self._cores:
            self._timed_from_s = time.monotonic()
            return
        spent_s = time.monotonic() - self._timed_from_s
        left_s = spent_s / (self._done - self._cores) * (self._tiles - self._done)
        if self._wanted and spent_s >= _JUDGED_AFTER_S and left_s >= _LONG_MAP_S:
            wanted, self._wanted = self._wanted, 0
            with suppress(OSError):
                for _ in range(wanted):
                    self.workers.append(Worker(self._job))
                    self._idle.put(self.workers[-1])
