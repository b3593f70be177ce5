"""What a refusal says, by its code and facts and not by its words."""

import pytest

from rss import RssError, read
from rss.errors import message_of


def refused(*sources, **options):
    """The code of the message with which the sources are refused, beside that message's facts."""
    with pytest.raises(RssError) as caught:
        read(*sources, **options)
    message = message_of(caught.value)
    assert "\n" not in message
    return {"code": message.code, **message.facts}


def assert_refused(code, facts, *sources, **options):
    found = refused(*sources, **options)
    assert {name: found.get(name) for name in ["code", *facts]} == {"code": code, **facts}
