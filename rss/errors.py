"""The errors that rss raises on purpose. Each holds a message that gives the cause and the fix."""


class RssError(Exception):
    """Something a user can mend. The command line prints it without a traceback."""


class UsageError(RssError, ValueError):
    """The arguments are out of range or contradict each other."""


class InputError(RssError):
    """A file, a table or a name cannot be read with certainty."""


class AnswerError(InputError):
    """A date, a range or a chance of an event cannot be true. Its column is never just left out."""


class DatabaseError(RssError):
    """Neo4j cannot be reached, refuses the work, or holds something unexpected."""


def message_of(error: BaseException) -> str:
    """Return the `Message` that an error was raised with, or its plain text if it has none."""
    if len(error.args) == 1 and isinstance(error.args[0], str) and isinstance(error, RssError):
        return error.args[0]
    return str(error)
