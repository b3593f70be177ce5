"""How long work reports to whoever is watching."""

from collections.abc import Callable

# What is happening now, and the share done (0 to 1) where that is known.
Progress = Callable[[str, float | None], None]


def silent(message: str, done: float | None) -> None:
    """The default watcher, which shows nothing."""
