"""rss suppliers --match and --parents, which both end in a table to review."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import rss
from rss.cli.output import present, say, warn, watch
from rss.cli.target import Target
from rss.errors import InputError, UsageError
from rss.files import checked_format


def review_names(
    target: Target,
    selectors: dict[str, Any],
    top: int | None,
    as_json: bool,
    match: str | None,
    parents: bool,
    output: str | None,
) -> None:
    if (match is not None) == parents:
        raise UsageError("Give one of --match LIST and --parents; -o writes its table.")
    if output is not None:
        checked_format(output)
        read = filter(None, (match, target.disrupted, *target.inputs))
        if Path(output).resolve() in (Path(path).resolve() for path in read):
            raise UsageError(f"-o would overwrite {output}, which is being read. Name a new file.")
    names = []
    if match is not None:
        names = rss.read_names(
            match, target.read_options.get("encoding"), warn=warn, repeats=True, only=target.only
        )
        if not names:
            raise InputError(f"{match} holds no names. Give one name a line.")
    with watch() as progress:
        name, network = target.named_network(progress)
        among = None
        if any(
            value is not None and value is not False and value != () for value in selectors.values()
        ):
            selected = rss.suppliers(network, **selectors)
            among = {supplier.id for supplier in selected.suppliers}
            for warning in selected.warnings:
                warn(warning)
        progress("Comparing names", None)
        result: rss.Matches | rss.Parents
        if parents:
            found = rss.suggest_parents(network).suppliers
            result = rss.Parents([child for child in found if among is None or child.id in among])
        else:
            result = rss.match_names(network, names, among=among)
    if output is not None:
        rss.export(result, output)
    if as_json:
        result = replace(result, **{key: rows[:top] for key, rows in vars(result).items()})
    present(result, as_json, name, top=top)
    if not as_json:
        say("")
        say(_next_step(parents, output))


def _next_step(parents: bool, output: str | None) -> str:
    if output is None:
        return "Add -o review.xlsx for a table to review."
    if parents:
        return f"Wrote {output}. Correct or delete rows, then: rss load {shlex.quote(output)}"
    return (
        f"Wrote {output}. Write yes or no under 'disrupted' where it is empty, then: "
        f"rss disrupt --file {shlex.quote(output)}"
    )
