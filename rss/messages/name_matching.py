"""Why a name is not taken for the supplier that is most like it.

These phrases fill the column `doubt` of the table for review, and are values in the JSON.
"""

from rss.messages.audiences import Audience
from rss.messages.message import message


@message
def unsafe_match_nothing_similar(to: Audience) -> str:
    return "no similar name"


@message
def unsafe_match_low_score(to: Audience) -> str:
    return "not similar enough"


@message
def unsafe_match_has_rivals(to: Audience) -> str:
    return "several suppliers fit"


@message
def unsafe_match_only_initials(to: Audience) -> str:
    return "only the initials agree"


@message
def unsafe_match_other_number(to: Audience) -> str:
    return "another number"


@message
def unsafe_match_other_legal_form(to: Audience) -> str:
    return "another legal form"


@message
def unsafe_match_sister_firm(to: Audience) -> str:
    return "perhaps a sister firm or site"


@message
def unsafe_match_common_name(to: Audience) -> str:
    return "a short or common name"


@message
def unsafe_match_short_name_misspelt(to: Audience) -> str:
    return "a short name, spelt otherwise"
