"""The catalogue of everything that rss tells a user: errors, warnings, doubts and notes.

`message.py` says what a message is, and `audiences.py` who may read one. Every other module holds
the messages of one topic. Nothing here imports more than `rss.wording`, so it is light.
"""
