"""A report as one HTML file that needs nothing else."""

import base64
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from rfmeas.reports.document import Document


def render(document: Document) -> str:
    """The page, with its styles, charts and pictures inside it."""
    blocks = [(type(block).__name__, block) for block in document.blocks]
    return template("report.html.jinja").render(document=document, blocks=blocks, encoded=_encoded)


def _encoded(picture: bytes) -> str:
    return base64.b64encode(picture).decode()


@cache
def template(name: str) -> Template:
    """A template of this folder. It escapes all that is put into it."""
    loader = PackageLoader("rfmeas.reports.formats", ".")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True).get_template(name)
