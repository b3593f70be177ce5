"""`rss ui` as a process of its own, a tab on its page, and a file that was dropped there."""

import asyncio
import json
import os
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect

from rss.web.uploads import Upload

# Nothing is running, and no answer is out of date.
SETTLED = "!document.querySelector('.running:not(.hidden), [aria-busy=true]')"
WITH_ONE_FILE = """([name, text]) => {
  const files = new DataTransfer();
  files.items.add(new File([text], name));
  return files;
}"""
PATIENCE = 60_000  # ms; a first run compiles the search


@contextmanager
def serving(*arguments, home, credentials=None):
    environment = {key: value for key, value in os.environ.items() if "NEO4J_" not in key}
    environment["RSS_HOME"] = str(home)
    environment["RSS_TODAY"] = "2027-03-01"  # as in every test; a module's server starts earlier
    if credentials:
        environment["NEO4J_URI"] = credentials.uri
        environment["NEO4J_USERNAME"] = credentials.user
        environment["NEO4J_PASSWORD"] = credentials.password
    command = [sys.executable, "-m", "rss", "ui", "--no-open", "--json", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, cwd=home, **pipes) as process:
        try:
            line = process.stdout.readline()
            assert line, process.stderr.read()
            process.url = json.loads(line)["url"]
            yield process
        finally:
            process.kill()


def uploaded(name, content):
    async def blocks():
        yield content

    upload = Upload()
    asyncio.run(upload.add(name, blocks()))
    return upload


class Tab:
    """Finds controls as a screen reader does: by role and name."""

    def __init__(self, page, url):
        self.page = page
        page.set_default_timeout(PATIENCE)
        page.goto(url)
        page.locator(".total, .welcome:not(.hidden) .empty").first.wait_for()
        self.settle()

    def settle(self):
        self.page.wait_for_function(SETTLED, timeout=3 * PATIENCE)

    def sees(self, text, within="body"):
        self.settle()
        self.page.locator(within).get_by_text(text).filter(visible=True).first.wait_for()
        self.settle()

    def button(self, name, within="body"):
        return self.page.locator(within).get_by_role("button", name=name, exact=True).first

    def press(self, name, within="body"):
        self.button(name, within).click()

    def fill(self, label, text):
        self.page.get_by_label(label, exact=True).fill(str(text))

    def choose(self, label, option):
        self.page.locator(".q-select").filter(has_text=label).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def switch(self, supplier):
        return self.page.get_by_role("switch", name=f"{supplier} is stopped", exact=True)

    def total(self, title):
        card = self.page.locator(".total").filter(has_text=title)
        return card.locator("b").all_inner_texts()

    def picks(self):
        return self.page.locator(".answer td.name").all_inner_texts()

    def drop(self, name, content, receiver=".drop"):
        """Choose a file for the load dialog, or for one of the hidden elements that take files."""
        buffer = content.encode() if isinstance(content, str) else content
        file = {"name": name, "mimeType": "text/csv", "buffer": buffer}
        self.page.locator(f"{receiver} input[type=file]").set_input_files(file)

    def drag_onto(self, selector, name, text):
        """Drop a file from outside the browser onto any element."""
        files = self.page.evaluate_handle(WITH_ONE_FILE, [name, text])
        self.page.locator(selector).first.dispatch_event("drop", {"dataTransfer": files})

    def lacks(self, text, within="body"):
        self.settle()
        expect(self.page.locator(within).get_by_text(text).filter(visible=True)).to_have_count(0)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def holds(self, label, text):
        expect(self.field(label)).to_have_value(text, timeout=PATIENCE)

    def escape(self):
        self.page.keyboard.press("Escape")
        self.page.locator(".q-dialog").wait_for(state="detached")

    def download(self, folder, *clicks):
        """Click on some texts in turn, and return the path of the file that the last one gives."""
        with self.page.expect_download() as download:
            for text in clicks:
                self.page.get_by_text(text, exact=True).click()
        download.value.save_as(folder / download.value.suggested_filename)
        return folder / download.value.suggested_filename

    def spot(self, latitude, longitude):
        """Where a place is on the screen."""
        box = self.page.locator(".map").bounding_box()
        find = "at => getElement(document.querySelector('.sea')).map.latLngToContainerPoint(at)"
        point = self.page.evaluate(find, [latitude, longitude])
        return box["x"] + point["x"], box["y"] + point["y"]
