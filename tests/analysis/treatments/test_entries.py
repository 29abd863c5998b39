"""Random entries beside fixed checks, and how far their predictions can be trusted."""

import numpy as np
import pytest
from support import assert_close, dummies, fitted, grid, varied

import ibd_widgets as ibd


def augmented():
    data = varied(ibd.field_book(ibd.designs.augmented(60, 3, 6), seed=1).table, ["block"])
    return data.assign(
        y=data.y - 4 * (data.check == "yes") + np.sin(np.arange(len(data))) * (data.check == "no")
    )


def test_checks_stay_fixed_as_in_the_dense_mixed_model():
    data = augmented()
    result = ibd.recover(fitted(data), treatments="random")
    is_entry = (data.check == "no").to_numpy()
    x = dummies(data.assign(kind=data.treatment.where(~is_entry, "entry")), "kind")
    z, blocks = np.eye(len(data))[:, is_entry], dummies(data, "block")
    shapes, variances = [blocks @ blocks.T, z @ z.T, np.eye(len(data))], result.variances.to_numpy()
    weights = np.linalg.inv(np.tensordot(variances, shapes, 1))
    left = weights - weights @ x @ np.linalg.solve(x.T @ weights @ x, x.T @ weights)
    assert_close([data.y @ left @ s @ left @ data.y / np.sum(left * s) for s in shapes], 1, 1e-5)
    genetic, predicted = variances[1], result.means["mean"][data.treatment[is_entry]]
    assert_close(np.diff(predicted), np.diff(genetic * z.T @ left @ data.y), 1e-6)
    errors = genetic * np.eye(60) - genetic**2 * z.T @ left @ z
    assert_close(
        result.heritability, 1 - (np.trace(errors) - errors.sum() / 60) / 59 / genetic, 1e-6
    )
    assert_close(result.means["mean"]["Check 1"], data.query("treatment == 'Check 1'").y.mean())


def test_checks_that_no_column_marks_are_suspected_until_they_are_named():
    data, names = augmented(), ["Check 1", "Check 2", "Check 3"]
    fit = fitted(data.drop(columns="check"))
    assert (
        "'Check 1', 'Check 2' and 'Check 3' may be checks"
        in ibd.recover(fit, treatments="random").cautions[0]
    )
    named = ibd.recover(fit, treatments="random", checks=names)
    assert named.heritability == ibd.recover(fitted(data), treatments="random").heritability
    with pytest.raises(ibd.IbdError, match="no level 'Check 9'"):
        ibd.recover(fit, treatments="random", checks="Check 9")


def test_predictions_from_a_small_trial_draw_a_caution_and_those_from_a_large_one_do_not():
    small, large = (varied(grid(block=4, treatment=v), ["treatment"]) for v in (5, 80))
    assert "too narrow" in ibd.recover(fitted(small), treatments="random").cautions[0]
    assert ibd.recover(fitted(large), treatments="random").cautions == ()


def test_a_variance_of_zero_gives_no_interval_and_no_lsd():
    data = varied(grid(block=4, treatment=5), [])
    data["y"] -= 0.9 * data.groupby("treatment").y.transform("mean")
    result = ibd.recover(fitted(data), treatments="random")
    assert result.means[["se", "lower", "upper"]].isna().all(axis=None)
    assert result.precision[["SED", "LSD"]].isna().all()
    assert "may still be sizeable" in result.cautions[0]
