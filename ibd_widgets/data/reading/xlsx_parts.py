"""Rewriting the parts of an xlsx so that openpyxl can read them, and quickly."""

from __future__ import annotations

import io
import re
import zipfile

from .sheets import column_letters, require_few_copies, unpacked

# The Strict form differs, for a reader of values, only in these names.
_ORDINARY_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_PREFIX = re.compile(rb"<(\w+:|)sheetData\b")
_MERGED_CELLS = 50_000  # what openpyxl makes in about a second


def readable(content: bytes) -> bytes:
    with unpacked(content) as archive, zipfile.ZipFile(stream := io.BytesIO(), "w") as rewritten:
        is_strict = b"purl.oclc.org/ooxml" in archive.read("_rels/.rels")
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if is_strict:
                for strict, ordinary in _ORDINARY_NAMES.items():
                    part = part.replace(strict, ordinary)
            if name.endswith(".xml") and (sheet := _PREFIX.search(part)):
                part = _with_small_areas(_without_blanks(part, sheet[1]), sheet[1])
            rewritten.writestr(name, part)
    return stream.getvalue()


def _without_blanks(sheet: bytes, prefix: bytes) -> bytes:
    """Less the cells and rows that hold only a format, unless others count their place by them."""
    if re.search(rb"<%bc(?! r=)[\s/>](?![^>]*\br=)" % prefix, sheet):
        return sheet
    for tag in (prefix + b"c", prefix + b"row"):
        sheet = re.sub(rb"<%b\s[^>]*+(?:(?<=/)>|>\s*</%b>)" % (tag, tag), b"", sheet)
    return sheet


def _with_small_areas(sheet: bytes, prefix: bytes) -> bytes:
    """Openpyxl makes an object for every cell of a linked or a merged area, however large."""
    from openpyxl.utils import column_index_from_string, range_boundaries

    sheet = re.sub(rb"<%bhyperlink\s[^>]*/>" % prefix, b"", sheet)
    merge = re.compile(rb"""<%bmergeCell\s+ref=["']([^"']*)["']\s*/>""" % prefix)
    if not merge.search(sheet):
        return sheet
    cells = re.findall(rb"""<%bc\s[^>]*?\br=["']([A-Z]+)(\d+)""" % prefix, sheet)
    written = len(re.findall(rb"<%bc[\s>]" % prefix, sheet))
    last_row = last_column = written  # all that is known if cells do not say where they are
    if len(cells) == written > 0:
        last_row = max(int(row) for _, row in cells)
        last_column = max(column_index_from_string(c.decode()) for c in {c for c, _ in cells})
    copies = []

    def clipped(found: re.Match[bytes]) -> bytes:
        """One column past the last is kept, so that a wide area is not taken for a label's."""
        left, top, right, bottom = range_boundaries(found[1].decode())
        right, bottom = min(right, max(left, last_column) + 1), min(bottom, max(top, last_row))
        copies.append((right - left + 1) * (bottom - top + 1) - 1)
        area = f"{column_letters(left)}{top}:{column_letters(right)}{bottom}"
        return b'<%bmergeCell ref="%b"/>' % (prefix, area.encode())

    sheet = merge.sub(clipped, sheet)
    require_few_copies(sum(copies), written, _MERGED_CELLS)
    return sheet
