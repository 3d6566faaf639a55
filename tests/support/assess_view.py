"""The Assess view, as the script of one browser tab drives it."""

import html
import re
from pathlib import Path


class Tab:
    """`html` is the last answer, and `text` its words."""

    def __init__(self, client):
        self.client = client
        self.reload()

    def reload(self):
        return self._take(self.client.get("/assess"))

    def open(self, name):
        return self._take(self.client.post("/assess/open", json={"name": name}))

    def upload(self, name, data=None):
        content = Path(name).read_bytes() if data is None else data
        return self._take(self.client.post("/assess/upload", params={"name": str(name)}, content=content))

    def paste(self, text):
        return self._take(self.client.post("/assess/paste", json={"text": text}))

    def edit(self, name, value):
        fields = {"opening": self.opening, "revision": self.revision, "name": name, "value": value}
        return self._take(self.client.post("/assess/edit", json=fields))

    def download(self, kind):
        return self.client.get(f"/assess/download/{kind}", params={"revision": self.revision})

    @property
    def verdict(self):
        return re.search(r'class="verdict.*?<strong>. (.*?)</strong>', self.html, re.DOTALL)[1]

    @property
    def text(self):
        return _words(self.html)

    def under(self, row):
        """What is said under a row of the first sheet."""
        return _words(re.search(rf'id="remarks-0-{row}".*?>(.*?)</div>', self.html, re.DOTALL)[1])

    def _take(self, answer):
        assert answer.status_code == 200, answer.text
        self.html = answer.text
        self.revision = re.search(r'data-revision="(\d+)"', self.html)[1]
        if found := re.search(r'data-opening="(\d+)"', self.html):
            self.opening = found[1]
        return self


def _words(markup):
    return " ".join(html.unescape(re.sub("<.*?>", " ", markup)).split())
