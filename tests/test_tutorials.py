"""Each prompt is followed, each solution is run, and what they promise is checked."""

import re

import numpy as np
import pytest
from course import Tutorial, move, set_aside, swap
from driving import choose, click, gesture, markup, text
from scipy import stats
from support import assert_close

import ibd_widgets as ibd


@pytest.fixture
def tutorial(request):
    """The one that the test is named after."""
    found = Tutorial(int(request.node.name.split("_")[1]))
    yield found
    assert found.unchecked == []


def efficiency(lab):
    return ibd.efficiency(lab.value).a


def p_of(fit):
    return fit.anova["p"].dropna().iloc[0]


def test_1_start_here(tutorial):
    t, data = tutorial, tutorial["data"]
    t.section("Three words")
    t.says(f"p = {stats.f_oneway(*(g.time for _, g in data.groupby('catalyst'))).pvalue:.2f}")

    pairs = t.widget("means").value.table
    assert pairs.index[pairs["p"] < 0.05].tolist() == [(1, 4), (2, 4), (3, 4)]
    t.section("The answer")
    gaps = -pairs.query("second == 4")["difference"]
    t.says(f"by {gaps.min():.0f} to {gaps.max():.1f} units")

    runs = t.widget("runs", "darkest square of batch 3")
    before = p_of(runs.value)
    set_aside(runs, data.query("batch == 3").time.idxmax())
    t.says(f"from {before:.4f} to {p_of(runs.value):.4f}")
    assert (data.groupby("batch").time.transform("max") == data.time)[data.catalyst == 4].all()

    blocks = t.solution(1)
    t.says(f"F = {blocks.loc['batch', 'F']:.3f} on 3 and 5 df")
    lost = t.solution(2)
    t.says(f"has {lost.anova.loc['Residual', 'df']} df", f"p = {p_of(lost):.4f}")


def test_2_why_incomplete_blocks(tutorial, capsys):
    t, fit = tutorial, tutorial["fit"]
    assert_close(t["q"], fit.adjusted_totals)
    t.section("From totals to effects")
    t.says(f"of {fit.means.loc[1, 'mean']:.3f}")
    t.section("The price")
    ignored = fit.anova.loc[["batch", "Residual"], "ss"].sum() + 22.75 - fit.block_anova.ss.iloc[0]
    t.says(f"from {ignored / 8:.2f}", f"to {fit.anova.loc['Residual', 'ms']:.2f}")

    seven = t.widget("seven", "the 2 in block 1 onto the 6 in block 2")
    before = efficiency(seven)
    swap(seven, (1, 2), (2, 6))
    t.says(f"from {before:.4f} to {efficiency(seven):.4f}")
    assert (seven.value.concurrence.loc[3, 6], seven.value.concurrence.loc[2, 3]) == (2, 0)
    click(seven, "Best next swap")
    assert seven.value.is_balanced

    four = t.widget("four", "the C in block 3 onto the B in block 4")
    before = efficiency(four)
    swap(four, (3, "C"), (4, "B"))
    t.says(f"from {before:.1f} to {efficiency(four):.0f}")
    assert [sorted(each) for each in four.value.components] == [["A", "B"], ["C", "D"]]

    t.section("The answer")
    means, se = fit.means["mean"], fit.precision["SED"]
    t.says(f"{means[1]:.1f} against {means[2]:.1f}", f"error of {se:.1f}")
    t.solution(1)
    assert "exist" in capsys.readouterr().out
    t.says("No.")
    gain = t.solution(2).gain
    t.says(f"Only {gain:.1%}")


def test_3_latin_squares(tutorial):
    t = tutorial
    square = t.widget("square", "In batch 1, drag A onto B")
    swap(square, (1, "A"), (1, "B"))
    t.says(f"from 1 to {efficiency(square):.4f}")
    first = square.value.to_frame().query("operator == 1")["formulation"]
    assert sorted(first) == ["B", "B", "C", "D", "E"]
    click(square, "Best next swap")
    assert "Latin square" in text(square)

    sums = t.widget("sums", "*Blocks adjusted for treatments*")
    choose(sums, "Split", "Blocks adjusted for treatments")
    ss = sums.value.block_anova["ss"]
    assert_close(ss, t["latin"].anova["ss"][ss.index])
    t.says(f"{ss['formulation']:.0f} for formulations, {ss['batch']:.0f} for batches")

    without = t.solution(1)
    t.says(f"to {without.anova.loc['formulation', 'F']:.3f}")
    assert p_of(t["latin"]) < p_of(without) < 0.05
    df = t.solution(2)
    t.says(f"{df}. The squares")
    youden = t.solution(3)
    assert youden.marginal("row").is_balanced
    assert (youden.marginal("column").incidence == 1).all(axis=None)


