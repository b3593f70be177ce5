"""Messages about the paper's experiments."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message


@message
def unknown_experiment(to: Audience, name: str, known: Sequence[str]) -> str:
    return f"Unknown experiment {name!r}. Choose from {', '.join(known)}, all."


@message
def scale_with_own_network(to: Audience) -> str:
    return f"{to.option('scale')} sizes the generated network. Leave it out to use your own."


@message
def several_time_limits(to: Audience) -> str:
    return (
        f"Give only one of {to.option('time_limit')}, {to.option('paper_limits')} and "
        f"{to.option('no_time_limit')}."
    )


@message
def no_suppliers_to_disrupt(to: Audience) -> str:
    return "The network has no suppliers to disrupt. Load a supply table."
