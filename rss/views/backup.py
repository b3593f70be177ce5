"""What a backup holds, and what loading it did."""

from datetime import datetime
from typing import Any

from rss.views.blocks import Caution, Text, View
from rss.wording import counted

_NOUNS = ("manufacturer", "product", "supplier", "supply edge", "plan")


def holdings(counts: dict[str, Any]) -> str:
    parts = [counted(counts[f"{noun}s".replace(" ", "_")], noun) for noun in _NOUNS]
    if counts.get("merged_suppliers"):
        parts.append(counted(counts["merged_suppliers"], "merged supplier"))
    return ", ".join(parts)


def restore_view(result: dict[str, Any]) -> View:
    backup, name = result["backup"], result["network"]
    made = datetime.fromisoformat(backup["made"]).astimezone().strftime("%Y-%m-%d %H:%M")
    yield Text(f"A backup of network {backup['network']!r}, made {made}: {holdings(backup)}.")
    instead = ", in place of what was there" * result["replaces"]
    if result["refusal"]:
        yield Caution(f"The load would be refused. {result['refusal']}")
    elif result["dry_run"]:
        yield Text(f"Nothing was written. Leave out --dry-run to restore it as {name!r}{instead}.")
    else:
        yield Text(f"Restored it as network {name!r}{instead}.")
    if backup["incomplete"]:
        yield Caution(
            "The network was incomplete when this backup was made, and comes back so. "
            "'rss networks accept NAME' takes it as it is."
        )
