"""Shares the server's time among its visitors.

One worker answers all requests in turn, since many threads would waste time on passing the GIL
around. When a request is slow, its worker finishes it while a new worker takes over the queue.
"""

import _thread
import sys
import threading
import time
from collections.abc import Callable
from queue import SimpleQueue

FRAME_SECONDS = 0.016
SHORTEST_TURN = 0.004  # seconds; enough for the generations of one frame at the usual speed
SLOW_SECONDS = 0.04  # after this long, a job no longer holds up the others
# Each kernel releases the GIL, and a slow request would by default then keep it for 5 ms.
_SWITCH_SECONDS = 0.0001

Job = Callable[[], object]


def in_background(job: Job) -> None:
    """Start a thread that may outlive the visitor. Solara would tie a `Thread` to them."""
    _thread.start_new_thread(job, ())


class _Queue:
    """The waiting jobs, their worker, and a thread that watches for a worker that is stuck."""

    def __init__(self) -> None:
        self.jobs: SimpleQueue[Job] = SimpleQueue()
        self._jobs_started = 0
        self._worker: threading.Thread | None = None
        self._watcher_started = threading.Lock()  # taken once, and never released

    def put(self, job: Job) -> None:
        """Have the worker call `job`, after those that already wait."""
        self.jobs.put(job)
        if self._watcher_started.acquire(blocking=False):
            in_background(self._watch)

    def _work(self) -> None:
        """Do jobs until another worker takes over."""
        while self._worker is threading.current_thread():
            job = self.jobs.get()
            self._jobs_started += 1
            job()
            del job  # it would keep a closed lab alive

    def _watch(self) -> None:
        """Start a new worker whenever jobs wait, and none was started for SLOW_SECONDS."""
        usual_switch = sys.getswitchinterval()
        workers = [self._new_worker()]
        while True:
            started_before = self._jobs_started
            time.sleep(SLOW_SECONDS)
            workers = [worker for worker in workers if worker.is_alive()]
            if self._jobs_started == started_before and not self.jobs.empty():
                workers.append(self._new_worker())
            sys.setswitchinterval(_SWITCH_SECONDS if len(workers) > 1 else usual_switch)

    def _new_worker(self) -> threading.Thread:
        worker = threading.Thread(target=self._work, name="lab", daemon=True)
        self._worker = worker
        worker.start()
        return worker


_queue = _Queue()
take_turn = _queue.put


def seconds_of_turn() -> float:
    """The seconds for which the caller may compute: a frame's worth, shared with all who wait."""
    return max(SHORTEST_TURN, FRAME_SECONDS / (1 + _queue.jobs.qsize()))
