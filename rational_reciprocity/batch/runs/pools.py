"""Three ways to run a batch: in this process, in local worker processes, or on a Dask cluster."""

from __future__ import annotations

import gc
import logging
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

import loky

from ... import __version__
from ...checks import check_integer, show
from ..check.settings import ScanSettings
from ..plan.sets import Run
from . import run_pickled_batch
from .worker import Outcome, run_batch

if TYPE_CHECKING:
    import distributed

ReturnValue = TypeVar("ReturnValue")
BatchFuture = Future[list[Outcome]]  # Dask's futures have the same methods.

MAX_WORKERS = 1024
IDLE_SECONDS = 60  # local workers wait this long for the next scan
CONNECT_SECONDS = 10
_BATCHES_PER_WORKER = 2  # One runs while the next is waiting.
_MIN_DASK_BATCHES = 8
_RECOUNT_SECONDS = 2  # Dask's workers come and go, so they are counted this often.

log = logging.getLogger(__name__)


class Pool:
    """Runs each batch in this process, before `submit` returns. Other pools have its interface."""

    worker_death_errors: tuple[type[BaseException], ...] = ()
    is_this_process = True
    # How often `dispatch` resubmits a run that was lost when a worker died. If it is lost again,
    # `dispatch` submits it with nothing else under way, to see whether it was the cause.
    retries = 0

    def capacity(self) -> int:
        """How many batches to have under way."""
        return 1

    def submit(self, settings: ScanSettings, runs: list[Run]) -> BatchFuture:
        future: BatchFuture = Future()
        future.set_result(run_batch(settings, runs))
        return future

    def result(self, future: BatchFuture) -> list[Outcome]:
        return future.result()

    def abandon(self, futures: Iterable[BatchFuture]) -> None:
        """Stop the batches that are still under way."""


class LocalPool(Pool):
    """Runs batches in worker processes on this machine.

    loky's processes need no `if __name__ == "__main__"`, and serve one scan after another.
    """

    worker_death_errors = (BrokenExecutor,)
    is_this_process = False
    retries = 1  # When one worker dies, all batches under way are lost.

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def capacity(self) -> int:
        return _BATCHES_PER_WORKER * self.workers

    def submit(self, settings: ScanSettings, runs: list[Run]) -> BatchFuture:
        # The task unpickles the batch itself. If loky failed to unpickle it, the pool would break
        # as if a worker had died.
        return self.call(_run_locally, pickle.dumps((settings, runs)))

    def call(self, function: Callable[..., ReturnValue], *arguments: object) -> Future[ReturnValue]:
        """The future of a call in a worker."""
        # This replaces the executor if it is broken.
        self._executor = loky.get_reusable_executor(
            self.workers,
            timeout=IDLE_SECONDS,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env={"OPENBLAS_NUM_THREADS": "1"},
        )
        try:
            with _interrupts_held():
                return self._executor.submit(function, *arguments)
        except BrokenExecutor as error:
            future: Future[ReturnValue] = Future()
            future.set_exception(error)
            return future

    def abandon(self, futures: Iterable[object]) -> None:
        self._executor.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C, so that a worker which starts meanwhile ignores it from its first moment."""
    if os.name != "posix":
        yield
        return
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_worker(parent_pid: int) -> None:
    """Make a new worker ignore Ctrl-C, and exit once the process that started it has gone."""

    def end_with_parent() -> None:
        while os.getppid() == parent_pid:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    if os.name == "posix":
        threading.Thread(target=end_with_parent, daemon=True).start()


def _run_locally(batch: bytes) -> list[Outcome]:
    _import_model()
    return run_batch(*pickle.loads(batch))


@cache
def _import_model() -> None:
    import_module("...model", __package__)
    gc.freeze()  # later garbage collections then skip the objects of Numba, pandas and Mesa


class DaskPool(Pool):
    """Runs batches on a Dask cluster. A batch carries all it needs, so no disk has to be shared."""

    is_this_process = False

    def __init__(self, client: distributed.Client) -> None:
        from distributed import KilledWorker

        self.client = client
        self.worker_death_errors = (KilledWorker,)  # Dask has retried the batch by then
        self._threads = -1  # not counted yet
        self._next_count_time = 0.0
        self.capacity()  # so that a warning of no workers comes before the progress bar

    def capacity(self) -> int:
        if time.monotonic() > self._next_count_time:
            with self._connected():
                threads = sum(self.client.nthreads().values())
            if threads == 0 and self._threads != 0:
                log.warning("The scheduler has no workers. The scan waits for one.")
            self._threads = threads
            self._next_count_time = time.monotonic() + _RECOUNT_SECONDS
        return max(_BATCHES_PER_WORKER * self._threads, _MIN_DASK_BATCHES)

    def submit(self, settings: ScanSettings, runs: list[Run]) -> Any:
        batch = pickle.dumps((settings, runs))  # A worker checks its release before unpickling it.
        with self._connected():
            # With a fifo_timeout of 0, batches start in the order in which they were sent.
            return self.client.submit(
                run_pickled_batch, __version__, batch, pure=False, fifo_timeout="0 ms"
            )

    def result(self, future: Any) -> list[Outcome]:
        try:
            with self._connected():
                return future.result()
        except Exception as error:
            if isinstance(error, (ConnectionError, *self.worker_death_errors)):
                raise
            raise OSError(
                f"The cluster cannot run the scan: {error}. Install rational-reciprocity "
                f"{__version__} with the same Python for the scheduler and every worker."
            ) from error
        finally:
            future.release()  # If __del__ did this, Python would ignore a Ctrl-C that came in it.

    def abandon(self, futures: Iterable[Any]) -> None:
        for future in futures:
            future.release()

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Wrap a call to Dask, and report a lost connection in one clear message."""
        lost = ConnectionError(
            "The connection to the Dask scheduler was lost. The finished runs are stored; "
            "repeat the command to go on."
        )
        if self.client.status != "running":
            raise lost
        try:
            with _first_interrupt_deferred():
                yield
        except (OSError, CancelledError) as error:
            raise lost from error


