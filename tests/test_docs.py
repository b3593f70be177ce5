"""The manual stays true: its examples run, and it names every command and flag.

Blocks marked sh, console, python and cypher are run in order, page by page. In a console block
the lines after a command must appear in its output, where "..." stands for anything. A line
"export NAME=VALUE" sets that variable. Commands in text blocks and in --help are only parsed.
"""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from rss.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.S | re.M)


def blocks(page):
    return [
        (kind, text.replace("\\\n", " ")) for kind, text in BLOCK.findall(page.read_text("utf-8"))
    ]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def arguments(line):
    """A line's arguments for rss, and the file that its output is sent to."""
    words = shlex.split(line, comments=True)[1:]
    return (words[:-2], words[-1]) if ">" in words else (words, None)


def commands(group=main, path=()):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        yield (*path, name), command
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))


def parse(line):
    command, words = main, arguments(line)[0]
    while isinstance(command, click.Group) and not words[0].startswith("-"):
        command, words = command.get_command(None, words[0]), words[1:]
        assert command, line
    if "--help" not in words:
        words = ["--keep-picks" if word == "--keep" == words[-1] else word for word in words]
        command.make_parser(click.Context(command)).parse_args(words)


def assert_shown(expected, output):
    for line in filter(str.strip, expected):
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
        assert re.search(pattern, " ".join(output.split())), f"{line!r} is not in:\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, server, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("webbrowser.open", lambda link: None)
    names = {}

    def run_line(line):
        if setting := re.fullmatch(r"export (\w+)=(\S+)", line):
            monkeypatch.setenv(*setting.groups())
            return ""
        words, file = arguments(line)
        result = run(*words)
        if file:
            Path(file).write_text(result.stdout, "utf-8")
        return result.output

    for kind, text in blocks(page):
        if kind == "python":
            exec(text, names)
        elif kind == "cypher":
            assert server(text), f"no rows from {text}"
        elif kind == "toml" and (file := re.match(r"# (\S+\.toml)\n", text)):
            Path(file[1]).write_text(text, "utf-8")
        elif kind == "console":
            for example in re.split(r"(?m)^\$ ", text)[1:]:
                line, *expected = example.splitlines()
                assert_shown(expected, run_line(line))
        else:
            for line in re.findall(r"(?m)^rss .*", text):
                run_line(line) if kind == "sh" else parse(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists()
        assert not heading or heading in anchors(target), f"{path}#{heading}"
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


def test_every_command_has_json_an_example_and_a_place_in_the_manual():
    manual = "\n".join(page.read_text("utf-8") for page in PAGES)
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    for path, command in commands():
        assert f"rss {' '.join(path)}" in reference
        examples = re.findall(r"(?m)^\s+(rss .*)", command.help.partition("Example:")[2])
        assert examples, path
        for example in examples:
            parse(example)
        options = [option.opts for option in command.params if isinstance(option, click.Option)]
        assert isinstance(command, click.Group) or ["--json"] in options, path
        for flags in options:
            assert any(re.search(rf"{flag}(?![\w-])", manual) for flag in flags), (path, flags)
