"""Cancelled work really stops, and a write never does."""

import asyncio
import threading

import pytest

import rss
from rss.web.jobs import load_search, watched


def cancel_at_first_progress(work, cancelled=lambda: None, **options):
    """Returns what the work gave, if it came to an end."""
    ended, results = threading.Event(), []

    def run(progress):
        try:
            results.append(work(progress))
        finally:
            ended.set()

    async def main():
        task = asyncio.create_task(watched(run, lambda *_: task.cancel(), **options))
        with pytest.raises(asyncio.CancelledError):
            await task

    asyncio.run(main())
    cancelled()
    assert ended.wait(60)
    return results


def test_a_cancelled_search_stops():
    load_search(False).result()
    network = rss.generate(0.5)
    network = network.with_disruption(network.suppliers)
    before = threading.active_count()

    def search(progress):
        return rss.solve(network, 60, method="evns-paper", time_limit=600, progress=progress)

    assert cancel_at_first_progress(search) == []
    assert threading.active_count() <= before + 1  # its own may just be ending


def test_a_cancelled_write_goes_on_to_its_end():
    cancelled = threading.Event()

    def write(progress):
        progress("Writing", None)
        assert cancelled.wait(60)
        progress("Still writing", None)
        return "whole"

    assert cancel_at_first_progress(write, cancelled.set, writes=True) == ["whole"]
