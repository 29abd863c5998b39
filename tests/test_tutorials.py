"""Each prompt's steps are played, each solution is run, and what they promise is checked.

One run of a tutorial serves these checks and those of its slides and handout.
"""

import io
import json
import re
from contextlib import redirect_stdout
from itertools import permutations

import numpy as np
import pytest
from course import Tutorial
from driving import choose
from projector import check_tutorial
from scipy import optimize, stats
from support import ROOT, assert_close

import ibd_widgets as ibd

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_tutorial(path, tmp_path, projector):
    tutorial = Tutorial(path)
    globals()[f"check_{path.stem}"](tutorial)
    assert tutorial.unchecked == []
    links = re.findall(r"\]\(([^)]*\.ipynb)\)", "".join(c.source for c in tutorial.run.cells))
    assert links
    assert set(links) <= {each.name for each in NOTEBOOKS}
    projector.show(check_tutorial, tutorial.run, tmp_path)


def efficiency(lab):
    return ibd.efficiency(lab.value).a


def p_of(fit):
    return fit.anova["p"].dropna().iloc[0]


def check_01_start_here(t):
    data = t["data"]
    t.section("Three words")
    t.says(f"p = {stats.f_oneway(*(g.time for _, g in data.groupby('catalyst'))).pvalue:.2f}")
    quick = data["batch"] == 3
    t.says(f"average {data.time[quick].mean():.0f}, and the others {data.time[~quick].mean():.1f}")

    pairs = t["means"].value.table
    t.section("Which pairs differ?")
    t.says(f"Here it is {t['means'].value.precision['LSD']:.1f}")
    t.says(f"here {(pairs['upper'] - pairs['difference']).mean():.1f}")
    assert len(pairs) == 6
    gaps = -pairs.query("second == 4")["difference"]
    _, marked, dunnett = t.widget("means", f"is {gaps[1, 4]:.1f} above", answer="1 of 3 pairs")
    assert pairs.index[pairs["p"] < 0.05].tolist() == [(1, 4), (2, 4), (3, 4)]
    assert json.loads(marked.mark["data-differs"]) == ["t:1", "t:2", "t:3"]
    limits = dunnett.value.table
    t.says("from {lower:.1f} to {upper:.1f}".format(**limits.loc[4, 1]))
    assert (limits["lower"] < 0).tolist() == [True, True, False]
    t.section("The answer")
    t.says(f"by {gaps.min():.0f} to {gaps.max():.1f} units")

    before, after = t.widget("runs", answer="0.0230")
    t.says(f"from {p_of(before.value):.4f} to {p_of(after.value):.4f}")
    assert "catalyst 3 is not clearly below the highest" in after.text
    assert after.value.data.query("batch == 3")["catalyst"].tolist() == [2, 3]
    assert (data.groupby("batch").time.transform("max") == data.time)[data.catalyst == 4].all()

    blocks = t.solution(1)
    t.says(f"F = {blocks.loc['batch', 'F']:.3f} on 3 and 5 df")
    lost = t.solution(2)
    t.says(f"has {lost.anova.loc['Residual', 'df']} df", f"p = {p_of(lost):.4f}")
    t.section("The course")
    t.says(*(f"]({path.name})" for path in NOTEBOOKS[1:]))


