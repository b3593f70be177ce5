"""The `rss` command. Each command parses its flags, calls the public API and prints a view.

`program.py` lists the commands, and `failures.py` says how they fail. The commands stand in one
module for each of the analyst's tasks, as `rss --help` groups them:

    trying.py      demo, ui, generate
    loading.py     load, merge
    own_graph.py   mapping
    disrupting.py  suppliers, disrupt, restore, log
    planning.py    status, optimize, plans, curve, alternatives
    preparing.py   critical, stress, harden
    sharing.py     report, export, browser, query
    database.py    networks, db
    paper.py       experiment

They share these:

    options.py       the flags that several commands have
    read_options.py  the flags that say how to read a source
    today.py         the flag --today, which every command has
    target.py        the flags that say which database, network or file is meant
    output.py        draws blocks, JSON and progress on the terminal

A command's docstring is its help. The names of `rss` load on first use, and nothing here imports a
heavy library before a command runs, so the help is quick.
"""

from rss.cli.program import main

__all__ = ["main"]
