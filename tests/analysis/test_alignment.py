"""Every call that takes a Series, a table or a mapping lines it up as the user meant."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import assert_close, example, fitted

import ibd_widgets as ibd

DESIGN = ibd.designs.bibd(8, 4)
DATA = ibd.simulate(DESIGN, classes=2, class_effects=[0, 3], block_effects=0.5).rename(
    columns={"response": "y"}
)
LOST = DATA.assign(y=DATA.y.mask(DATA.index % 9 == 0))
TABLES = {
    "plain": DATA,
    "lost plots": LOST,
    "shuffled": DATA.sample(frac=1, random_state=1),
    "numbered from 2": DATA.set_axis(DATA.index + 2),
    "repeated row labels": LOST.set_axis(DATA.index // 3),
    "indexed by block": LOST.set_index("block", drop=False),
    "two-level index": DATA.set_index(["treatment", "block"], drop=False),
}


def f_ratio(fit, by):
    return ibd.classify(fit, by).table["F"].iloc[0]


@pytest.mark.parametrize("name", TABLES)
def test_a_column_classifies_as_its_name_does(name):
    data = TABLES[name]
    fit, column = fitted(data), data["class"]
    ways = [column, data[["class"]], fit.data["class"], (column == 1).rename("first")]
    if data.index.is_unique:
        ways += [column.sort_values(), column.to_dict()]
    assert_close([f_ratio(fit, by) for by in ways], f_ratio(fit, "class"))


def test_the_whole_column_serves_a_fit_to_some_rows():
    fit = fitted(DATA[DATA.treatment > 1])
    assert_close(f_ratio(fit, DATA["class"]), f_ratio(fit, "class"))
    assert_close(f_ratio(fitted(DATA), DATA["class"]), 70.77109, 1e-6)


def test_an_index_that_could_be_rows_or_blocks_is_refused_until_it_is_named():
    fit, roster = fitted(DATA), pd.Series(np.arange(100) % 2, name="panel")
    for either in (roster, roster[:50], DATA["class"].head(20)):
        with pytest.raises(ibd.IbdError, match=r"could be rows .* \.rename_axis\('block'\)"):
            ibd.classify(fit, either)
    for settled in (roster.rename_axis("block"), roster.to_dict(), roster[1:17]):
        assert_close(f_ratio(fit, settled), f_ratio(fit, "class"))


def test_effects_listed_for_each_plot_are_not_added_up():
    effects = pd.Series(DATA.treatment.to_numpy() / 2, DATA.treatment)
    assert_close(
        ibd.simulate(DESIGN, treatment_effects=effects, sigma=0)["response"], DATA.treatment / 2
    )
    with pytest.raises(ibd.IbdError, match="different entries for treatment"):
        ibd.power(DESIGN, DATA.set_index("treatment").y)
    with pytest.raises(ibd.IbdError, match="no level '0'; key each entry"):
        ibd.simulate(DESIGN, classes=DATA["class"])


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_replicates_keyed_by_block_follow_their_keys(kind):
    blocks = {"a": [1, 2], "b": [3, 4], "c": [1, 3], "d": [2, 4]}
    design = ibd.Design(blocks, replicates=kind({"a": 1, "c": 2, "b": 1, "d": 2}))
    assert design.to_frame()["replicate"].tolist() == [1] * 4 + [2] * 4


def test_a_polars_table_is_taken_wherever_a_pandas_one_is():
    data = pl.DataFrame(ibd.datasets.load("two_way_classes").to_dict("list"))
    want, roles = example("two_way_classes"), ibd.datasets.info("two_way_classes").roles
    for fit in (
        ibd.analyze(data, **roles),
        ibd.analyze(data.lazy(), **roles),
        ibd.Explorer(data).value,
    ):
        pd.testing.assert_frame_equal(fit.anova, want.anova)
    assert_close(f_ratio(want, data["gamma"]), f_ratio(want, "gamma"))
    ordered = pl.DataFrame({"block": [1, 1], "treatment": ["high", "low"]})
    ordered = ordered.cast({"treatment": pl.Enum(["low", "high"])})
    assert ibd.Design.from_frame(ordered).treatments == ["low", "high"]
    with pytest.raises(ibd.IbdError, match=r"not a value of type numpy\.ndarray"):
        ibd.analyze(data.to_numpy(), **roles)


def test_a_column_that_lost_its_row_labels_is_not_read_as_blocks():
    with pytest.raises(ibd.IbdError, match="could be rows"):
        ibd.classify(fitted(TABLES["numbered from 2"]), DATA["class"])
