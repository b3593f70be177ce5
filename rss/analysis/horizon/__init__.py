"""TEMPORARY: this folder goes once `sourcing/leads.py` imports nothing from it."""