@contextmanager
def _first_interrupt_deferred() -> Iterator[None]:
    """Put off the first Ctrl-C until the block ends. A second one ends a call that hangs.

    Ctrl-C inside a Dask call can make it log a traceback. Blocking the signal would not do, since
    one of Dask's threads would receive it instead.
    """
    previous = signal.getsignal(signal.SIGINT)
    pressed = threading.Event()
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def note_interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, previous)
        pressed.set()

    signal.signal(signal.SIGINT, note_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if pressed.is_set():
            signal.raise_signal(signal.SIGINT)


def count_workers(workers: int | None, threads: int, has_cluster: bool = False) -> int:
    """The number of local workers: as given, or else the cores divided by each one's threads."""
    if has_cluster and workers is not None:
        raise ValueError("A Dask cluster brings its own workers. Leave workers out.")
    if workers is None:
        return max(loky.cpu_count() // threads, 1)
    return check_integer("workers", workers, 1, MAX_WORKERS)


@contextmanager
def open_pool(
    workers: int | None, client: distributed.Client | str | None, threads: int
) -> Iterator[Pool]:
    count = count_workers(workers, threads, has_cluster=client is not None)
    if client is None:
        yield LocalPool(count) if count > 1 else Pool()
    elif isinstance(client, str):
        own_client = _connect(client)
        # Dask logs a traceback if it sends to a lost scheduler, or is closed while reconnecting.
        with _silenced("distributed.batched"):
            try:
                yield DaskPool(own_client)
            finally:
                with _silenced("distributed.client"), suppress(OSError):
                    own_client.close(timeout=2)
    elif hasattr(client, "nthreads"):
        yield DaskPool(client)
    else:
        raise ValueError(f"client must be a Dask Client or an address, not {show(client)}.")


def _connect(address: str) -> distributed.Client:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('Dask is not installed. Run pip install ".[cluster]" first.') from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {show(address)}. Start one with `dask scheduler` and "
            "give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error


@contextmanager
def _silenced(logger_name: str) -> Iterator[None]:
    logger = logging.getLogger(logger_name)
    was_disabled = logger.disabled
    logger.disabled = True
    try:
        yield
    finally:
        logger.disabled = was_disabled
