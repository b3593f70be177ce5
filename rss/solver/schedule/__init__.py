"""Whom to help, when, and with which team. docs/search.md describes the method."""
