"""The page of `rss ui`. It draws the results and views that the commands draw, with NiceGUI.

Serving it:

    server.py         `rss.ui`: listens on loopback until Ctrl-C
    guard.py          checks the token, the host and the size of every request
    page.py           the layout, and reading the network that a tab shows

What every part builds on:

    what_if.py        who is stopped on the screen, and the question that is asked about that
    tab.py            one browser tab's what-if and answers; the parts meet only here
    jobs.py           work in threads, with progress and Cancel
    widgets.py        panels that show a template, and buttons, cards and dialogs

The parts, from the top of the page down:

    loading.py        the dialog that loads data; `uploads.py` holds its files
    saving.py         Save, Download, and the list of saved plans
    supplier_map.py   the map
    supplier_list.py  the list beside it
    selecting.py      the dialogs that stop many suppliers at once
    damage.py         the totals, who stops, and one firm's chain
    planning.py       the limits on help, the plan, and what more or less help would bring

`templates/` holds the markup, the styles and the scripts.
"""
