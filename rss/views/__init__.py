"""Each result's tables and sentences, written once."""

from rss.views.display import frame_of, html_of, text_of, view_of  # TEMPORARY

__all__ = ["frame_of", "html_of", "text_of", "view_of"]