def check_02_why_incomplete_blocks(t):
    fit = t["fit"]
    assert_close(t["q"], fit.adjusted_totals)
    t.section("From totals to effects")
    for batch, held in t["data"].groupby("batch")["catalyst"]:
        if 1 in held.values:
            t.says("| batch {} | {} and {} |".format(batch, *sorted(held)[1:]))
    for design, share in ((fit.design, 8 / 9), (ibd.designs.bibd(7, 3), 1 * 7 / (3 * 3))):
        effects = np.arange(design.v) - (design.v - 1) / 2
        plots = ibd.simulate(design, treatment_effects=effects, block_effects=5, sigma=0)
        block, treatment = (plots[design.roles[role]] for role in ("block", "treatment"))
        within = plots["response"] - plots["response"].groupby(block).transform("mean")
        assert_close(within.groupby(treatment).sum().to_numpy(), design.r * share * effects)
    t.section("Adjusted means")
    t.says(f"of {fit.means.loc[1, 'mean']:.3f}")
    t.section("By hand: how precise")
    runs = t["data"]
    sign = (runs["catalyst"] == 1).astype(int) - (runs["catalyst"] == 2)
    weights = sign - sign.groupby(runs["batch"]).transform("mean")
    assert_close(weights @ runs["time"], t["q"][1] - t["q"][2])
    assert_close(np.sort((weights**2).groupby(runs["batch"]).sum()), [2 / 3, 2 / 3, 2, 2])
    assert_close(fit.precision["SED"] ** 2, 16 / 3 * fit.anova.loc["Residual", "ms"] / (8 / 3) ** 2)
    t.says("(k-1)/k = 2/3", "here $16/3$")
    t.section("The price")
    ignored = fit.anova.loc[["batch", "Residual"], "ss"].sum() + 22.75 - fit.block_anova.ss.iloc[0]
    t.says(f"from {ignored / 8:.2f}", f"to {fit.anova.loc['Residual', 'ms']:.2f}")

    start, swapped, mended = t.widget("seven", f"keeps {7 / 9:.0%}", answer="1.0000")
    assert_close(ibd.efficiency(swapped.value).factors, [5 / 9, *[7 / 9] * 4, 1])
    shares = ibd.efficiency(swapped.value).factors
    assert_close([np.mean(shares), stats.hmean(shares)], [efficiency(start), efficiency(swapped)])
    t.says(f"falls to {5 / 9:.4f}", f"from {efficiency(start):.4f} to {efficiency(swapped):.4f}")
    assert (swapped.value.concurrence.loc[3, 6], swapped.value.concurrence.loc[2, 3]) == (2, 0)
    assert mended.value.is_balanced

    ring, broken = t.widget("four", answer="disconnected")
    t.says(f"from {efficiency(ring):.1f} to {efficiency(broken):.0f}")
    assert [sorted(each) for each in broken.value.components] == [["A", "B"], ["C", "D"]]

    t.section("The answer")
    means, se = fit.means["mean"], fit.precision["SED"]
    t.says(f"{means[1]:.1f} against {means[2]:.1f}", f"error of {se:.1f}")
    with redirect_stdout(io.StringIO()) as printed:
        t.solution(1)
    assert "exist" in printed.getvalue()
    t.says("No.")
    gain = t.solution(2).gain
    t.says(f"Only {gain:.1%}")
    assert_close(t["steps"].value.totals["Q"], t["q"])
    assert_close(t.your_turn("G=ΣiTi")["Totals", "G"], t["work"].data[t["name"]]["response"].sum())


def check_03_latin_squares(t):
    assert_close(t.your_turn("ΣiTi2/r")["Sums of squares", "F"], t["own"].anova["F"]["treatment"])
    _, spoilt, mended = t.widget("square", answer="0.9545")
    t.says(f"from 1 to {efficiency(spoilt):.4f}")
    first = spoilt.value.to_frame().query("operator == 1")["formulation"]
    assert sorted(first) == ["B", "B", "C", "D", "E"]
    assert "Latin square" in mended.text

    _, turned = t.widget("sums", answer="3.516")  # the F of operators, once they come last
    ss = turned.value.block_anova["ss"]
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


def associates(pointed, kind):
    """Of the treatment that is pointed at."""
    keys, classes = pointed.page.scheme["keys"], pointed.page.scheme["classes"]
    (own,) = set(json.loads(pointed.mark["data-keys"])) & set(keys)
    kinds = zip(keys, classes[keys.index(own)], strict=True)
    return {key.removeprefix("t:") for key, each in kinds if each == kind}


