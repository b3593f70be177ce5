"""A search is compiled beside the first start of the server, and nobody waits for it in vain."""

import os
import subprocess
import sys
import time

import pytest

import rss
from rss.cli.first_run import compiling_meanwhile
from rss.progress import silent
from rss.solver.background import SEARCHES, BackgroundCompiler


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.setenv("RSS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def other_process():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        yield process
        process.kill()


def test_whoever_waits_sees_the_share_until_the_compiler_dies(other_process):
    compiler = BackgroundCompiler("schedule")
    compiler.announce(other_process.pid, 0.25)
    shares = []

    def watch(message, done):
        shares.append(done)
        compiler.announce(other_process.pid, 0.5)
        if done == 0.5:
            other_process.kill()  # it stays a zombie, and leaves its file behind

    assert compiler.wait(watch)
    assert shares[:2] == [0.25, 0.5]
    assert not compiler.wait(silent)


def test_an_old_or_damaged_file_holds_nobody_up(other_process, cache):
    compiler = BackgroundCompiler("selection")
    compiler.announce(other_process.pid, 0.25)
    assert compiler.share_done() == 0.25
    (file,) = cache.iterdir()
    os.utime(file, (0, time.time() - 3600))
    assert compiler.share_done() is None
    file.write_text('{"pid": ')
    assert compiler.share_done() is None


@pytest.mark.slow
def test_a_first_run_starts_both_compilers_and_they_leave_nothing_behind(cache):
    lines = []
    report = compiling_meanwhile(lambda message, done: lines.append((message, done)))
    report("Downloading", 0.5)
    for search in SEARCHES:
        BackgroundCompiler(search).wait(silent)
    report("Downloading", 1.0)
    assert lines == [("Compiling the search (0%). Downloading", 0.5), ("Downloading", 1.0)]
    assert list(cache.iterdir()) == []


def test_a_later_run_starts_no_compiler(cache):
    log = rss.LocalServer().log
    log.parent.mkdir()
    log.touch()
    assert compiling_meanwhile(silent) is silent
    assert not cache.exists()
