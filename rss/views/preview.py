"""What a load would add, change and remove, by name."""

from typing import Any

from rss.views.blocks import GAP, Caution, Text, View, more
from rss.wording import counted, labelled

_FIRMS_SHOWN = 20
_OTHERS_SHOWN = 5
_VERBS = {"removed": "remove", "changed": "change", "added": "add"}


def preview_view(result: dict[str, Any]) -> View:
    """`result` is that of `Graph.load(dry_run=True)`."""
    for change, verb in _VERBS.items():
        for kind, entries in result["preview"][change].items():
            if not entries:
                continue
            shown = _FIRMS_SHOWN if kind in ("suppliers", "manufacturers") else _OTHERS_SHOWN
            down = sum(entry.get("disrupted", False) for entry in entries if "id" in entry)
            what = counted(len(entries), kind[:-1].replace("_", " "))
            yield GAP
            yield Text(f"Would {verb} {what}{f', {down:,} disrupted' * bool(down)}:", strong=True)
            yield from (Text(_line(entry), indent=1) for entry in entries[:shown])
            yield from more(len(entries) - shown, indent=1)
    yield GAP
    if not any(result["changes"].values()):
        yield Text(f"Nothing would change in network {result['network']!r}.")
    if result["refusal"]:
        yield Caution(f"This load would be refused. {result['refusal']}")


def _line(entry: dict[str, Any]) -> str:
    if "id" in entry:
        line = labelled(entry["id"], entry["name"]) + " (disrupted)" * entry.get("disrupted", False)
    else:
        line = f"{entry['product']} for {entry['manufacturer']}"
        line += f" from {entry['supplier']}" if "supplier" in entry else ""
    values = ", ".join(
        f"{name} = {value:,.10g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in entry.get("values", {}).items()
    )
    return f"{line}: {values}" if values else line
