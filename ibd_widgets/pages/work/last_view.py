"""What a notebook stores of a widget, for wherever the widget itself cannot run."""

from __future__ import annotations

from base64 import b64encode

from ...core.errors import IbdError
from ...display.render import captioned, notes_html
from ...display.tools.canvas import small_png, title_of
from ...display.tools.markup import Markup, joined, tag
from ...display.tools.tables import cells_of, table_html
from ..parts.page import Page
from ..parts.panels import FigurePanel
from ..parts.problems import quietly

_RUN_IT = "This is the widget's last view. Run the cell to use it."
# The first rule hides JupyterLab's "model not found", which is in the output above this one.
_STYLE = Markup(
    ".jp-OutputArea-child:has(+.jp-OutputArea-child>*>.ibd-last)>.jp-OutputArea-output"
    ":not(:has(>*)){display:none}"
    ".ibd-last>div{display:flex;flex-wrap:wrap;gap:0 16px;align-items:flex-start}"
    ".ibd-last .ibd-run{border-left:3px solid #e69f00;padding-left:10px}"
)


def last_view(page: Page | None, otherwise: Markup, limit: str = "") -> dict[str, str]:
    """The finding, the main picture and the main table, as a notebook's output.

    It needs no style sheet, script or SVG, since an untrusted notebook loses all three. `limit`
    says why it may be out of date.
    """
    content = otherwise
    if page is not None and page.still is not None:
        content = joined([page.answer_html, page.still()])
    elif page is not None:
        pictures = map(_picture, page.figures[:1])
        plain = page.plain_tables[:1]
        tables = (
            captioned(each.caption, table_html(cells_of(each.shown, 0, each.decimals)))
            for each in plain
        )
        panels = tag("div", *pictures, tag("div", *tables))
        content = joined([page.answer_html, panels])
    opening = tag("p", tag("b", _RUN_IT), f" {limit}" if limit else "", class_="ibd-run")
    return {
        "text/html": tag("div", tag("style", _STYLE), opening, content, class_="ibd-last"),
        "text/plain": page.finding or page.headline if page else _RUN_IT,
    }


def _picture(panel: FigurePanel) -> Markup:
    try:
        with quietly():
            ax = panel.result.plot(panel.kind)
            png = b64encode(small_png(ax, dpi=110)).decode()
    except IbdError as refusal:
        return notes_html([str(refusal)])
    return tag("img", width=400, alt=title_of(ax), src=f"data:image/png;base64,{png}")