def test_4_association_schemes(tutorial):
    t, fit = tutorial, tutorial["fit"]
    scheme = t.widget("layout", "AB")._page.scheme
    classes = dict(
        zip(scheme["keys"], scheme["classes"][scheme["keys"].index("t:AB")], strict=True)
    )
    assert [key[2:] for key, kind in classes.items() if kind == 2] == ["CD", "CE", "DE"]
    assert [*classes.values()].count(1) == 6
    t.says("CD, CE and DE", "Six first")

    kept = t.widget("factors").value.table["efficiency"]
    t.says(f"keep {kept['Interactions']:.2f}", f"main effects {kept['Main effects']:.4f}")
    parts = ibd.partition(fit).table
    assert_close(t["main_effects"], parts.loc["Main effects", "ss"])

    power = t.widget("power", "marker to 0.8")
    t.says(f"power is {power.value.table.loc['Interactions', 'power']:.0%}")
    gesture(power, "slide", ["x:0.8"])
    t.says(f"that to {power.value.table.loc['Interactions', 'power']:.0%}")
    t.section("The answer")
    t.says(*(f"p = {p:.2f}" for p in parts["p"]))

    split = t.solution(1)
    assert split.scheme is None
    assert_close(split.table["ss"].sum(), t["lost"].anova.loc["feed", "ss"])
    other = t.solution(2)["efficiency"]
    assert other["Interactions"] == 1
    t.says(f"main effects {other['Main effects']:.3f}")


def test_5_factorials(tutorial):
    t = tutorial
    loaves = t.widget("loaves", "hot wheat in block 3 onto cool wheat in block 4")
    lost = loaves._page.meanings[ibd.efficiency(loaves.value).table["efficiency"].idxmin()]
    t.says(lost.split("• ")[1])
    swap(loaves, (3, "hot wheat"), (4, "cool wheat"))
    data = ibd.simulate(loaves.value)
    data[["heat", "dough"]] = data["treatment"].str.split(expand=True)
    fit = ibd.analyze(data, response="response", **loaves.value.roles)
    assert_close(ibd.factorial(fit, ["heat", "dough"]).table["efficiency"], [0.5, 1, 0.5])

    sums = t.widget("sums", "*Treatments into factors*", "`dough` off")
    choose(sums, "Split", "Treatments into factors")
    both = sums.value.table
    click(sums, "dough")
    ss, (heat, dough, interaction) = sums.value.table["ss"], both["ss"]
    t.says(f"{dough:.2f} + {interaction:.2f} = {ss['Other treatment contrasts']:.2f}")
    t.says(f"stays at {heat:.2f}", f"stays at {ss['heat']:.2f}")
    t.section("The answer")
    t.says(f"p = {both['p'].iloc[-1]:.2f}")
    assert t["fit"].means["mean"].idxmax() == "240:rye"

    kept = t.solution(1)["efficiency"]
    assert_close(kept["heat"], 1)
    assert (kept.drop("heat") < 0.99).all()
    rye = t.solution(2).table.iloc[0]
    t.says(f"by {rye['estimate']:.2f}", f"from {rye['lower']:.2f} to {rye['upper']:.2f}")


def test_6_classifying_blocks(tutorial):
    t = tutorial
    moved = t.widget("moved", "taster 1, the most generous, into the younger class")
    assert t["panel"].groupby("taster").score.mean().idxmax() == 1
    before = moved.value.table["ss"]
    move(moved, 1, 1)
    assert moved.value.assignment.loc[1].item() == "younger"
    after = moved.value.table["ss"]
    t.says(f"from {before.iloc[0]:.1f} to {after.iloc[0]:.1f}")
    assert_close(after.cumsum().iloc[1:].to_numpy(), before.cumsum().iloc[1:].to_numpy())

    errors = t.widget("errors", "*Options*", "*Test against* choose *Residual*")
    t.says(f"from {errors.value.table.loc['age', 'p']:.4f} to below 0.0001")
    assert abs(ibd.permutation_test(errors.value).p - 0.25) < 0.02
    click(errors, "Options")
    choose(errors, "Test against", "Residual")
    assert errors.value.table.loc["age", "p"] < 0.0001

    cells = t.widget("cells", "block 3 into the top left cell")
    move(cells, 3, 0)
    assert cells.value.table["df"].tolist()[:3] == [1, 1, 0]
    t.section("The answer")
    t.says(f"p = {ibd.classify(t['three'], 'age', cuts={'age': [30]}).table['p'].iloc[0]:.2f}")

    each = t.solution(1)
    assert (each.equivalent, each.error, len(each.cautions)) == (True, "residual", 1)
    line = t.solution(2)
    assert line["df"].tolist()[:2] == [1, 1]
    t.says(f"p = {line.loc['age', 'p']:.4f}")


