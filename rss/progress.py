"""How long work reports to whoever is watching.

A function that may take long has a `progress` argument, and calls it as in
`progress("Writing products", 0.25)`. The terminal and the page draw those calls as a bar.
"""

from collections.abc import Callable

# Takes what is happening now, and the share done (0 to 1), or None where that is not known.
Progress = Callable[[str, float | None], None]


def silent(message: str, done: float | None) -> None:
    """Show nothing. This is the default for every `progress` argument."""
