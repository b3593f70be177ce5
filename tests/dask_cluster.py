"""A real Dask scheduler for tests."""

import pytest


@pytest.fixture(scope="module")  # an idle cluster slows the tests that follow
def scheduler():
    """The address of a scheduler on the loopback interface that has two worker processes."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        yield cluster.scheduler_address
