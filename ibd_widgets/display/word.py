"""A report as a Word document, with Word's own headings and tables."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from typing import Any

from .report import Grid, Part, Picture, Text
from .tools.glossary import heading
from .tools.markup import printable
from .tools.tables import Cells, cells_of

_STYLES = {
    "title": "Title",
    "chapter": "Heading 1",
    "section": "Heading 2",
    "conclusion": "Conclusion",
    "body": "Normal",
    "caution": "Caution",
    "note": "Note",
    "code": "Code",
}
_OWN_STYLES = {"Conclusion": 12, "Caution": 10, "Note": 9, "Code": 8, "Table Text": 8.5}  # points
_MOST_ROWS = 300
_PAGE_WIDTH, _MARGIN = 21.0, 2.0  # A4, in cm
_LETTER_WIDTH, _CELL_PADDING = 0.17, 0.45
_LONGEST_LINE = 28  # letters; a longer cell wraps
_PICTURE_WIDTH, _PICTURE_HEIGHT = 12.0, 9.0  # at most


def report_as_docx(parts: Sequence[Part]) -> bytes:
    document = _new_document()
    for part in parts:
        if isinstance(part, Text):
            document.add_paragraph(printable(part.words), _STYLES[part.style])
            if part.style == "title":
                document.core_properties.title = printable(part.words)[:255]
        elif isinstance(part, Grid):
            _add_grid(document, part)
        else:
            _add_picture(document, part)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def _new_document() -> Any:
    from docx import Document
    from docx.enum.style import WD_STYLE_TYPE
    from docx.shared import Cm, Pt, RGBColor

    document = Document()
    document.core_properties.author = document.core_properties.comments = ""
    page = document.sections[0]
    page.page_width, page.page_height = Cm(_PAGE_WIDTH), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(_MARGIN)
    styles: Any = document.styles
    normal = styles["Normal"]
    normal.font.name, normal.font.size = "Calibri", Pt(10)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(4), 1
    for name, size in _OWN_STYLES.items():
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = normal, Pt(size)
    styles["Title"].font.size, styles["Title"].paragraph_format.space_after = Pt(20), Pt(4)
    styles["Conclusion"].font.bold = True
    styles["Caution"].font.color.rgb = RGBColor(0x9A, 0x4A, 0)
    styles["Code"].font.name = "Consolas"
    styles["Table Text"].paragraph_format.space_after = Pt(0)
    styles["Caption"].paragraph_format.keep_with_next = True
    styles["Caption"].paragraph_format.space_after = Pt(2)
    styles["Heading 1"].paragraph_format.page_break_before = True
    return document


def _add_picture(document: Any, picture: Picture) -> None:
    from docx.shared import Cm

    from .tools.canvas import figure_bytes, title_of

    ax: Any = picture.result.plot(picture.kind)
    width, height = ax.figure.get_size_inches()
    # A tall picture is a list of names, which would be too small to read at the usual height.
    tallest = _PICTURE_HEIGHT if height < width else 2 * _PICTURE_HEIGHT
    scale = min(_PICTURE_WIDTH / width, tallest / height)
    document.add_picture(io.BytesIO(figure_bytes(ax, "png", dpi=170)), Cm(scale * width))
    document.element.body.xpath("(.//wp:docPr)[last()]")[0].set("descr", printable(title_of(ax)))


def _add_grid(document: Any, grid: Grid) -> None:
    cells = cells_of(grid.shown.iloc[:_MOST_ROWS], decimals=grid.decimals)
    header = list(map(heading, cells.header))
    widths = [
        _CELL_PADDING
        + _LETTER_WIDTH * min(max(map(len, [*name.split(), *texts, ""])), _LONGEST_LINE)
        for name, *texts in zip(header, *cells.rows, strict=True)
    ]
    for number, columns in enumerate(_strips(cells, widths)):
        document.add_paragraph(
            printable(grid.caption) + (", continued" if number else ""), "Caption"
        )
        _add_table(document, cells, header, {column: widths[column] for column in columns})
        document.add_paragraph("", "Table Text")
    if len(grid.shown) > _MOST_ROWS:
        words = (
            f"These are the first {_MOST_ROWS} of {len(grid.shown):,} rows; the workbook has all."
        )
        document.add_paragraph(words, "Note")


def _strips(cells: Cells, widths: Sequence[float]) -> Iterator[list[int]]:
    """The columns that fit across the page, each lot with the labels of the rows."""
    labels = list(range(cells.labels))
    strip: list[int] = []
    for column in range(cells.labels, len(widths)):
        if strip and sum(widths[i] for i in (*labels, *strip, column)) > _PAGE_WIDTH - 2 * _MARGIN:
            yield labels + strip
            strip = []
        strip.append(column)
    yield labels + strip


def _add_table(document: Any, cells: Cells, header: list[str], widths: dict[int, float]) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.shared import Cm

    table = document.add_table(0, len(widths), "Light List Accent 1")
    table.autofit = False
    stretch = min((_PAGE_WIDTH - 2 * _MARGIN) / sum(widths.values()), 1.5)
    for column, width in zip(table.columns, widths.values(), strict=True):
        column.width = Cm(stretch * width)
    for texts in (header, *cells.rows):
        for cell, column in zip(table.add_row().cells, widths, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(printable(texts[column]))
            if not cells.left[column]:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    (element,) = document.element.body.xpath("./w:tbl[last()]")
    element.tr_lst[0].get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # on every page
    style = document.styles["Table Text"].style_id
    for each in element.xpath(".//w:p"):  # set by name, each would search every style
        each.style = style
