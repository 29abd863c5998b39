"""A table's bytes, in each way that people save one."""

import csv
import io
import zipfile

import pandas as pd
import xlsxwriter
import xlwt


def rows_of(frame):
    return [
        list(frame.columns),
        *frame.astype(object).where(frame.notna(), None).to_numpy().tolist(),
    ]


def xlsx(rows, change=None):
    book = xlsxwriter.Workbook(stream := io.BytesIO())
    sheet = book.add_worksheet()
    for i, row in enumerate(rows):
        sheet.write_row(i, 0, row)
    if change:
        change(sheet, book)
    book.close()
    return stream.getvalue()


def xls(rows, change=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    if change:
        change(sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(frame):
    frame.to_excel(stream := io.BytesIO(), engine="odf", index=False)
    return stream.getvalue()


def rewritten(workbook, *replacements):
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            for before, after in replacements:
                part = part.replace(before.encode(), after.encode())
            new.writestr(name, part)
    return stream.getvalue()


def strict_xlsx(rows):
    ordinary, strict = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    return rewritten(
        xlsx(rows),
        (f"{ordinary}/spreadsheetml/2006/main", f"{strict}/spreadsheetml/main"),
        (f"{ordinary}/officeDocument/2006/relationships", f"{strict}/officeDocument/relationships"),
    )


def from_r(frame, separator, quoted=True):
    """As write.table does: row names, and no heading over them."""
    named = frame.set_axis(pd.Index(map(str, range(1, len(frame) + 1))))
    quoting = csv.QUOTE_NONNUMERIC if quoted else csv.QUOTE_MINIMAL
    text = named.to_csv(sep=separator, index_label=False, quoting=quoting, na_rep="NA")
    return text.replace('"NA"', "NA").encode()


WAYS = {
    "csv": lambda frame: frame.to_csv(index=False).encode(),
    "semicolons": lambda frame: frame.to_csv(index=False, sep=";", decimal=",").encode("utf-8-sig"),
    "utf-16 tabs": lambda frame: frame.to_csv(index=False, sep="\t").encode("utf-16"),
    "R tabs": lambda frame: from_r(frame, "\t", quoted=False),
    "R commas": lambda frame: from_r(frame, ","),
    "R bare commas": lambda frame: from_r(frame, ",", quoted=False),
    "R spaces": lambda frame: from_r(frame, " "),
    "xlsx": lambda frame: xlsx(rows_of(frame)),
    "strict xlsx": lambda frame: strict_xlsx(rows_of(frame)),
    "xls": lambda frame: xls(rows_of(frame)),
    "ods": ods,
}
