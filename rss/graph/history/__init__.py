"""What has happened to a network: its log, and its stored plans.

`log.py` writes and reads the log. `plan_nodes.py` turns a plan into the properties of its node and
back, with `stored_notes.py` for its notes. `past_networks.py` keeps the network that a plan was
made for, and `since.py` says what has changed since.
"""
