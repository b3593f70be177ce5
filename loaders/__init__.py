"""Loader files for known supplier databases, shipped as data."""
