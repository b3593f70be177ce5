"""Messages about a caller's arguments."""

from rss.messages.audiences import Audience
from rss.messages.message import message


@message
def argument_out_of_range(to: Audience, name: str, wanted: str, given: str) -> str:
    return f"{to.option(name)} must be {wanted}, not {given}."
