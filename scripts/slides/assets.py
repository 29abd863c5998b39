"""The scripts and style sheets that go inside a page."""

import re
from base64 import b64encode
from functools import cache
from importlib.resources import files
from pathlib import Path

from ibd_widgets.display.tools.live import browser_module, without_imports

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PACKAGES = ROOT / "node_modules"


def has_libraries() -> bool:
    return all((PACKAGES / name).is_dir() for name in ("katex", "reveal.js"))


def packaged(path: str) -> str:
    return (PACKAGES / path).read_text("utf-8")


def own(name: str) -> str:
    return without_imports((HERE / name).read_text("utf-8"))


def stored_views_script() -> str:
    """A JavaScript module that makes every stored view of a page work. It fetches nothing."""
    return browser_module() + own("stored.js")


def stored_views_style() -> str:
    return files("ibd_widgets.display").joinpath("style.css").read_text("utf-8") + own("stored.css")


@cache
def maths_style() -> str:
    """KaTeX's style sheet, with its fonts inside it."""

    def embedded(sources: re.Match[str]) -> str:
        font = b64encode((PACKAGES / "katex/dist" / sources[1]).read_bytes()).decode()
        return f'src:url(data:font/woff2;base64,{font}) format("woff2")'

    return re.sub(
        r"src:url\((fonts/[^)]*woff2)\)[^;}]*", embedded, packaged("katex/dist/katex.min.css")
    )
