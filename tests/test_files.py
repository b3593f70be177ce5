import errno
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

import rss
from rss.files import replacing, write_text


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


def test_the_next_write_deletes_a_killed_draft_but_no_living_one(tmp_path):
    program = """if True:
        import sys
        from rss.files import replacing
        with replacing(sys.argv[1]) as draft:
            draft.write_text("half")
            print(draft, flush=True)
            input()
    """
    command = [sys.executable, "-c", program, tmp_path / "network.rss"]
    (tmp_path / ".rss-notes").mkdir()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        draft = Path(writer.stdout.readline().decode().strip())
        write_text(tmp_path / "other", "text")
        assert draft.read_text() == "half"
        writer.kill()
        writer.wait()
    write_text(tmp_path / "other", "text")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".rss-notes", "other"]


def test_a_file_system_without_locks_is_written_to(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock.acquire", refuse)
    with replacing(tmp_path / "first") as draft:
        draft.write_text("one")
        monkeypatch.undo()
        write_text(tmp_path / "second", "two")
    assert sorted(path.read_text() for path in tmp_path.iterdir()) == ["one", "two"]


@pytest.mark.parametrize(
    ("platform", "private", "is_closed"),
    [("win32", False, False), ("win32", True, True), ("linux", False, True)],
)
def test_on_windows_a_draft_inherits_the_rights_of_a_shared_folder(
    tmp_path, monkeypatch, platform, private, is_closed
):
    """Windows gives a folder of mode 0o700 rights of its own, which a file keeps when it moves."""
    modes, mkdir = [], Path.mkdir

    def recording_mkdir(path, mode=0o777, **options):
        modes.append(mode)
        mkdir(path, mode, **options)

    monkeypatch.setattr("rss.files.sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(Path, "mkdir", recording_mkdir)
    write_text(tmp_path / "report.html", "text", private=private)
    assert (0o700 in modes) == is_closed


def test_no_space_is_explained_and_leaves_the_old_file(tmp_path):
    pytest.importorskip("resource")
    names = ["out.csv", "out.parquet", "out.xlsx"]
    for name in names:
        (tmp_path / name).write_text("old")
    program = """if True:
        import resource, sys, rss
        sys.dont_write_bytecode = True  # the limit would cut off the files of later imports
        network = rss.generate(0.05)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        for name in sys.argv[1:]:
            try:
                rss.export(network, name)
            except rss.RssError as error:
                print(error)
    """
    command = [sys.executable, "-c", program, *(tmp_path / name for name in names)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout.count("the disk is full"), done.stderr) == (3, "")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 3


@pytest.mark.slow
def test_each_command_keeps_a_private_file_private_and_whole(tmp_path):
    pytest.importorskip("resource")
    supply = ["--input", str(Path(__file__).parents[1] / "examples" / "supply.csv")]
    (tmp_path / "names.txt").write_text("Acme\n")
    (tmp_path / "down.txt").write_text(rss.read(supply[1]).network.suppliers[0])
    commands = [
        ["generate", "--scale", "0.02", "-o", "out/generated.csv.gz"],
        ["suppliers", *supply, "--match", "names.txt", "-o", "out/review.xlsx"],
        [
            "report",
            *supply,
            "--disrupted",
            "down.txt",
            "-k",
            "1",
            "--method",
            "greedy",
            "-o",
            "out/report.html",
        ],
        ["experiment", "network", "--scale", "0.02", "-o", "out"],
        ["query", "--style", "out/rss.grass"],
    ]
    (tmp_path / "out").mkdir()
    names = [
        "figure8-degrees.csv",
        "figure8-degrees.png",
        "figure8-fits.csv",
        "network-settings.json",
        "table1-network.csv",
    ]
    for name in [*names, *(Path(last).name for *_, last in commands if last != "out")]:
        (tmp_path / "out" / name).touch(mode=0o600)
    program = """if True:
        import json, pathlib, resource, sys
        from click.testing import CliRunner
        from rss.cli import main
        sys.dont_write_bytecode = True  # the limit would cut off the files of later imports

        def run_all(status):
            for command in json.loads(sys.argv[1]):
                result = CliRunner().invoke(main, command, catch_exceptions=False)
                assert result.exit_code == status, (command, result.output)
                assert not status or "disk is full" in result.stderr, (command, result.stderr)
            return {path: path.read_bytes() for path in out.iterdir()}

        out = pathlib.Path("out")
        written = run_all(0)
        assert all(written.values())
        resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))
        assert run_all(1) == written
    """
    command = [sys.executable, "-c", program, json.dumps(commands)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert not (done.returncode or done.stderr), done.stderr
    assert {path.stat().st_mode & 0o777 for path in (tmp_path / "out").iterdir()} == {0o600}
