"""The views of results over a horizon: money first where there is any, then days."""
