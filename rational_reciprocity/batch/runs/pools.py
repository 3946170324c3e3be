"""Three places to run a batch: this process, local worker processes, and a Dask cluster."""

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
from ..check.settings import Settings
from ..plan.sets import Run
from . import run_pickled_batch
from .worker import Outcome, run_batch

if TYPE_CHECKING:
    import distributed

Result = TypeVar("Result")
Batch = Future[list[Outcome]]  # runs that are under way; Dask's futures have the same methods

MAX_WORKERS = 1024
IDLE_SECONDS = 60  # local workers wait this long for the next scan
CONNECT_SECONDS = 10

log = logging.getLogger(__name__)


class Pool:
    """Runs each batch at once, in this process. The other pools keep its interface."""

    deaths: tuple[type[BaseException], ...] = ()  # the errors that report a dead worker
    is_this_process = True
    retries = 0  # how often a run is retried after a worker's death, before it is tried alone

    def capacity(self) -> int:
        """How many batches to have under way."""
        return 1

    def submit(self, settings: Settings, runs: list[Run]) -> Batch:
        future: Batch = Future()
        future.set_result(run_batch(settings, runs))
        return future

    def result(self, future: Batch) -> list[Outcome]:
        return future.result()

    def abandon(self, futures: Iterable[Batch]) -> None:
        """Stop the batches that are still under way."""


class LocalPool(Pool):
    """loky's processes need no `if __name__ == "__main__"`, and serve one scan after another."""

    deaths = (BrokenExecutor,)
    is_this_process = False
    retries = 1  # one dead worker takes all batches with it

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def capacity(self) -> int:
        return 2 * self.workers

    def submit(self, settings: Settings, runs: list[Run]) -> Batch:
        return self.call(_run_locally, pickle.dumps((settings, runs)))

    def call(self, function: Callable[..., Result], *arguments: object) -> Future[Result]:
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
            future: Future[Result] = Future()
            future.set_exception(error)
            return future

    def abandon(self, futures: Iterable[object]) -> None:
        self._executor.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker that is started in here ignores Ctrl-C from its first moment."""
    if os.name != "posix":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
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
    """Batches carry all that they need, so the workers share no disk with the scan."""

    is_this_process = False

    def __init__(self, client: distributed.Client) -> None:
        from distributed import KilledWorker

        self.client = client
        self.deaths = (KilledWorker,)  # Dask has retried the batch by then
        self._threads, self._next_count = -1, 0.0
        self.capacity()  # so that a warning of no workers comes before the progress bar

    def capacity(self) -> int:
        if time.monotonic() > self._next_count:  # workers come and go
            with self._connected():
                threads = sum(self.client.nthreads().values())
            if not threads and self._threads:
                log.warning("The scheduler has no workers. The scan waits for one.")
            self._threads, self._next_count = threads, time.monotonic() + 2
        return max(2 * self._threads, 8)

    def submit(self, settings: Settings, runs: list[Run]) -> Any:
        batch = pickle.dumps((settings, runs))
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
            if isinstance(error, (ConnectionError, *self.deaths)):
                raise
            raise OSError(
                f"The cluster cannot run the scan: {error}. Install rational-reciprocity "
                f"{__version__} with the same Python for the scheduler and every worker."
            ) from error
        finally:
            future.release()  # left to __del__, this would swallow a Ctrl-C that came meanwhile

    def abandon(self, futures: Iterable[Any]) -> None:
        for future in futures:
            future.release()

    @contextmanager
    def _connected(self) -> Iterator[None]:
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
    """Ctrl-C inside a Dask call can make it log a traceback. A second one ends a call that hangs.

    Blocking the signal would not do, since one of Dask's threads would receive it instead.
    """
    before, pressed = signal.getsignal(signal.SIGINT), threading.Event()
    if not callable(before) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def note(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        pressed.set()

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if pressed.is_set():
            signal.raise_signal(signal.SIGINT)


def count_workers(workers: int | None, threads: int, has_cluster: bool = False) -> int:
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
        own = _connect(client)
        # Dask logs a traceback if it sends to a lost scheduler, or is closed while it looks for it.
        with _silenced("distributed.batched"):
            try:
                yield DaskPool(own)
            finally:
                with _silenced("distributed.client"), suppress(OSError):
                    own.close(timeout=2)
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
def _silenced(logger: str) -> Iterator[None]:
    log = logging.getLogger(logger)
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled
