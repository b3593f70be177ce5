"""Run many tasks over one network: in this process, in worker processes or on a Dask cluster.

The stress tests and the paper's experiments repeat one calculation with many seeds. They hand it
to `run_tasks`, and need not know where it runs. joblib and Dask are imported only when used.
"""

from __future__ import annotations

import pickle
import pkgutil
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from rss.errors import RssError, UsageError
from rss.messages import parallel as messages
from rss.model.network import SupplyNetwork

if TYPE_CHECKING:
    from distributed import Client, Future

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SECONDS_TO_CONNECT = 5
_SECONDS_FOR_NEW_WORKER = 120  # once the last one is lost
_NAME_TO_IMPORT = f"{__name__}:__name__"  # a text, which another process can send back


def run_tasks(
    work: Callable[[SupplyNetwork, Task], Outcome],
    network: SupplyNetwork,
    tasks: Sequence[Task],
    *,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Generator[Outcome, None, None]:
    """Yield `work(network, task)` for each task, in order, each as soon as it is ready.

    The results do not depend on where they are computed, if each task carries its own seed.
    Closing the generator cancels the tasks that are left.

    Args:
        work: What to compute for one task.
        network: What all the tasks share.
        tasks: What differs between the calls, such as a seed.
        jobs: The number of local processes, or None for one on each core.
        scheduler: The address of a Dask scheduler, whose workers replace the local processes.
    """
    if jobs is not None and jobs < 1:
        raise UsageError(messages.too_few_jobs(jobs))
    if scheduler and tasks:
        return _run_on_dask(work, network, tasks, scheduler)
    if jobs == 1 or len(tasks) <= 1:
        return (work(network, task) for task in tasks)
    return _run_in_processes(work, network, tasks, jobs)


def _run_in_processes(
    work: Callable[[SupplyNetwork, Task], Outcome],
    network: SupplyNetwork,
    tasks: Sequence[Task],
    jobs: int | None,
) -> Generator[Outcome, None, None]:
    """Yield the tasks' results from joblib's worker processes on this machine."""
    from joblib import Parallel, cpu_count, delayed

    processes = min(jobs or cpu_count(), len(tasks))
    # max_nbytes=None turns memory mapping off. It would hand the workers read-only arrays, which
    # a run in this process does not get.
    pool = Parallel(processes, return_as="generator", max_nbytes=None)
    with _ignoring_ctrl_c():
        results = pool(delayed(work)(network, task) for task in tasks)
    try:
        # `yield from` would close `results` itself, before the warnings below are filtered.
        while True:
            yield next(results)
    except StopIteration:
        return
    except BrokenExecutor:
        raise RssError(messages.worker_process_ended()) from None
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of cancelled tasks
            results.close()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Ignore Ctrl-C inside the block, so that the workers started there ignore it for good.

    They then print no traceback. This process still hears it afterwards, and ends them.
    """
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread may set a handler
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _run_on_dask(
    work: Callable[[SupplyNetwork, Task], Outcome],
    network: SupplyNetwork,
    tasks: Sequence[Task],
    scheduler: str,
) -> Generator[Outcome, None, None]:
    """Yield the tasks' results from the workers of a Dask scheduler."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise RssError(messages.dask_not_installed()) from error
    try:
        client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RssError(messages.dask_scheduler_unreachable(scheduler)) from error

    with client:
        _check_scheduler_has_rss(client)
        try:
            client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
        except TimeoutError as error:
            raise RssError(messages.dask_has_no_workers(scheduler)) from error
        _check_workers_have_rss(client)
        sent_network = _send_network(client, network)
        try:
            futures = [client.submit(work, sent_network, task, pure=False) for task in tasks]
            for future in futures:
                yield _wait_for_result(client, future)
        except KilledWorker:
            raise RssError(messages.dask_task_kills_workers()) from None
        except CancelledError:
            raise RssError(messages.dask_run_cancelled()) from None


def _check_scheduler_has_rss(client: Client) -> None:
    """Raise RssError if the scheduler cannot import rss. It must, because it unpacks the tasks."""
    try:
        client.run_on_scheduler(pkgutil.resolve_name, _NAME_TO_IMPORT)
    except ImportError as error:
        raise RssError(messages.dask_lacks_rss("scheduler", str(error))) from None


def _check_workers_have_rss(client: Client) -> None:
    """Raise RssError if a worker cannot import rss. One that is lost just now is no error."""
    answers = client.run(pkgutil.resolve_name, _NAME_TO_IMPORT, on_error="return")
    for address, answer in answers.items():
        if isinstance(answer, ImportError):
            raise RssError(messages.dask_lacks_rss(f"worker at {address}", str(answer)))


def _send_network(client: Client, network: SupplyNetwork) -> Future[SupplyNetwork]:
    """Send the network to the cluster once, and return the future that stands for it there.

    It goes as a task, which the scheduler can run again. Scattered data would die with its worker.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(pickle.loads, pickle.dumps(network), pure=False)


def _wait_for_result(client: Client, future: Future[Outcome]) -> Outcome:
    """Return a future's result, or raise RssError if the cluster has no workers left.

    Dask itself would wait for ever on such a cluster.
    """
    while True:
        try:
            return future.result(timeout=_SECONDS_TO_CONNECT)
        except TimeoutError:
            if future.done():  # it ended just now, or the task itself raised a TimeoutError
                return future.result()
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_NEW_WORKER)
        except OSError:  # a TimeoutError is one too
            raise RssError(messages.dask_workers_lost()) from None
