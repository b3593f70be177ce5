"""Many tasks over one network: in this process, in local worker processes or on a Dask cluster."""

import pickle
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

from rss.arguments import argument
from rss.errors import RssError, UsageError
from rss.model.network import SupplyNetwork

Task = TypeVar("Task")
Result = TypeVar("Result")

_SECONDS_TO_CONNECT = 5
_SECONDS_FOR_NEW_WORKER = 120  # once the last one is lost


def run_tasks(
    work: Callable[[SupplyNetwork, Task], Result],
    network: SupplyNetwork,
    tasks: Sequence[Task],
    *,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Generator[Result, None, None]:
    """Yield `work(network, task)` for each task, in order, each as soon as it is ready.

    `jobs` is the number of local processes (None: one per core); a Dask `scheduler` replaces
    them. The results are equal in all three ways if each task carries its own seed. Closing the
    generator cancels the tasks that are left.
    """
    if jobs is not None and jobs < 1:
        raise UsageError(f"{argument('jobs')} must be 1 or more, not {jobs}.")
    if scheduler and tasks:
        return _on_dask(work, network, tasks, scheduler)
    if jobs == 1 or len(tasks) <= 1:
        return (work(network, task) for task in tasks)
    return _on_joblib(work, network, tasks, jobs)


def _on_joblib(
    work: Callable[[SupplyNetwork, Task], Result],
    network: SupplyNetwork,
    tasks: Sequence[Task],
    jobs: int | None,
) -> Generator[Result, None, None]:
    from joblib import Parallel, cpu_count, delayed

    # No memory mapping: it would hand the workers read-only arrays, which a serial run has not.
    pool = Parallel(min(jobs or cpu_count(), len(tasks)), return_as="generator", max_nbytes=None)
    with _deaf_to_ctrl_c():
        results = pool(delayed(work)(network, task) for task in tasks)
    try:
        for result in results:  # noqa: UP028 - `yield from` would close it before the filter is set
            yield result
    except BrokenExecutor:
        raise RssError(
            "A worker process was ended, perhaps for lack of memory. "
            f"Run it again with a smaller {argument('jobs')}."
        ) from None
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of cancelled tasks
            results.close()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers started inside ignore Ctrl-C and so print no traceback; this process ends them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _on_dask(
    work: Callable[[SupplyNetwork, Task], Result],
    network: SupplyNetwork,
    tasks: Sequence[Task],
    scheduler: str,
) -> Generator[Result, None, None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise RssError(
            f"{argument('scheduler')} needs Dask: pip install 'recovery-supplier-selection[dask]'."
        ) from error
    try:
        client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RssError(
            f"No Dask scheduler answers at {scheduler!r}. Give the address that `dask scheduler` "
            "prints, such as tcp://127.0.0.1:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
        except TimeoutError as error:
            raise RssError(
                f"The Dask scheduler at {scheduler!r} has no workers. Start one: `dask worker "
                "ADDRESS`, with this version of rss installed."
            ) from error
        # As a task, which the scheduler can run again. Scattered data dies with its worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            sent = client.submit(pickle.loads, pickle.dumps(network), pure=False)
        try:
            for future in [client.submit(work, sent, task, pure=False) for task in tasks]:
                yield _awaited(future, client)
        except KilledWorker:
            raise RssError(
                "Several Dask workers died on one task, perhaps for lack of memory. See their logs."
            ) from None
        except CancelledError:
            raise RssError(
                "The Dask scheduler was lost, or cancelled the run. Check it, and run it again."
            ) from None


def _awaited(future: Any, client: Any) -> Any:
    """The future's result. Dask itself would wait for ever on a cluster with no workers left."""
    while True:
        try:
            return future.result(timeout=_SECONDS_TO_CONNECT)
        except TimeoutError:
            if future.done():  # just now, or with that error
                return future.result()
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_NEW_WORKER)
        except OSError:  # a TimeoutError too
            raise RssError(
                "The Dask scheduler has lost all its workers, or is lost itself. Check the "
                "cluster, and run it again."
            ) from None
