"""Downloads as links that carry their own content, so they need no access to the server's disk."""

import base64
import re
import warnings

from ..core.errors import IbdWarning
from .exports import as_bytes
from .render import notes_html
from .tools.markup import Markup, joined, tag


def link(thing: object, stem: str, extension: str, label: str = "") -> Markup:
    name = re.sub(r"\W+", "_", stem.lower()).strip("_")[:60] + f".{extension}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IbdWarning)
        content = base64.b64encode(as_bytes(thing, extension)).decode()
    notes = notes_html(str(each.message) for each in caught if each.category is IbdWarning)
    address = f"data:application/octet-stream;base64,{content}"
    anchor = tag("a", label or name, class_="ibd-download", download=name, href=address)
    return joined([anchor, notes])