def check_04_association_schemes(t):
    fit = t["fit"]
    _, ab, cd = t.widget("layout", answer=None)  # it is given in colours
    assert (len(associates(ab, 1)), associates(ab, 2)) == (6, {"CD", "CE", "DE"})
    assert {"CE", "DE"} <= associates(cd, 1)
    t.says("First associates.", "CD, CE and DE", "Six first")

    parts = t.widget("factors", answer="0.7500")[-1].value.table
    kept = parts["efficiency"]
    t.says(f"is {kept['Interactions']:.2f}", f"main effects is {kept['Main effects']:.4f}")
    t.section("By hand: what main effects keep")
    t.says(f"= {(4 - (4 + 1 - 2 * 2) / 4) / 4}", f"factor** {kept['Main effects']:.4f}")
    t.section("Splitting the sum")
    t.says(f"r = {fit.design.r}", f"m = {kept['Main effects']:.4f}")
    assert_close(t["main_effects"], parts.loc["Main effects", "ss"])
    true = dict(zip("ABCDE", [3, 1, 0, -2, -2], strict=True))
    effects = {feed: true[feed[0]] + true[feed[1]] for feed in fit.design.treatments}
    for feed, special in {"AC": 1, "BD": 1, "AD": -1, "BC": -1}.items():
        effects[feed] += special
    hogs = ibd.simulate(fit.design, treatment_effects=effects, block_effects=5, sigma=0)
    q = hogs["response"] - hogs.groupby("litter")["response"].transform("mean")
    totals = [q[hogs["feed"].str.contains(each)].sum() for each in true]
    assert_close(np.array(totals) / (3 * 4 * kept["Main effects"]), [*true.values()])
    t.section("By hand: what interactions keep")
    t.says(f"= {4 - (4 - 2 + 2) // 4}t = {kept['Interactions']:.2f}")
    special = dict.fromkeys(effects, 0) | {"AC": 1, "BD": 1, "AD": -1, "BC": -1}
    pure = ibd.simulate(fit.design, treatment_effects=special, block_effects=5, sigma=0)
    q = pure["response"] - pure.groupby("litter")["response"].transform("mean")
    assert_close(np.array([q[pure["feed"] == f].sum() / 3 for f in special]), [*special.values()])
    assert_close(fit.means["mean"] @ fit.adjusted_totals, fit.anova.loc["feed", "ss"])

    seen = t.widget("power", "only 42%", answer="0.5675")
    start, lax, _, larger = (each.value.table.loc["Interactions", "power"] for each in seen)
    assert f"{start:.0%}" == "42%"
    t.says(f"only {lax:.0%}", f"0.8 σ to reach {larger:.0%}")
    t.says(f"headline's {int(100 * seen[1].value.table.loc['feed', 'power'])}%")
    t.section("The answer")
    t.says(*(f"p = {p:.2f}" for p in parts["p"]))

    split = t.solution(1)
    assert split.scheme is None
    assert_close(split.table["ss"].sum(), t["lost"].anova.loc["feed", "ss"])
    other = t.solution(2)["efficiency"]
    assert other["Interactions"] == 1
    t.says(f"main effects {other['Main effects']:.3f}")


def check_05_factorials(t):
    assert_close(t.your_turn("(λ1−λ2)Sg")["Solve", "mean[1]"], t["own"].means["mean"][1])
    contrast = "cool rye and hot wheat against cool wheat and hot rye"
    start, _, swapped = t.widget("loaves", answer=contrast)
    lost = start.page.meanings[ibd.efficiency(start.value).table["efficiency"].idxmin()]
    t.says(lost.split("• ")[1])
    data = ibd.simulate(swapped.value)
    data[["heat", "dough"]] = data["treatment"].str.split(expand=True)
    fit = ibd.analyze(data, response="response", **swapped.value.roles)
    assert_close(ibd.factorial(fit, ["heat", "dough"]).table["efficiency"], [0.5, 1, 0.5])

    _, split, cut = t.widget("sums", answer="Other treatment contrasts")
    both, ss = split.value.table, cut.value.table["ss"]
    heat, dough, interaction = both["ss"]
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
    shares = t.solution(3)["efficiency"]
    t.says(f"keeps {shares['Within', 'heat']:.2f}", f"other {shares['block', 'heat']:.2f}")


def check_06_classifying_blocks(t):
    assert_close(t.your_turn("P2/D")["Classes", "SS[group]"], 1 / 12)
    t.section("A larger panel")
    t.says("All seven older tasters get product 1")
    assert t["panel"].query("product == 1")["age"].tolist() == ["older"] * 7
    dealt = ibd.designs.assign_classes(t["design"], {"age": ["older", "younger"] * 7})
    plots = ibd.field_book(dealt, seed=1).table
    assert (plots.groupby("treatment")["age"].nunique() == 2).all()

    start, moved = t.widget("moved", "is 28.9", answer="0.1471")
    assert t["panel"].groupby("taster").score.mean().idxmax() == 1
    assert moved.value.assignment.loc[1].item() == "younger"
    before, after = start.value.table["ss"], moved.value.table["ss"]
    t.says(f"from {before.iloc[0]:.1f} to {after.iloc[0]:.1f}")
    assert_close(after.cumsum().iloc[1:].to_numpy(), before.cumsum().iloc[1:].to_numpy())

    right, wrong = t.widget("errors", answer="31.25")  # the F of age against the residual
    t.says(f"from {right.value.table.loc['age', 'p']:.4f} to below 0.0001")
    assert abs(ibd.permutation_test(right.value).p - 0.25) < 0.02
    assert wrong.value.table.loc["age", "p"] < 0.0001

    _, emptied = t.widget("cells", answer="cannot be tested")
    assert emptied.value.table["df"].tolist()[:3] == [1, 1, 0]
    t.section("The answer")
    t.says(f"p = {ibd.classify(t['three'], 'age', cuts={'age': [30]}).table['p'].iloc[0]:.2f}")

    each = t.solution(1)
    assert (each.equivalent, each.error, len(each.cautions)) == (True, "residual", 1)
    line = t.solution(2)
    assert line["df"].tolist()[:2] == [1, 1]
    t.says(f"p = {line.loc['age', 'p']:.4f}")


