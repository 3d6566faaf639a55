"""A report as one HTML file that needs nothing else."""

import base64
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from rfmeas.reports.document import Document


def render(document: Document) -> str:
    """The page, with its styles, charts and logo inside it."""
    logo = None
    if document.logo:
        kind = "png" if document.logo.startswith(b"PNG", 1) else "jpeg"
        logo = f"data:image/{kind};base64,{base64.b64encode(document.logo).decode()}"
    return template("report.html.jinja").render(
        document=document, logo=logo, blocks=[(type(block).__name__, block) for block in document.blocks]
    )


@cache
def template(name: str) -> Template:
    """A template of this folder. It escapes all that is put into it."""
    loader = PackageLoader("rfmeas.reports.formats", ".")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True).get_template(name)
