import os
import signal
import socket
import sys
import time

import numpy as np
import psutil
import pytest

from rss import parallel
from rss.errors import InputError, RssError, UsageError
from rss.model.event import at_random
from rss.model.objective import Objective
from rss.model.synthetic import generate
from rss.parallel import run_tasks
from tests.dask_cluster import (
    dask_command,
    running_scheduler,
    scheduler,  # noqa: F401
    wait_for_workers,
)

NETWORK = generate(0.1)


@pytest.fixture(params=["joblib", "dask"])
def elsewhere(request):
    if request.param == "joblib":
        return {"jobs": 2}
    return {"scheduler": request.getfixturevalue("scheduler")}


def orphans(network, seed):
    down = at_random(network, 500, np.random.default_rng(seed))
    return np.flatnonzero(Objective().damage(network, down).orphaned).tolist()


def whereabouts(network, _):
    """The process, and a mark that stays on the copy of the network that it was given."""
    time.sleep(0.05)
    return os.getpid(), vars(network).setdefault("mark", os.urandom(8))


def refuse(network, task):
    raise InputError(f"task {task} is bad")


def test_results_equal_a_serial_run_in_order(elsewhere):
    serial = list(run_tasks(orphans, NETWORK, range(12)))
    assert serial == [orphans(NETWORK, seed) for seed in range(12)]
    assert len({tuple(result) for result in serial}) == 12
    assert list(run_tasks(orphans, NETWORK, range(12), **elsewhere)) == serial


def test_work_leaves_this_process(elsewhere):
    assert all(
        pid != os.getpid() for pid, _ in run_tasks(whereabouts, NETWORK, [1, 2], **elsewhere)
    )


def test_each_dask_worker_gets_the_network_once(scheduler):  # noqa: F811
    seen = set(run_tasks(whereabouts, NETWORK, range(20), scheduler=scheduler))
    assert len(seen) == len({pid for pid, _ in seen}) == 2


def slow_orphans(network, seed):
    time.sleep(0.1)
    return orphans(network, seed)


def test_a_run_survives_the_loss_of_its_dask_workers(scheduler):  # noqa: F811
    from distributed import Client

    results = run_tasks(slow_orphans, NETWORK, range(20), scheduler=scheduler)
    first = next(results)
    with Client(scheduler, set_as_default=False) as client:
        # Both, so that no copy of the network is left. The cluster starts new ones.
        for pid in client.run(os.getpid).values():
            psutil.Process(pid).kill()
        assert [first, *results] == [orphans(NETWORK, seed) for seed in range(20)]
        client.wait_for_workers(2)


@pytest.mark.parametrize(("lost", "said"), [("workers", "all its workers"), ("all", "scheduler")])
def test_the_loss_of_a_whole_dask_cluster_is_explained(monkeypatch, lost, said):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, **options
    ) as cluster:
        results = run_tasks(slow_orphans, NETWORK, range(200), scheduler=cluster.scheduler_address)
        next(results)
        monkeypatch.setattr(parallel, "_SECONDS_TO_CONNECT", 0.3)
        monkeypatch.setattr(parallel, "_SECONDS_FOR_NEW_WORKER", 0.3)
        cluster.scale(0) if lost == "workers" else cluster.close()
        with pytest.raises(RssError, match=said):
            list(results)


def die(network, _):
    os._exit(1)


def test_the_loss_of_a_local_worker_is_explained():
    with pytest.raises(RssError, match="worker process was ended"):
        list(run_tasks(die, NETWORK, [1, 2], jobs=2))


def test_an_error_in_a_task_arrives_as_itself(elsewhere):
    with pytest.raises(InputError, match="is bad"):
        list(run_tasks(refuse, NETWORK, [1, 2], **elsewhere))


@pytest.mark.filterwarnings("error")
def test_stopping_early_is_quiet(elsewhere):
    results = run_tasks(orphans, NETWORK, range(50), **elsewhere)
    assert next(results) == orphans(NETWORK, 0)
    results.close()


def hears_ctrl_c(network, _):
    return signal.getsignal(signal.SIGINT) != signal.SIG_IGN


def test_local_workers_leave_ctrl_c_to_this_process():
    before = signal.getsignal(signal.SIGINT)
    assert not any(run_tasks(hears_ctrl_c, NETWORK, [1, 2], jobs=2))
    assert signal.getsignal(signal.SIGINT) == before


def test_no_tasks_and_no_jobs():
    assert list(run_tasks(orphans, NETWORK, [], jobs=2)) == []
    with pytest.raises(UsageError, match=r"^jobs"):
        run_tasks(orphans, NETWORK, [1], jobs=0)


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(RssError, match="No Dask scheduler answers"):
            list(run_tasks(orphans, NETWORK, [1], scheduler=address))


def test_a_scheduler_without_workers(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_SECONDS_TO_CONNECT", 1)
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as empty,
        pytest.raises(RssError, match="has no workers"),
    ):
        list(run_tasks(orphans, NETWORK, [1], scheduler=empty.scheduler_address))


@pytest.fixture
def without_rss(tmp_path):
    """A folder that hides the installed rss from a process that imports from it."""
    (tmp_path / "site").mkdir()
    (tmp_path / "site/rss.py").write_text("raise ModuleNotFoundError('No module named rss')")
    return tmp_path / "site"


@pytest.mark.slow
def test_a_scheduler_without_rss_is_named(tmp_path, without_rss):
    with (
        running_scheduler(tmp_path, imports_from=without_rss) as address,
        pytest.raises(RssError, match="scheduler cannot import rss"),
    ):
        list(run_tasks(orphans, NETWORK, [1], scheduler=address))


@pytest.mark.slow
def test_a_worker_without_rss_is_named(tmp_path, without_rss):
    with (
        running_scheduler(tmp_path) as address,
        dask_command(tmp_path, "worker", address, "--no-nanny", imports_from=without_rss),
    ):
        wait_for_workers(address, 1)
        with pytest.raises(RssError, match=r"worker at tcp://127.0.0.1:\d+ cannot import rss"):
            list(run_tasks(orphans, NETWORK, [1], scheduler=address))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RssError, match=r"\[dask\]"):
        list(run_tasks(orphans, NETWORK, [1], scheduler="unused"))
