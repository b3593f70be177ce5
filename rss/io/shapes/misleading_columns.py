"""TEMPORARY: delete the call. rss/io/stages.py runs these checks after `select_tables`."""


def doubt_columns(layouts: object, notes: object) -> None:  # TEMPORARY
    """Do nothing."""
