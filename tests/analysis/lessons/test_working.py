import re
from fractions import Fraction
from itertools import product
from math import factorial, sqrt

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import assert_close, dummies, example, filled, fitted, projector, series, split_plot

import ibd_widgets as ibd
from ibd_widgets.analysis.lessons.writing import figure

pytestmark = pytest.mark.filterwarnings("ignore::ibd_widgets.IbdWarning")


def value(work, step, quantity):
    return work.steps.loc[(step, quantity), "value"]


def simulated_fit(design, lost=0, seed=1):
    data = ibd.simulate(design, treatment_effects=2, block_effects=3, mean=30, seed=seed).round(1)
    return ibd.analyze(data.iloc[lost:], response="response", **design.roles)


def on_a_calculator(sum_):
    python = sum_.translate(str.maketrans({"−": "-", "×": "*", "²": "**2", "^": "**"}))
    python = re.sub(r"(\d+)!", r"factorial(\1)", python).replace("√", "sqrt")
    return eval(python, {"factorial": factorial, "sqrt": sqrt})


def assert_the_printed_sums_come_out(work):
    for line, exact in work.steps[["numbers", "value"]].itertuples(index=False):
        *sums, answer = re.split(" [=≈] ", line.removeprefix("≈ "))
        last_place = 10.0 ** -len(answer.partition(".")[2])
        assert abs(on_a_calculator(answer) - exact) <= 0.5001 * last_place, line
        for each in sums:
            assert abs(on_a_calculator(each) - on_a_calculator(answer)) <= 0.52 * last_place, line


def generalized_least_squares(data, fixed, block, error, among):
    """Treatment effects from the covariance matrix of the plots, with no totals in sight."""
    z, x = dummies(data, block), dummies(data, "treatment")
    both = np.hstack([x, *(dummies(data, name) for name in fixed)])
    weight = np.linalg.inv(error * np.eye(len(data)) + among * z @ z.T)
    found = np.linalg.pinv(both.T @ weight @ both, 1e-10) @ both.T @ weight @ data["y"].to_numpy()
    return found[: x.shape[1]] - found[: x.shape[1]].mean()


def assert_recovers_as_least_squares_does(work, data, fixed=()):
    z, y = dummies(data, "block"), data["y"].to_numpy()
    others = [dummies(data, name) for name in ("treatment", *fixed)]
    before, after = projector(*others), projector(*others, z)
    error = y @ (y - after @ y) / round(len(y) - np.trace(after))
    excess = y @ (after - before) @ y - np.trace(after - before) * error
    among = max(excess / np.trace(z.T @ (z - before @ z)), 0)
    assert_close(value(work, "Weights", "σ_b²"), among)
    combined = generalized_least_squares(data, fixed, "block", error, among)
    assert_close(work.effects["combined"].to_numpy(), combined, 1e-6)
    sizes = z.sum(axis=0)
    root = 1 / np.sqrt(sizes * (error + sizes * among))
    totals = root[:, None] * (z.T @ np.hstack(others))
    v = others[0].shape[1]
    holders = data[fixed[0]].nunique() if fixed else 1
    if np.linalg.matrix_rank(totals) == v + holders - 1:
        inter = np.linalg.lstsq(totals, root * (z.T @ y), rcond=1e-10)[0][:v]
        assert_close(work.effects["inter"].to_numpy(), inter - inter.mean(), 1e-6)
    else:
        assert work.effects["inter"].isna().all()
        assert "no inter-block effects" in " ".join(work.notes)


def test_the_catalysts_are_worked_as_in_the_textbook():
    work = ibd.working(example("catalyst"))
    assert_close(work.totals["Q"].to_numpy(), np.array([-9, -7, -4, 20]) / 3)
    assert_close(work.effects["inter"].to_numpy(), [10.5, -3.5, -0.5, -6.5])
    assert work.effects["combined"].round(2).tolist() == [-1.09, -0.88, -0.5, 2.47]
    assert work.steps.loc[("Solve", "t[1]"), "numbers"] == "3 × (−3) / (2 × 4) = −1.125"
    assert "F = 11.67 is above 5.409" in repr(work)


@pytest.mark.parametrize(
    ("make", "formula"),
    [
        (lambda: example("catalyst"), "t_i = k Q_i / (λ v)"),
        (lambda: example("rocket_propellant"), "t_i = Q_i / r"),
        (lambda: example("hog_feed"), "Ω"),
        (lambda: example("two_way_classes"), "(λ_1 − λ_2) S_g"),
        (lambda: simulated_fit(ibd.designs.youden(7, 3, seed=1)), "t_i = k Q_i / (λ v)"),
        (lambda: simulated_fit(ibd.designs.square_lattice(3, 2)), "Ω"),
        (lambda: simulated_fit(ibd.designs.bibd(7, 3), lost=1), "Ω"),
    ],
)
def test_each_design_gets_its_form_and_the_numbers_of_the_fit(make, formula):
    fit = make()
    work = ibd.working(fit)
    assert formula in work.steps.loc["Solve", "formula"].filter(regex=r"^t\[").iloc[0]
    means = fit.means["mean"].to_numpy()
    assert_close(work.effects["intra"].to_numpy(), means - means.mean())
    assert_close(value(work, "Sums of squares", "F"), fit.anova["F"].dropna().iloc[-1])
    assert_close(value(work, "Sums of squares", "SS_E"), fit.anova.loc["Residual", "ss"])
    assert_the_printed_sums_come_out(work)