def test_7_arrangements(tutorial):
    t = tutorial
    dealing = t.widget("dealing", "*Draw a panel*", "*Draw 100*")
    exact = dealing.value.types["probability"]
    t.says(f"Type {exact.idxmax()}", f"{exact.max():.3f}", f"{exact[5]:.3f}")
    for _ in range(10):
        click(dealing, "Draw 100")
    tally = np.array(re.findall(r"of 1,000 = ([\d.]+)", markup(dealing)), float)
    assert np.abs(tally - exact).max() < 0.03

    sliding = t.widget("sliding", "Drag the marker")
    assert [sliding.value.fewest_blocks("all_filled", p) for p in (0.5, 0.95)] == [7, 16]
    gesture(sliding, "slide", ["x:7"])
    t.says(f"Seven tasters give {sliding.value.probability('all_filled'):.1%}", "takes 16")

    weighing = t.widget("weighing", "both cells on the left a weight of 4")
    before = weighing.value.probability("all_filled")
    gesture(weighing, "weigh", {"weights": [4, 1, 4, 1]})
    t.says(f"from {before:.0%} to {weighing.value.probability('all_filled'):.1%}")
    t.says(f"takes {weighing.value.fewest_blocks('all_filled')} tasters")

    first, *_, last = t.solution(1)["probability"]
    t.says(f"{first:.4f} + {last:.4f}, or {first + last:.0%}")
    needed = t.solution(2)
    t.says(f"{needed}, where")


def test_8_your_own_experiment(tutorial):
    t = tutorial
    picker, powers = t.widget("picker", "*Max. blocks* to 21, and to 28"), []
    for blocks in (14, 21, 28):
        choose(picker, "Max. blocks", blocks)
        powers.append(picker._page.tables[0].frame.loc[1, "power"])
    t.says("14 tasters give {:.0%}, 21 give {:.0%}, and 28 give {:.0%}".format(*powers))

    slip = t.widget("slip", "the one dark square")
    before, scores = p_of(slip.value), slip.value.data["response"]
    assert scores.idxmax() == 5  # the row that the next cell corrects
    set_aside(slip, scores.argmax())
    t.says(f"the slip, p = {before:.4f}; without it, p = {p_of(slip.value):.4f}")
    assert t["scores"].loc[3, "response"].round(1) == 5.2

    t.section("The answer")
    table = ibd.compare(t["fit"], "dunnett", control="plain").table
    (honey,) = table[table["p"] < 0.05].itertuples()
    assert honey.Index == ("honey", "plain")
    t.says(f"by {honey.difference:.2f} points", f"from {honey.lower:.2f} to {honey.upper:.2f}")

    offers = t.solution(1)
    t.says(f"efficiency of {offers.table['efficiency'].iloc[0]:.4f}")
    assert "105 blocks" in offers.notes[0]
    ranks = t.solution(2)
    assert (ranks.method, ranks.p < 0.05) == ("Durbin", True)


def test_9_consumer_tasting(tutorial):
    t = tutorial
    sums = t.widget("sums", "*Blocks adjusted for treatments*")
    choose(sums, "Split", "Blocks adjusted for treatments")
    t.says(f"p = {sums.value.block_anova.loc['position', 'p']:.4f}", f"p = {p_of(t['fit']):.4f}")
    assert "change with 'age'" in text(sums)
    assert (t["data"].query("position == 1")["treatment"].value_counts() == 10).all()

    classes = t.widget("classes", "*Show*, choose *Class × treatment*")
    assert classes.value.table.loc["age", "p"] > 0.5
    choose(classes, "Show", "Class × treatment")
    means = classes.value.by_treatment.means["mean"].loc["age"].unstack()
    for name in ("mango", "honey"):
        older, younger = means[name]
        t.says(f"{name.title()} gets {younger:.1f} from the younger and {older:.1f} from the older")
        assert f"age younger: {younger:.1f}" in markup(classes)
    assert means.idxmax(axis=1).tolist() == ["honey", "mango"]
    assert means.idxmin(axis=1).tolist() == ["mango", "honey"]

    carry_over = t.solution(1)
    t.says(f"p = {carry_over.test['p'].iloc[0]:.4f}")
    assert p_of(t.solution(2)) < 0.05


def test_10_variety_trial(tutorial):
    t, fit = tutorial, tutorial["fit"]
    by_site = t.widget("by_site", "*Treatments by site*")
    choose(by_site, "Split", "Treatments by site")
    winners = {"South": "L03", "West": "L03", "North": "L04", "East": "L01"}
    assert by_site.value.means.idxmax().to_dict() == winners
    t.says("L03 wins in the South and the West, L04 in the North, and L01 in the East")

    means = t["shrunk"].value.means["mean"]
    opening = f"{means.idxmax()} has the highest mean, {means.max():.2f}"
    shrunk = t.widget("shrunk", opening, f"averages {means.mean():.2f}", "*Random treatments*")
    click(shrunk, "Random treatments")
    predicted = shrunk.value.means["mean"]
    t.says(f"prediction is {predicted['L03']:.2f}", f"is {shrunk.value.heritability:.3f}")

    t.section("The answer")
    assert fit.data["treatment"].iloc[t["merit"].argmax()] == predicted.idxmax() == "L03"
    assert predicted["Check 1"] > predicted["Check 2"]
    assert abs(predicted["L03"] - predicted["Check 1"] - 0.5) < 0.1
    t.says(f"p = {t['against'].table.loc[('L03', 'Check 1'), 'p']:.2f}")

    eight, two = t.solution(1)
    t.says(f"{eight} against {two}")
    winner = t.solution(2)
    t.says(f"chosen {winner}")
