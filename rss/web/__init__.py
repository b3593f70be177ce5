"""The page of `rss ui`: a rendering of the public API's results and their views."""