@given(
    st.lists(st.lists(st.integers(1, 5), min_size=1, max_size=4), min_size=4, max_size=9),
    st.integers(0, 99),
)
def test_any_connected_design_agrees_with_least_squares(blocks, seed):
    data = filled(blocks, seed)
    data["y"] = (20 + 3 * data["y"] + 2 * (data["block"] % 3)).round(1)
    assume(data["treatment"].nunique() > 1)
    fit = fitted(data)
    assume(fit.design.is_connected and fit.anova.loc["Residual", "df"] > 0)
    work = ibd.working(fit)
    assume("Combine" in work.steps.index)
    assert_recovers_as_least_squares_does(work, data)
    assert_the_printed_sums_come_out(work)


@pytest.mark.parametrize("sizes", [[3, 3, 3], [2, 3, 4]])
def test_replicates_stay_fixed_when_their_blocks_are_recovered(sizes):
    random = np.random.default_rng(4)
    blocks = np.repeat(np.arange(15), sizes * 5)
    data = pd.DataFrame({"rep": np.repeat(np.arange(5), 9), "block": blocks})
    data["treatment"] = np.concatenate([random.permutation(9) for _ in range(5)])
    noise = random.normal(size=45) + 2 * random.normal(size=15)[blocks]
    data["y"] = (5 * data["rep"] + data["treatment"] + noise).round(1)
    work = ibd.working(fitted(data, replicate="rep"))
    assert work.effects.notna().all(axis=None)
    assert_recovers_as_least_squares_does(work, data, ["rep"])


@pytest.mark.parametrize("error", ["blocks", "residual", "pooled"])
@pytest.mark.parametrize(
    "by", [{"by": "sex"}, {"by": ["sex", "town"]}, {"by": "town", "covariates": "age"}]
)
def test_the_split_by_classes_is_that_of_classify(by, error):
    data = ibd.simulate(ibd.designs.bibd(6, 3), treatment_effects=1, block_effects=2).round(1)[1:]
    block = data["block"]
    data = data.assign(sex=block % 2, town=block % 3, age=20.5 + block * 7 % 11)
    fit = ibd.analyze(data, response="response", treatment="treatment", block="block")
    classes = ibd.classify(fit, **by, error=error)
    work = ibd.working(classes)
    for term, row in classes.table.iloc[:-3].iterrows():
        assert_close(value(work, "Classes", f"SS[{term}]"), row["ss"])
        assert_close(value(work, "Classes", f"F[{term}]"), row["F"])
    assert_close(value(work, "Classes", "SS_W"), classes.table["ss"].iloc[-3])
    assert_the_printed_sums_come_out(work)


def test_sequential_sums_get_no_f_where_the_classification_has_another_type():
    classes = ibd.classify(example("two_way_classes"), ["alpha", "gamma"], ss_type=2)
    assert not ibd.working(classes).steps.loc["Classes"].index.str.startswith("F").any()


@pytest.mark.parametrize("p", [None, [1 / 6, 1 / 6, 1 / 6, 1 / 2], [0.1, 0.2, 0.3, 0.4]])
def test_the_chance_of_an_arrangement_is_that_of_counting_every_outcome(p):
    by = pd.DataFrame({"a": [1, 1, 1, 2, 2, 1], "b": [1, 1, 2, 2, 2, 2]}, pd.RangeIndex(1, 7))
    work = ibd.working(ibd.classify(example("two_way_classes"), by.rename_axis("block")), p=p)
    counts = pattern = three_filled = 0
    for cells in product(range(4), repeat=6):
        chance = np.prod([(p or [0.25] * 4)[cell] for cell in cells])
        counts += chance * (sorted(cells) == [0, 0, 1, 1, 3, 3])
        pattern += chance * (set(cells) == {0, 1, 3})
        three_filled += chance * (len(set(cells)) == 3)
    found = work.steps.loc["Arrangement", "value"].tolist()
    assert_close(found, [counts, pattern] + [three_filled] * (p is None))
    assert_the_printed_sums_come_out(work)


def test_a_transformed_response_is_worked_on_its_own_scale():
    fit = example("catalyst", transform="log")
    work = ibd.working(fit)
    assert "log(time)" in work.headline
    assert f"{np.log(73):.6f}" in repr(ibd.working(fit, answers=False))
    assert_close(value(work, "Sums of squares", "F"), fit.anova.loc["catalyst", "F"])


def test_a_perfect_fit_has_no_test_and_no_weights():
    data = filled([[1, 2], [1, 3], [2, 3]])
    work = ibd.working(fitted(data.assign(y=data["treatment"] + 0.1 * data["block"])))
    assert "there is no test" in repr(work)
    assert work.effects["combined"].isna().all()
    assert "no measure of error" in work.notes[0]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: simulated_fit(ibd.designs.square_lattice(5, 2)), "too large .* 25 treatments"),
        (lambda: simulated_fit(ibd.designs.latin_square(4, seed=1), lost=1), "do not cross evenly"),
        (lambda: example("catalyst", family="counts"), "for measurements"),
        (lambda: example("catalyst", block=()), "has none"),
        (lambda: fitted(filled([[1, 2], [1, 2], [3, 4], [3, 4]])), "connected"),
        (lambda: fitted(series(), site="site", replicate="rep"), "one error"),
        (lambda: fitted(split_plot(), treatment=["A", "B"], whole_plot="A"), "one error"),
        (lambda: fitted(filled([[1, 2]] * 4).assign(x=range(8)), covariates="x"), "covariates"),
        (lambda: ibd.designs.bibd(7, 3), "the result of analyze"),
    ],
)
def test_what_is_not_covered_gets_one_sentence(make, words):
    given = make()
    with pytest.raises(ibd.IbdError, match=words) as refusal:
        ibd.working(given)
    assert ". " not in str(refusal.value)


def test_a_half_is_rounded_up_as_at_school():
    assert figure(Fraction(123455, 100000)) == "1.235"
    assert figure(Fraction(-1, 160000)) == "−0.00000625"
