"""Messages about runs in several processes or on a Dask cluster."""

from rss.messages.audiences import Audience
from rss.messages.message import message


@message
def too_few_jobs(to: Audience, jobs: int) -> str:
    return f"{to.option('jobs')} must be 1 or more, not {jobs}."


@message
def worker_process_ended(to: Audience) -> str:
    return (
        "A worker process was ended, perhaps for lack of memory. "
        f"Run it again with a smaller {to.option('jobs')}."
    )


@message
def dask_not_installed(to: Audience) -> str:
    return f"{to.option('scheduler')} needs Dask: pip install 'recovery-supplier-selection[dask]'."


@message
def dask_scheduler_unreachable(to: Audience, address: str) -> str:
    return (
        f"No Dask scheduler answers at {address!r}. Give the address that `dask scheduler` "
        "prints, such as tcp://127.0.0.1:8786."
    )


@message
def dask_has_no_workers(to: Audience, address: str) -> str:
    return (
        f"The Dask scheduler at {address!r} has no workers. Start one: `dask worker "
        "ADDRESS`, with this version of rss installed."
    )


@message
def dask_lacks_rss(to: Audience, process: str, cause: str) -> str:
    return (
        f"The Dask {process} cannot import rss ({cause}). Install this version of rss for the "
        "scheduler and for every worker, and start them again."
    )


@message
def dask_task_kills_workers(to: Audience) -> str:
    return "Several Dask workers died on one task, perhaps for lack of memory. See their logs."


@message
def dask_run_cancelled(to: Audience) -> str:
    return "The Dask scheduler was lost, or cancelled the run. Check it, and run it again."


@message
def dask_workers_lost(to: Audience) -> str:
    return (
        "The Dask scheduler has lost all its workers, or is lost itself. Check the "
        "cluster, and run it again."
    )
