"""The page of `rss ui`. It draws the results and views that the commands draw, with NiceGUI.

Serving it:

    server.py         `rss.ui`: listens on loopback until Ctrl-C
    guard.py          checks the token, the host and the size of every request
    page.py           the layout
    opening.py        reading the network that a tab shows, and what the tab keeps meanwhile

What every part builds on:

    what_if.py        who is stopped on the screen, and the question that is asked about that
    limit_fields.py   the texts of the fields, as that question's numbers
    tab.py            one browser tab's what-if, its Undo and its answers; the parts meet only here
    jobs.py           work in threads, with progress and Cancel
    widgets.py        panels that show a template, and buttons, cards and dialogs
    uploads.py        dropped files
    downloads.py      files that are written for the browser

The parts, from the top of the page down:

    choosing.py       the network and the event
    loading.py        the dialog that loads data; `load_form.py` holds its fields
    after_load.py     what a load has done, its Undo, and its open doubts
    saving.py         Undo, Save, Download, and the list of saved plans
    notices.py        the messages that stay until they are mended
    supplier_map.py   the map
    supplier_list.py  the list beside it
    selecting.py      the dialogs that stop many suppliers at once
    damage.py         the totals, and who stops
    firm_dialog.py    one firm's chain, and a supplier's status and dates
    planning.py       the limits on help, the plan, and what more or less help would bring
    open_questions.py the news since yesterday, the calls to make, and the survey
    answers.py        what a returned survey changes in the what-if

`templates/` holds the markup, the styles and the scripts.
"""
