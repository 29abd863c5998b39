"""The data check the guess: no column that matters is lost without a word."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from support import assert_close, grid

import ibd_widgets as ibd

pytestmark = pytest.mark.filterwarnings("ignore::ibd_widgets.IbdWarning")


def noisy(data, effects=0, seed=0):
    return data.assign(
        y=(10 + effects + np.random.default_rng(seed).normal(size=len(data))).round(2)
    )


@pytest.mark.parametrize(
    "stray",
    [
        {"plot": 25},
        {"plot": 25, "rep": 4, "variety": "Guard"},
        {"rep": 1, "water": "dry", "variety": "A"},
    ],
)
def test_a_row_with_no_response_changes_no_guess(stray):
    data = noisy(grid(rep=4, water=2, variety=3)).assign(plot=range(1, 25))
    data = data.replace({"water": {1: "dry", 2: "wet"}, "variety": dict(enumerate("ABC", 1))})
    clean, guess = map(ibd.guess_roles, (data, pd.concat([data, pd.DataFrame([stray], [99])])))
    assert (guess.roles, guess.alternatives) == (clean.roles, clean.alternatives)


@pytest.mark.parametrize("heading", ["session", "sample", "visit", "Messung"])
@pytest.mark.parametrize("levels", [["pre", "post"], [1, 2]])
def test_a_factor_is_not_averaged_away_unsaid(heading, levels):
    data = grid(subject=20, when=2).assign(
        group=lambda x: np.where(x["subject"] > 10, "drug", "nil")
    )
    gain = 5 * ((data["group"] == "drug") & (data["when"] == 2)) + 3 * np.sin(data["subject"])
    data = noisy(data, gain).replace({"when": dict(enumerate(levels, 1))})
    data = data.rename(columns={"when": heading})
    guess = ibd.guess_roles(data)
    assert any(heading in roles["treatment"] for roles in (guess.roles, *guess.alternatives))
    averaged = ibd.analyze(data, response="y", treatment="group", units="subject")
    assert averaged.headline.startswith("Provisional")
    (caution,) = (each for each in averaged.cautions if f"differ with '{heading}'" in each)
    wider = ibd.analyze(data, **caution.remedies[0].value.keywords())
    assert wider.anova.loc[f"group:{heading}", "p"] < 1e-4


def with_a_control():
    cells = [("none", 0), *((kind, rate) for kind in ("urea", "slurry") for rate in (40, 80, 120))]
    data = pd.DataFrame(
        [(b, *cell) for b in range(4) for cell in cells], columns=["block", "source", "rate"]
    )
    return noisy(data, data["rate"] / 40)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("lost", [[], [3], [0, 9]])
def test_a_factorial_with_a_control_keeps_its_rates_and_gets_a_row_for_it(lost):
    data = with_a_control().drop(index=lost)
    roles = ibd.guess_roles(data).roles
    assert roles == {"response": "y", "treatment": ["source", "rate"], "block": "block"}
    terms = ["C(block)", "C(rate == 0)", "C(source)", "C(rate)", "C(source):C(rate)"]
    left = [smf.ols(f"y ~ {' + '.join(terms[:i])}", data).fit().ssr for i in range(1, 6)]
    fit = ibd.analyze(data, **roles)
    table = ibd.factorial(fit, ["source", "rate"]).table
    assert table["df"].tolist() == [1, 1, 2, 2]
    assert_close(table["ss"].to_numpy(), -np.diff(left))
    for ss_type in (2, 3):
        other = ibd.factorial(fit, ["source", "rate"], ss_type=ss_type).table
        assert other["df"].tolist() == [1, 1, 2, 2]
        assert lost or np.allclose(other["ss"], table["ss"])


def seeds():
    data, random = grid(block=4, treatment=3), np.random.default_rng(0)
    total = random.integers(40, 61, 12)
    return data, random.binomial(total, 0.5 + 0.1 * data["treatment"]), total


@pytest.mark.parametrize(
    ("count", "total"),
    [("seeds germinated", "seeds sown"), ("Killed", "Number"), ("gekiemd", "gezaaid")],
)
def test_a_count_out_of_a_total_is_used_or_asked_about(count, total):
    data, counts, totals = seeds()
    explorer = ibd.Explorer(data.assign(**{total: totals, count: counts}))
    if "gekiemd" in count:
        (doubt,) = (each for each in explorer._study.open_doubts if "out of" in each.text)
        explorer._study.answer(doubt.key, True)
    assert explorer._study.roles.keywords().items() >= {"response": count, "trials": total}.items()


def test_days_to_heading_are_no_share_of_days_to_maturity():
    data, counts, _ = seeds()
    guess = ibd.guess_roles(data.assign(maturity=150 + counts // 9, heading=110 + counts // 8))
    assert "out of" not in " ".join(guess.doubts)


@pytest.mark.parametrize("names", [("dead", "alive"), ("infected", "healthy"), ("tot", "levend")])
def test_a_column_each_of_dead_and_alive(names):
    data, counts, totals = seeds()
    totals = totals if "alive" in names or "healthy" in names else np.full(12, 60)
    data = data.assign(**{names[1]: totals - counts, names[0].replace("tot", "dood"): counts})
    roles = ibd.guess_roles(data).roles
    plain = {"response": data.columns[-1], "family": "proportions", "trials": "n"}
    want = ibd.analyze(data.assign(n=totals), **roles | plain).anova
    pd.testing.assert_frame_equal(ibd.analyze(data, **roles).anova, want)
    explorer = ibd.Explorer(data)
    exec(explorer.view.code, scope := {"data": data})
    pd.testing.assert_frame_equal(scope["fit"].anova, want)


@pytest.mark.parametrize(
    "headings",
    [("consumer", "sample"), ("Judge", "Sample code"), ("block", "plot"), ("Panelist", "code")],
)
def test_people_and_blocks_are_not_taken_for_the_treatments(headings):
    data = noisy(grid(who=12, what=4)).replace({"what": {1: 417, 2: 582, 3: 903, 4: 266}})
    data = data.rename(columns=dict(zip(("who", "what"), headings, strict=True)))
    for table in (data, data.iloc[:, ::-1]):
        assert ibd.guess_roles(table).roles["treatment"] == headings[1]


@pytest.mark.parametrize("responses", ["response", "yield"])
def test_a_book_with_its_columns_reversed(responses):
    book = ibd.field_book(ibd.designs.bibd(7, 3), sites=["A", "B"], responses=responses, seed=1)
    book.table[responses] = np.random.default_rng(0).normal(size=42).round(2)
    assert ibd.guess_roles(book.table.iloc[:, ::-1]).roles == book.roles


@pytest.mark.parametrize("name", ["Filler", "guard plot", "Opvulling"])
def test_fillers_are_cautioned_and_one_click_leaves_them_out(name):
    data = grid(rep=3, place=12).assign(entry=[*"ABCDEFGHIJ", name, name] * 3).drop(columns="place")
    explorer = ibd.Explorer(noisy(data, -4 * (data["entry"] == name)))
    (caution,) = explorer._study.open_cautions
    assert f"'{name}' counts as an entry" in caution
    explorer._study.choose(left_out=tuple(caution.remedies[0].value))
    assert explorer.value.design.v == 10
