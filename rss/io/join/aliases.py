"""The aliases of a loader file: followed to their end, and applied to both sides of a firm."""

from collections.abc import Callable, Mapping

from rss.errors import UsageError
from rss.io.cells.text import cell_key
from rss.messages import input_network as messages

_LONGEST_CIRCLE_SHOWN = 10


def name_key(exact: bool) -> Callable[[str], str]:
    """Return the function by whose result names are compared, with or without `exact_names`."""
    return str if exact else cell_key


def followed(aliases: Mapping[str, str], exact: bool) -> dict[str, str]:
    """Return where each alias ends: A to B and B to C gives A to C. Refuse a circle."""
    key = name_key(exact)
    next_name = {key(old): new for old, new in aliases.items()}
    last_name: dict[str, str] = {}
    for start in aliases:
        path: dict[str, str] = {}  # the names that were passed, by their keys
        name = start
        while key(name) in next_name and key(name) not in last_name:
            here = key(name)
            if here in path:
                passed = list(path.values())[-_LONGEST_CIRCLE_SHOWN:]
                raise UsageError(messages.aliases_form_a_circle([*passed, name]))
            path[here] = name
            name = next_name[here]
            if key(name) == here:  # only another spelling
                break
        end = last_name.get(key(name), name)
        last_name |= dict.fromkeys(path, end)
    return {old: last_name[key(old)] for old in aliases}
