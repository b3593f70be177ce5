"""The aliases of a loader file: followed to their end, and applied to both sides of a firm."""

from collections.abc import Callable, Mapping

from rss.errors import UsageError
from rss.io.checks.cells import cell_key
from rss.io.notes import Notes
from rss.wording import quoted

Aliases = Mapping[str, Mapping[str, str]]  # role -> other name -> name


def followed(aliases: Mapping[str, str], exact: bool) -> dict[str, str]:
    """A to B and B to C gives A to C."""
    key = str if exact else cell_key
    steps = {key(old): new for old, new in aliases.items()}
    ends: dict[str, str] = {}
    for old in aliases:
        path: dict[str, str] = {}
        name = old
        while (at := key(name)) in steps and at not in ends:
            if at in path:
                circle = " to ".join(map(quoted, [*list(path.values())[-10:], name]))
                raise UsageError(f"The aliases go round in a circle: {circle}. Remove one.")
            path[at], name = name, steps[at]
            if key(name) == at:  # only another spelling
                break
        ends |= dict.fromkeys(path, ends.get(key(name), name))
    return {old: ends[key(old)] for old in aliases}


def for_both_sides(
    aliases: Aliases, names: Callable[[str], list[str]], tiers: bool, exact: bool, notes: Notes
) -> Aliases:
    """A firm that buys and sells keeps one name. `tiers`: numbers are known to be one series."""
    key = str if exact else cell_key
    found = {role: followed(of_role, exact) for role, of_role in aliases.items()}
    sides = ("supplier", "manufacturer")
    if not any(map(found.get, sides)):
        return found
    both = set.intersection(*(set(map(key, names(role))) for role in sides))
    own = {role: found.get(role, {}) for role in sides}
    for role, other in (sides, sides[::-1]):
        free = both.difference(map(key, own[other]), map(key, own[other].values()))
        shared = {old: new for old, new in own[role].items() if key(old) in free}
        if numbers := [old for old in shared if old.isdecimal() and not tiers]:
            notes.doubt(
                "aliased_number",
                f"The {role}s {{names}} have an alias, and a {other} has the same number.",
                "They count as two firms.",
                f"If they are one, give the alias under [aliases.{other}] too.",
                effect="chain",
                names=numbers,
            )
        carried = {old: new for old, new in shared.items() if old not in numbers}
        found[other] = followed(carried | own[other], exact)
    return found
