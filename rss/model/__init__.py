"""The supply network, how it fails, and how a plan is judged. Pure: no files, no database."""
