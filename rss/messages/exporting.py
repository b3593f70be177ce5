"""Messages about writing a network to a file."""

from rss.messages.audiences import Audience
from rss.messages.message import message


@message
def export_would_rename_an_item(to: Audience, manufacturer: str, part: str) -> str:
    return (
        f"{manufacturer!r} has two products named {part!r}, which a table cannot tell apart. "
        "Under another name, one of them would lose the part's stock. Make them one product with "
        "the sum of their quantities, and export again."
    )
