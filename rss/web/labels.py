"""What the page calls its fields, and messages that name those in place of flags."""

import re

# The numbers of a question.
LIMITS = {
    "k": "Suppliers to help",
    "budget": "Budget",
    "teams": "Teams",
    "help_days": "Days for a visit",
    "horizon": "Days to look ahead",
}
ROLES = {"manufacturer": "Who buys", "product": "What is bought", "supplier": "Who sells"}
# Arguments of `rss.read` that name no file, address or query.
SETTINGS = {
    "sheet": "Only this sheet",
    "missing": "Text for an empty cell",
    "split": "Text between several suppliers",
    "decimal": "Decimal mark",
    "separator": "Text between cells",
    "encoding": "Code page",
}
FURTHER = "Further columns and settings"
ONE_BUYER = "Name of the only buyer"
NETWORK = "Load into the network named"
REPLACE = "Also remove what the files lack"

_FIELDS = LIMITS | ROLES | {"include": "Pin", "exclude": "Bar"}
_FIELDS |= {"network": NETWORK, "replace": REPLACE, "cascade": "Follow knock-on stops"}
# Users' names stand in quotes, and so do whole commands. Both stay as they are.
_FLAG = re.compile(
    r"""(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)"""
    r"|(?<![\w-])(?P<flag>-k\b|--[a-z][a-z-]*)(?: (?P<role>\w+)=COL| COL\b| TEXT\b)?"
    r"(?P<constant> '=Its name')?(?P<more> (?=--))?"
)


def in_page_words(message: str, loading: bool = False) -> str:
    """While `loading`, a flag that has no field is named with the command that takes it."""

    def field(found: re.Match[str]) -> str:
        if not found["flag"]:
            return found[0]
        name, comma = found["flag"].lstrip("-").replace("-", "_"), ", " * bool(found["more"])
        if found["constant"]:
            return f"fill in “{ONE_BUYER}”"
        if name in _FIELDS:
            return f"“{_FIELDS[name]}”{comma}"
        if label := found["role"] or SETTINGS.get(name):
            return f"“{label}” (under “{FURTHER}”){comma}"
        return "rss load " * loading + found[0]

    return _FLAG.sub(field, message).replace("Run the command again", "Try again")