def check_07_arrangements(t):
    assert_close(t.your_turn("(−1)z")["Arrangement", "P_pattern"], 1560 / 4**6)
    *_, dealt = t.widget("dealing", "type 4 is the commonest", answer="of 1,000")
    exact = dealt.value.types["probability"]
    p = exact[4]
    assert p == exact.max()
    few, many = np.sqrt(p * (1 - p) / np.array([100, 1000]))
    t.says(f"p = {p:.3f}", f"About {few:.2f}", f"{few:.3f} for 100", f"{many:.3f} for 1,000")
    tally = np.array(re.findall(r"of 1,000 = ([\d.]+)", dealt.html), float)
    assert np.abs(tally - exact).max() < 0.03

    four, _, six = t.widget("sliding", "takes 16 tasters", answer="95% takes 27")
    assert four.value.fewest_blocks("all_filled") == 16
    t.says(f"24 tasters give {six.value.probability('all_filled'):.1%}")
    typed = ibd.widgets.ArrangementsView(blocks=5, levels=(2, 2))
    choose(typed, "Subclasses", "2x3")  # "an x will do"
    assert tuple(typed.value.levels) == (2, 3)
    t.says(f"takes {six.value.fewest_blocks('all_filled')}")

    even, uneven = (each.value for each in t.widget("weighing", answer="65.7%"))
    t.says(f"from {even.probability('all_filled'):.0%} to {uneven.probability('all_filled'):.1%}")
    t.says(f"takes {uneven.fewest_blocks('all_filled')} tasters")

    first, *_, last = t.solution(1)["probability"]
    t.says(f"{first:.4f} + {last:.4f}, or {first + last:.0%}")
    needed = t.solution(2)
    t.says(f"{needed}, where")


