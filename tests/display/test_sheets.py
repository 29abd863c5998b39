"""Sheets from which an allocation to classes can be followed."""

import re

import pandas as pd
import pytest

import ibd_widgets as ibd

PEOPLE = pd.DataFrame(
    {"sex": ["f", "m"] * 6, "age": [30] * 6 + [60] * 6},
    pd.Index([f"Person {letter}" for letter in "ABCDEFGHIJKL"], name="who"),
)


def read_back(book, folder, extension):
    ibd.save(book, folder / f"book.{extension}")
    return ibd.read_table(folder / f"book.{extension}")


@pytest.mark.slow
@pytest.mark.parametrize("stored_as", [None, "csv", "xlsx"])
def test_the_plan_and_each_slip_give_the_tasters_name_and_classes(tmp_path, stored_as):
    assigned = ibd.designs.assign_classes(ibd.designs.serving_order(4, 2, 12), PEOPLE)
    book = ibd.field_book(assigned, sites=2, codes=True, seed=1)
    page = ibd.serving_sheets(read_back(book, tmp_path, stored_as) if stored_as else book).html
    tasters = book.table.drop_duplicates(["site", "block"])
    assert len(tasters) == 24
    for each in tasters.itertuples():
        lines = [f"who: {each.who}", f"sex: {each.sex}", f"age: {each.age}"]
        assert f"Taster {each.block}, site {each.site}</h2><p>{'; '.join(lines)}</p>" in page
        beside = "".join(f"<div>{line}</div>" for line in lines)
        assert f"<th>taster {each.block}{beside}</th><td><b>{each.code}</b>" in page


def test_a_field_map_gives_each_blocks_class():
    assigned = ibd.designs.assign_classes(ibd.designs.bibd(7, 3, 2), {"wet": 7, "dry": 7})
    book = ibd.field_book(assigned, seed=1)
    shown = re.findall(r"<th>block (\d+)<div>class: (\w+)</div>", ibd.field_map(book).html)
    classes = book.table.groupby("block")["class"].first()
    assert shown == [(str(block), name) for block, name in classes.items()]


def test_a_slip_gives_away_no_factor_and_no_response():
    design = ibd.Design([[1, 2], [3, 4], [1, 2], [3, 4]])
    book = ibd.field_book(design, codes=True, seed=1).table
    book.insert(4, "sugar", book.treatment.map({1: "low", 2: "low", 3: "high", 4: "high"}))
    page = ibd.serving_sheets(book.assign(response=book.block)).html
    assert "sugar" not in page
    assert "response:" not in page
