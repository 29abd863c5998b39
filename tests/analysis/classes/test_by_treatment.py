import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from support import assert_close, dense_sequence, dummies, filled, fitted, layouts

import ibd_widgets as ibd


def tasting():
    data = filled(list(ibd.designs.bibd(5, 3).blocks.values()) * 4).drop([3, 50])
    data = data.eval(
        "sex = block > 20\nage = block // 11 % 2 + (block % 7 == 0)\nyears = block % 9"
    )
    return data.eval("y = y + 2 * sex * treatment")


@pytest.mark.slow
@given(layouts())
def test_the_interactions_agree_with_a_dense_fit(data):
    terms = (
        ["block"],
        ["treatment"],
        ["a", "treatment"],
        ["c", "treatment"],
        ["a", "c", "treatment"],
    )
    want = dense_sequence(data.y, [dummies(data, *term) for term in terms])[2:]
    result = ibd.classify(fitted(data), ["a", "c"]).by_treatment
    assert result.table.index.tolist() == [
        "a:treatment",
        "c:treatment",
        "a:c:treatment",
        "Residual",
    ]
    assert_close(result.table[["df", "ss"]], want)
    assert (
        result.means["mean"].notna().all()
        or result.notes
        or ibd.classify(fitted(data), ["a", "c"]).notes
        or fitted(data).notes
    )


def test_a_slope_and_type_2_agree_with_statsmodels():
    data = tasting()
    result = ibd.classify(fitted(data), "sex", covariates="years", ss_type=2).by_treatment
    base = "y ~ C(block) + C(treatment)"
    terms = [
        " + ".join(f"I({x} * (treatment == {t}) * 1.0)" for t in range(2, 6))
        for x in ("years", "sex")
    ]
    full = smf.ols(" + ".join([base, *terms]), data).fit()
    want = [
        full.compare_f_test(smf.ols(f"{base} + {other}", data).fit())[0] for other in terms[::-1]
    ]
    assert_close(result.table["F"][:2], want)


def test_each_class_has_the_means_of_its_own_analysis():
    data = tasting()
    classes = ibd.classify(fitted(data), "sex")
    for sex, rows in data.groupby("sex"):
        assert_close(classes.by_treatment.means.loc["sex", sex]["mean"], fitted(rows).means["mean"])
    assert "respond to the treatments, sex:treatment (p < 0.0001)" in classes.finding


def test_errors_of_the_means_count_the_blocks_in_complete_blocks():
    data = filled([range(3)] * 8).eval("sex = block % 2\ny = y + 3 * block")
    classes = ibd.classify(fitted(data), "sex", error="blocks")
    among, residual = classes.table["ms"].iloc[1:3]
    want = classes.by_treatment.table.loc["Residual", "ms"] + (among - residual) / 3
    assert_close(classes.by_treatment.means["se"] ** 2, want / 4)


def test_means_over_an_empty_cell_are_not_estimable_unless_the_model_is_additive():
    data = filled([range(3)] * 9).eval("a = block > 3\nc = block > 6")
    means = ibd.classify(fitted(data), ["a", "c"]).by_treatment.means["mean"]
    assert means.isna().groupby(["classification", "class"]).all().tolist() == [
        True,
        False,
        False,
        True,
    ]
    additive = ibd.classify(fitted(data), ["a", "c"], interactions=False)
    profile = additive.by_treatment.means["mean"].groupby(["classification", "class"]).mean()
    assert_close(profile, additive.means["mean"])