def dunnett_power(tasters):
    """The chance that one recipe, 1.5 σ ahead, is found to differ from plain."""
    design = ibd.designs.bibd(7, 3, tasters // 7)
    fit = ibd.analyze(ibd.simulate(design, seed=1), response="response", **design.roles)
    pair = ibd.compare(fit, "dunnett", control=design.treatments[0]).table.iloc[0]
    critical = (pair["upper"] - pair["difference"]) / pair["se"]
    return stats.nct.sf(critical, design.residual_df, 1.5 / np.sqrt(2 / (design.r * 7 / 9)))


def check_08_your_own_experiment(t):
    t.section("By hand: how noisy")
    sigma = np.std([0.1, 1.5, 2.9], ddof=1) / np.sqrt(2)
    low, high = sigma * np.sqrt(2 / stats.chi2.ppf([0.975, 0.025], 2))
    t.says("on 2 degrees", f"from about {low:.1f} to {high:.0f}.")

    asked = "With 14 tasters it is 59%, and with 21 it is 78%"
    few, many = (each.page.tables[0].frame for each in t.widget("picker", asked, answer="0.8883"))
    powers = [few.loc[1, "power"], few.set_index("blocks").loc[21, "power"], many.loc[1, "power"]]
    assert asked == "With 14 tasters it is {:.0%}, and with 21 it is {:.0%}".format(*powers)
    t.says(f"They give {powers[2]:.0%}")
    assert powers[2] - powers[1] < powers[1] - powers[0]
    assert many.loc[1, "blocks"] == 28
    assert_close(many.loc[1, "efficiency"], few.loc[1, "efficiency"])
    adjusted = dunnett_power(28)
    t.says(f"lowers it to {adjusted:.0%}")
    t.section("Correct it")
    t.says(f"it is {adjusted:.0%}", f"had {powers[2]:.0%}")

    slip, aside = t.widget("slip", "two cautions", answer="has the highest")
    assert (len(slip.page.cautions), aside.page.cautions) == (2, [])
    assert "grows with its mean" in slip.text
    scores = slip.value.data["response"]
    assert scores.idxmax() == 5  # the row that the next cell corrects
    t.says(f"among {len(scores)} scores")
    t.says(f"the slip, p = {p_of(slip.value):.4f}; without it, p = {p_of(aside.value):.4f}")
    assert t["scores"].loc[3, "response"].round(1) == 5.2

    t.section("The answer")
    assert adjusted < 0.8 < dunnett_power(35)
    t.says("or 35 to bring", "above 80%")
    table = ibd.compare(t["fit"], "dunnett", control="plain").table
    (honey,) = table[table["p"] < 0.05].itertuples()
    assert honey.Index == ("honey", "plain")
    t.says(f"by {honey.difference:.2f} points", f"from {honey.lower:.2f} to {honey.upper:.2f}")

    offers = t.solution(1)
    t.says(f"efficiency of {offers.table['efficiency'].iloc[0]:.4f}")
    assert "105 blocks" in offers.notes[0]
    ranks = t.solution(2)
    assert (ranks.method, ranks.p < 0.05) == ("Durbin", True)


def check_09_consumer_tasting(t):
    first = t["fit"].anova.loc["position", "ss"]
    _, turned = t.widget("sums", f"of {first:.1f}", answer="0.0004")
    last = turned.value.block_anova.loc["position"]
    assert_close(last["ss"], first)
    t.says(f"stays at {first:.1f}", f"p = {last['p']:.4f}", f"p = {p_of(t['fit']):.4f}")
    assert "change with 'age'" in turned.text
    assert (t["data"].query("position == 1")["treatment"].value_counts() == 10).all()

    start, *_, berry = t.widget("classes", answer="age younger: 5.8")
    assert start.value.table.loc["age", "p"] > 0.5
    means = berry.value.by_treatment.means["mean"].loc["age"].unstack()
    older, younger = means["berry"]
    gaps = (means.loc["older"] - means.loc["younger"]).abs()
    t.says(f"Berry gets {younger:.1f} from the younger and {older:.1f} from the older")
    t.says(f"mango's {gaps['mango']:.1f} and honey's {gaps['honey']:.1f}", "error of 0.4")
    assert "−0.7 ± 0.4" in berry.text
    assert gaps.index[gaps > 2 * 0.4].tolist() == ["honey", "mango"]
    assert means.idxmax(axis=1).tolist() == ["honey", "mango"]
    assert means.idxmin(axis=1).tolist() == ["mango", "honey"]

    assert t["trusted"].headline == "Assessor 4 scores in reverse."
    first = re.search('"ibd-headline".*?<b>(.*?)<', ibd.report(t["fit"], sections=[]).html)[1]
    assert first == berry.value.by_treatment.headline

    carry_over = t.solution(1)
    t.says(f"p = {carry_over.test['p'].iloc[0]:.4f}")
    mango = t.solution(2)
    t.says("by {difference:.1f} points".format(**mango))
    t.says("from {lower:.1f} to {upper:.1f}".format(**mango))


def check_10_variety_trial(t):
    fit = t["fit"]
    _, by_site = t.widget("by_site", "L03 has the highest mean", answer="highest at 2 of the 4")
    assert fit.means["mean"].idxmax() == "L03"
    winners = {"South": "L03", "West": "L03", "North": "L04", "East": "L01"}
    assert by_site.value.means.idxmax().to_dict() == winners
    t.says("L03 wins in the South and the West, L04 in the North, and L01 in the East")

    means = t["shrunk"].value.means["mean"]
    opening = f"{means.idxmax()} has the highest mean, {means.max():.2f}"
    *_, shrunk = t.widget("shrunk", opening, f"averages {means.mean():.2f}", answer="7.97")
    predicted = shrunk.value.means["mean"]
    t.says(f"prediction is {predicted['L03']:.2f}", f"is {shrunk.value.heritability:.3f}")

    t.section("The answer")
    assert fit.data["treatment"].iloc[t["merit"].argmax()] == predicted.idxmax() == "L03"
    assert predicted["Check 1"] > predicted["Check 2"]
    assert abs(predicted["L03"] - predicted["Check 1"] - 0.5) < 0.1
    t.says(f"p = {t['against'].table.loc[('L03', 'Check 1'), 'p']:.2f}")

    assert t["chosen"].kept[0] == "L03"

    eight, two = t.solution(1)
    t.says(f"{eight} against {two}")
    winner = t.solution(2)
    t.says(f"chosen {winner}")


def check_11_where_the_information_goes(t):
    data, fit = t["data"], t["fit"]
    dry, wet = data.groupby("water")["yield"].mean()
    t.section("Where the information goes")
    t.says(f"yield {wet - dry:.1f} tonnes")
    t.section("By hand: two layers")
    for half, (a, b) in {"dry": (5, 7), "wet": (8, 10)}.items():
        mean = (a + b) // 2
        t.says(f"| {half} | {a} and {b} | {mean} | −{mean - a} and +{b - mean} |")
    t.says("worth 2 on each", f"becomes {mean + 2}")

    _, split = t.widget("strata", "kept 8/9", "with 3 degrees", answer="0.1111")
    table = split.value.table
    between, within = table.loc["batch", "catalyst"], table.loc["Within", "catalyst"]
    assert_close([between["efficiency"], within["efficiency"]], [1 / 9, 8 / 9])
    assert (table.loc["batch"].index.tolist(), between["df"], within["df"]) == (["catalyst"], 3, 3)
    t.says("3 df in both", f"{1 / 9:.4f} of its", f"{8 / 9:.4f} within", "add to 1")
    t.says(f"The {between['ss']:.0f} between")

    t.section("A split plot has three")
    df = ibd.anatomy(t["plan"]).table["df"]
    fields, halves, plots = df.groupby("stratum", sort=False).sum()
    t.says(
        f"The {fields + 1} fields have {fields} df", f"{fields + halves + 1} halves add {halves}"
    )
    t.says(f"{len(data)} plots add {plots}")

    asked = f"on {len(data) // 2} plots", f"only {len(data) // 4}."
    variety, water, both = t.widget("means", *asked, answer="LSD 2.8")
    narrow, wide = (each.value.precision["LSD"] for each in (variety, water))
    halves_df, plots_df = df["replicate:water", "Residual"], df["Within", "Residual"]
    t.says(f"LSD is {narrow:.2f}", f"water is {wide:.1f}", f"lead of {wet - dry:.1f}")
    t.says(f"The {len(data) // 2} wet plots are only {fields + 1} tries", f"on {halves_df} df")
    t.says("{:.2f} with the same water, and {:.2f} between".format(*both.value.lsd["LSD"]))

    t.section("The wrong error")
    assert (t["p_values"](data) < 0.05).to_numpy().tolist() == [[False, True], [True, False]]
    lead = data["yield"] - t["harvest"](t["plan"], 12)["yield"]
    assert_close(lead.to_numpy(), (data["variety"] == "D").to_numpy(float))
    t.says("D yields 1 tonne more")

    t.section("By hand: why pooling")
    soil, noise = 1, 0.5**2
    large = 4 * soil + noise
    pooled = (halves_df * large + plots_df * noise) / (halves_df + plots_df)
    t.says(f"variance {soil},", f"variance {noise}.", "shared by 4 plots")
    t.says(f"half's 4 plots has variance {soil} + {noise}/4", "is 4 times that")
    t.says(f"| 4 × {soil} + {noise} = {large} | {halves_df} |", f"| {noise} | {plots_df} |")
    t.says(f"({halves_df} × {large} + {plots_df} × {noise}) / 21 = {pooled:.2f} | 21 |")
    t.says(f"about {large}, which is {large / pooled:.0f} times", f"{pooled / noise:.0f} times too")
    long_plan = ibd.designs.split_plot(t["factors"], 300)
    long = ibd.analyze(t["harvest"](long_plan, 1), **t["roles"], units="replicate/water")
    squares = long.anova.loc[["replicate:water", "Residual"], "ms"]
    assert np.allclose(squares, [large, noise], rtol=0.2)

    t.section("Count the false differences")
    t.says("Harvest 200", "the 5% level", f"about {200 * 0.05:.0f} of")
    t.section("With its own error")
    own, wrong = t["alarms"]["own errors"], t["alarms"]["pooled"]
    t.says(f"raises {own['water']} false", f"raises {wrong['water']},", f"only {wrong['variety']},")
    assert all(stats.binomtest(count, 200, 0.05).pvalue > 0.05 for count in own)

    opening, variety = t.widget(
        "strips", f"has {len(data) // 4} plots", answer="No two levels of variety"
    )
    df = ibd.anatomy(t["crossed"]).table["df"]
    strips_df, rest_df = df["replicate:variety", "Residual"], df["Within", "Residual"]
    t.says(f"from {narrow:.2f} to {variety.value.precision['LSD']:.1f}", f"on {strips_df} df")
    t.says("lead of 1 tonne")
    assert (variety.value.table["p"] > 0.05).all()
    assert variety.value.table["difference"].abs().max() < variety.value.precision["LSD"]
    assert (opening.value.table["p"] < 0.05).any()
    assert ibd.compare(fit, factor="variety").letters.tolist() == ["b", "b", "b", "a"]
    assert df["Within"].index.tolist() == ["water:variety", "Residual"]

    t.section("The answer")
    t.says(f"p = {fit.anova.loc['water', 'p']:.2f}", f"p = {fit.anova.loc['variety', 'p']:.4f}")
    assert data.groupby("variety")["yield"].mean().idxmax() == "D"

    more_varieties, more_fields = t.solution(1)
    t.says(f"only {halves_df} df", f"give {more_fields} df", f"leave it at {more_varieties}")
    (size,) = {table["df"].sum() + 1 for table in t["tables"]}
    t.says(f"have {size} plots")
    d = -t.solution(2)
    t.says(f"by {d['difference']:.2f}", f"from −{-d['upper']:.2f} to {d['lower']:.2f}")
    dry_pairs = ibd.compare(fit, factor="variety", by="water")
    lsd, count = dry_pairs.precision["LSD"], len(dry_pairs.table.loc["dry"])
    assert lsd < d["difference"]
    assert_close(
        d["lower"] - d["difference"],
        -d["se"] * stats.studentized_range.ppf(0.95, 4, plots_df) / 2**0.5,
    )
    t.says(f"LSD of {lsd:.2f}", f"all {count} pairs")
    t.says(f"on {len(data) // 8} plots", f"had {len(data) // 4}.")
    assert t.solution(3)["df"].equals(df)
    t.says(f"plot's {strips_df + rest_df} df", f"{strips_df} go to", f"{rest_df} stay")
    assert strips_df + rest_df == plots_df
    assert t.unchecked_numbers == []


def chance_of(order, worth):
    left = np.array([worth[item] for item in order])
    return np.prod(left / left[::-1].cumsum()[::-1])


def check_12_ranking_three_at_a_time(t):
    data, fit, guess = t["data"], t["fit"], {"A": 0.5, "B": 0.3, "C": 0.2}
    t.section("Ranking three at a time")
    t.says(f"to {data['farmer'].nunique()} farmers", "1 for the best")
    t.section("By hand")
    assert t["orders"][5 - 1] == "BAC"
    t.says("A is worth {A}, B {B} and C {C}".format(**guess), "farmer 5", "| C | 1 |")
    t.says("0.3 / (0.5 + 0.3 + 0.2) = 0.3", f"0.5 / (0.5 + 0.2) = {5 / 7:.3f}")
    t.says(f"0.3 × {5 / 7:.3f} × 1 = {chance_of('BAC', guess):.3f}")

    def likelihood(worths):
        worth = dict(zip("ABC", worths, strict=True))
        return np.prod([chance_of(order, worth) for order in t["orders"]])

    t.section("From rankings to worths")
    fitted = t["worths"]["fitted"]
    best = np.exp([0, *optimize.minimize(lambda x: -np.log(likelihood(np.exp([0, *x]))), [0, 0]).x])
    assert np.allclose(fitted, best / best.sum(), atol=1e-4)
    assert_close(t["likelihood"](fitted), likelihood(fitted))
    t.says(f"{likelihood(fitted) / likelihood(guess.values()):.0f} times as likely")

    _, unbeaten = t.widget("defeat", "farmer 5's B", "with rank 1", answer="no worth can be put")
    assert [order for order in t["orders"] if order[0] != "A"] == ["BAC"]
    assert "no worth can be put" in unbeaten.page.cautions[0]
    t.says("towards 1", f"worth of {fitted['A']:.2f}")

    t.section("Plan the trial")
    t.says(f"meets {fit.design.lambda_} times")
    assert (data.groupby(["region", "bean"]).size() == 30).all()
    t.section("Simulated rankings")
    ivory = t["worth"][data["bean"] == "Ivory"]
    t.says(f"is {ivory.max() / ivory.min():.0f} times as large")
    waits = np.random.default_rng(0).exponential(size=(20_000, 3)) / [*guess.values()]
    assert abs((waits.argsort() == [1, 0, 2]).all(axis=1).mean() - chance_of("BAC", guess)) < 0.01

    t.section("The analysis")
    beans, left, total = fit.anova["df"]
    t.says("(2 df)", "(1 df)", f"{total // 3} farmers give {total} df")
    t.says(f"take {beans} and leave {left}")
    assert total == 3 * data["farmer"].nunique()

    tukey = t["means"].value.table
    asked = f"all {len(tukey)} pairs", f"the {fit.design.v - 1} comparisons"
    *_, dunnett = t.widget("means", *asked, answer="Coral − local")
    clear = [set(pair) - {"local"} for pair in tukey.index[tukey["p"] < 0.05] if "local" in pair]
    assert clear == [{"Amber"}, {"Ivory"}]
    p = dunnett.value.table["p"].droplevel("second")
    assert p.index[p < 0.05].tolist() == ["Amber", "Coral", "Ivory"]
    assert 0 < dunnett.value.table.loc[("Coral", "local"), "lower"] < 0.01
    t.says("all but touches 0", "on which 0 means")

    t.section("How often would it win?")
    amber, local = fit.means.loc[["Amber", "local"], "mean"]
    chance = t["against"].loc[("Amber", "local"), "chance"]
    assert_close(chance, amber / (amber + local))
    t.says(f"worth {amber:.3f} and the local bean {local:.3f}", "95% interval")
    t.says(f"{amber:.3f} / ({amber:.3f} + {local:.3f}) = {chance:.2f}")
    limits = t["against"].loc[("Amber", "local"), ["ratio_lower", "ratio_upper"]].to_numpy(float)
    shown = dunnett.value.table.loc[("Amber", "local"), ["lower", "upper"]].to_numpy(float)
    assert_close(np.log(limits), shown)
    chances = "{:.0%} to {:.0%}".format(*limits / (limits + 1))
    t.says(f"the {beans} comparisons", "R/(R + 1)", "{:.2f} to {:.2f}".format(*limits), chances)

    seen = t.widget("regions", "Farmer 1, in the hills", "farmer 1 into", answer="0.0038")
    assert data.query("farmer == 1 and rank == 1").iloc[0].tolist() == [1, "hills", "Ivory", 1]
    before, after = (each.value.by_treatment for each in seen)
    t.says(f"from {before.table['p'].iloc[0]:.4f} to {after.table['p'].iloc[0]:.4f}")
    t.says(f"has {data['farmer'].nunique() // 2} farmers", "by 30 of them")
    assert "region*:bean" in seen[-1].text

    t.section("The answer")
    t.says(f"about {chance:.0%}", chances)
    assert fit.means["mean"].idxmax() == "Amber"
    assert (tukey.loc["Amber"].loc[["Coral", "Ivory"], "p"] > 0.05).all()
    leaders = before.means["mean"].loc["region"].unstack().idxmax(axis=1)
    assert leaders.to_dict() == {"hills": "Ivory", "plain": "Amber"}

    least = t.solution(1)
    assert_close(least, chance_of("CBA", guess))
    assert_close(least, min(chance_of(order, guess) for order in permutations("ABC")))
    t.says("of {A}, {B} and {C}".format(**guess), f"It is {least:.3f}")
    whole, best_only = t.solution(2)
    t.says(f"from {whole:.2f} to {best_only:.2f}", f"about {(best_only / whole) ** 2:.1f} times")
    assert t.unchecked_numbers == []


def check_13_a_field_with_a_trend(t):
    fit, plain, merit = t["fit"], t["blocks_only"], t["merit"]
    t.section("By hand")
    t.says(f"= {(8 + 7) / 2}, so B is 0.5 below", f"= {(7 + 5) // 2}, so C is 1 above")
    t.section("How the ranking moved")
    t.says("**Predict.**")
    ground = fit.field.soil.groupby(t["data"]["treatment"]).mean()
    assert (fit.means["mean"] - plain.means["mean"]).corr(ground) < -0.9
    before, after = plain.precision["SED"], fit.precision["SED"]
    asked = f"about {(before / after) ** 2:.0f} times", f"from {before:.2f} to {after:.2f}"
    t.widget("sums", *asked, answer="from one row to the next")
    rows, columns = fit.field.table.iloc[0][["correlation row", "correlation col"]]
    assert rows > columns
    t.says("The next row", f"{rows:.2f} from one row", f"{columns:.2f} from one column")
    t.section("The answer")
    best = fit.means["mean"].idxmax()
    assert best == merit.idxmax()
    assert fit.field.soil[t["data"]["treatment"] == best].mean() < 0
    t.says(f"{best} is the best", f"place {plain.means['mean'].rank(ascending=False)[best]:.0f},")
    t.says("from {} to {}".format(*t.solution(1)))
    t.says("from {} to {}".format(*t.solution(2)))
