import numpy as np
import pandas as pd
import pytest
from results import every_result

import ibd_widgets as ibd

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")


def tables_of(result):
    for name in dir(result):
        try:
            value = None if name.startswith("_") else getattr(result, name)
        except ibd.IbdError:
            continue
        if isinstance(value, pd.DataFrame | pd.Series):
            yield name, value


def vandalize(table):
    table.sort_index(ascending=False, inplace=True)
    table.index.names = [f"edited {i}" for i in range(table.index.nlevels)]
    table.drop(table.index[:1], inplace=True)


@pytest.mark.slow
def test_editing_any_table_changes_no_later_answer():
    kinds = "awkward", "classification", "factorial", "recovery", "contrast"
    untouched = every_result()
    for name, result in every_result().items():
        if name.startswith(kinds):
            for _, table in tables_of(result):
                vandalize(table)
            assert repr(result) == repr(untouched[name])
            for attribute, table in tables_of(untouched[name]):
                again = pd.DataFrame(getattr(result, attribute))
                pd.testing.assert_frame_equal(again, pd.DataFrame(table), rtol=1e-12)


def test_sorting_the_differences_leaves_the_letters():
    data = ibd.simulate(ibd.designs.bibd(7, 3), treatment_effects={7: 8})
    result = ibd.compare(
        ibd.analyze(data, response="response", treatment="treatment", block="block")
    )
    result.table.sort_values("p", inplace=True)
    assert result.letters.tolist() == [*"bbbbbb", "a"]


def test_a_field_book_can_be_filled_in_without_changing_its_design():
    book = ibd.field_book(ibd.designs.bibd(4, 3), factors={"A": 2, "B": 2}, seed=1)
    book.table["response"] = np.arange(12.0) ** 2
    book.table.drop(index=0, inplace=True)
    assert len(ibd.analyze(book.table, **book.roles).data) == 11
    assert book.design.is_balanced
    assert book.efficiency["efficiency"].tolist() == pytest.approx([8 / 9] * 3)
