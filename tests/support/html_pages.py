"""Reads a page as a reader would."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

MARKUP = "<img src=x onerror=alert(1)>\"'&amp;$\\a$"
"""Text that breaks a page, or a figure, unless it is shown as text."""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self._words, self._in = [], [], [], None
        self.feed(html)
        self.text = " ".join("".join(self._words).split())
        self.rows = [[" ".join(cell.split()) for cell in row] for row in self.rows]

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "style"):
            self._in = tag
        if tag == "td":
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        if tag == self._in:
            self._in = None

    def handle_data(self, data):
        if self._in != "style":
            self._words.append(data)
        if self._in == "td":
            self.rows[-1][-1] += data

    def values(self, attribute, tag=None):
        return [found[attribute] for name, found in self.tags if attribute in found and tag in (None, name)]

    def figures(self):
        """The words in each embedded figure, by its description."""
        images = [found for name, found in self.tags if name == "img"]
        return {image["alt"]: words_in(base64.b64decode(image["src"].partition(",")[2])) for image in images}


def words_in(svg):
    return " ".join("".join(text.itertext()) for text in ElementTree.fromstring(svg).findall(".//{*}text"))
