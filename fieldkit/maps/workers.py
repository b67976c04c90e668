"""A process of this Python that works out the tiles of one job.

Those of multiprocessing would import the user's script again, and so start its map once more.
"""

import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from fieldkit.maps.fingerprints import code_stamp
from fieldkit.maps.job import Job, Tile, work_out_tile

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from fieldkit.maps.workers import serve; serve()"
)


class Worker:
    def __init__(self, job: Job) -> None:
        """Raises OSError if no process can be started."""
        if not Path(sys.executable or "").name.lower().startswith("python"):
            raise OSError("Python is embedded in another program")
        # Ctrl-C is for the parent alone. Should that die, the pipe closes and the worker ends.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._unsent: list[object] = [sys.path, (code_stamp(), job)]

    def tile(self, number: int) -> Tile | None:
        """None if it failed for any reason. The caller does the tile itself, and meets any real fault."""
        assert self._process.stdin
        assert self._process.stdout
        messages, self._unsent = [*self._unsent, number], []
        try:
            self._process.stdin.write(b"".join(map(pickle.dumps, messages)))
            self._process.stdin.flush()
            tile: Tile = pickle.load(self._process.stdout)
        except Exception:
            self.stop()
            return None
        return tile

    def stop(self) -> None:
        self._process.kill()

    def close(self) -> None:
        """Once no thread is waiting for a tile."""
        with suppress(OSError), self._process:
            self.stop()
        self._process.wait()


def serve() -> None:
    from threadpoolctl import threadpool_limits

    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    stamp, job = pickle.load(requests)
    with threadpool_limits(1), suppress(EOFError):
        while stamp == code_stamp():
            pickle.dump(work_out_tile(job, pickle.load(requests)), answers)
            answers.flush()
