import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from rss.files import write_text


def test_threads_never_mix_their_drafts(tmp_path):
    texts = [letter * 200_000 for letter in "abcdefgh"]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda text: write_text(tmp_path / "out", text), texts * 3))
    assert (tmp_path / "out").read_text() in texts
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_the_mode_and_a_link_are_kept(tmp_path):
    (target := tmp_path / "real").write_text("old")
    target.chmod(0o640)
    (link := tmp_path / "link").symlink_to(target)
    write_text(link, "new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()


def test_no_space_is_explained_and_leaves_the_old_file(tmp_path):
    pytest.importorskip("resource")
    names = ["out.csv", "out.parquet", "out.xlsx"]
    for name in names:
        (tmp_path / name).write_text("old")
    program = """if True:
        import resource, sys, rss
        network = rss.generate(0.05)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        for name in sys.argv[1:]:
            try:
                rss.export(network, name)
            except rss.RssError as error:
                print(error)
    """
    command = [sys.executable, "-B", "-c", program, *(tmp_path / name for name in names)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout.count("the disk is full"), done.stderr) == (3, "")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 3
