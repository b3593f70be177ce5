"""Whom to help: reduce the problem, bound it, anneal, and prove the plan where that is cheap."""
