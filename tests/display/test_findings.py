"""What a finding says, against the numbers that it stands for."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from driving import markup
from results import every_result
from statsmodels.stats.anova import anova_lm
from support import example, filled, fitted, simulated

import ibd_widgets as ibd
from ibd_widgets.core.result import facts_of
from ibd_widgets.display.fit import block_finding


def lost_two_plots():
    data = filled([range(8)] * 4, seed=1).eval("A = treatment // 4\nB = treatment % 4")
    return data.eval("y = y + 20 * B").drop([0, 31])


def quoted_p(finding):
    return [float(p) for p in re.findall(r"p = (0\.\d+)", finding)]


def test_a_factorial_finding_is_the_same_in_either_order():
    fit = fitted(lost_two_plots())
    one, other = (ibd.factorial(fit, factors) for factors in (["A", "B"], ["B", "A"]))
    assert one.table.loc["A", "p"] < 0.05 < other.table.loc["A", "p"]
    assert "factors, B (p < 0.0001) is significant at 5%." in one.finding
    assert one.table.loc["A", "p_after_others"] == pytest.approx(other.table.loc["A", "p"])
    assert one.finding == other.finding
    assert "p_after_others" not in ibd.factorial(fitted("group_divisible"), ["A1", "C"]).table


def test_a_class_finding_quotes_the_type_2_test():
    data = simulated("rectangular").eval("a = block % 2\nc = (block * block + block // 4) % 3")
    formula = "y ~ C(treatment) + C(a) * C(c)"
    peer = anova_lm(smf.ols(formula, data).fit(), typ=2)["PR(>F)"][["C(a)", "C(c)", "C(a):C(c)"]]
    for by in (["a", "c"], ["c", "a"]):
        result = ibd.classify(fitted(data), by, error="pooled")
        finding = result.finding.partition(" In how")[0]
        assert sorted(result.table["p_after_others"].dropna()) == pytest.approx(sorted(peer))
        want = peer[peer < 0.05] if (peer < 0.05).any() else [peer.min()]
        assert sorted(quoted_p(finding)) == pytest.approx(
            sorted(p for p in want if p > 1e-4), abs=1e-4
        )


def test_aliasing_hides_no_effect_from_the_finding():
    data = filled([range(4)] * 4).eval("A = treatment % 2\nB = treatment // 2\nC = (A + B) % 2")
    data = data.eval("y = y + 20 * C\ntwin = C")
    result = ibd.factorial(fitted(data), ["A", "B", "C"])
    assert "C (p < 0.0001)" in result.finding
    assert "A:B cannot be tested: it is confounded with C." in result.cautions[0]
    assert "C or twin (p < 0.0001)" in ibd.factorial(fitted(data), ["C", "twin"]).finding


def test_components_and_crossed_blocks_are_quoted_after_each_other():
    data = (
        simulated("group_divisible")
        .drop(columns="C")
        .eval("x = (treatment * 7 + block * block) % 5 + treatment")
    )
    fit = fitted(data, covariates="x")
    scheme = ibd.association_scheme(fit)
    full = smf.ols("y ~ C(block) + x + C(treatment)", data).fit()
    names = list(full.params.filter(like="treatment").index)
    wants = []
    for idempotent in scheme.idempotents[1:]:
        values, vectors = np.linalg.eigh(idempotent)
        rows = pd.DataFrame(vectors[1:, values > 0.5].T, columns=names)
        wants.append(full.f_test(rows.reindex(columns=full.params.index, fill_value=0)).pvalue)
    assert [row.p for row in facts_of(ibd.partition(fit)).quoted.sources] == pytest.approx(wants)
    square = simulated("latin_replicates").query("square == 1")[2:]
    findings = {
        block_finding(fitted(square, block=b)) for b in (["row", "column"], ["column", "row"])
    }
    assert len(findings) == 1


@pytest.mark.slow
def test_an_inexact_class_test_gives_its_rate_of_false_alarms():
    design, halves = ibd.Design(ibd.designs.square_lattice(4, 2).blocks), [0] * 4 + [1] * 4
    results = [
        ibd.classify(fitted(data, response="response"), "class")
        for data in (
            ibd.simulate(design, classes=halves, block_effects=9, seed=s) for s in range(400)
        )
    ]
    rate = np.mean([result.table["p"].iloc[0] < 0.05 for result in results])
    assert re.search(r"class \(about 13%\)\. Use permutation_test", results[0].cautions[0])
    assert rate == pytest.approx(0.13, abs=0.04)
    assert ibd.classify(fitted(filled([range(3)] * 8).eval("a = block % 2")), "a").cautions == ()


def test_a_wrong_error_for_classes_is_cautioned():
    assert "only the difference" in ibd.classify(example("taster_ages"), "age").cautions[0]
    data = filled([range(3)] * 8).eval("a = block % 2\ny = y + block")
    assert 'error="blocks"' in ibd.classify(fitted(data), "a", error="residual").cautions[0]


def test_a_range_of_some_means_says_how_many():
    data = filled([[1, 2, 3], [1, 2, 4], [1, 2, 5], [1, 2, 3]]).eval("x = treatment == 4")
    data["x"] = data.treatment.map({3: 1.0, 4: -2.0}).fillna(0)
    result = ibd.compare(fitted(data, covariates="x"))
    assert result.finding.startswith("Only 3 of the 5 adjusted means can be estimated")
    assert result.cautions[0].startswith("Only 3 of the 5")


def test_confounding_with_a_covariate_is_not_blamed_on_blocks():
    data = filled([range(4)] * 3).eval("A = treatment % 2\nB = treatment // 2\ndose = 2 * A")
    fit = fitted(data, covariates="dose")
    two = fitted(data[data.B == 0], covariates="dose")
    results = ibd.factorial(fit, ["A", "B"]), ibd.partition(fit), ibd.contrast(fit, {1: 1, 0: -1})
    for said in (two.finding, *(result.cautions[0] for result in (fit, *results))):
        assert re.search("confounded with dose", said, re.IGNORECASE)
    assert fit.finding.startswith("After allowing for blocks and dose,")


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ([[1, 1, 2, 2]] * 3, "each treatment equally often and the design is balanced"),
        ([[1, 2], [1, 3], [2, 3], [1, 2, 3]], "with the same precision"),
        ([[1, 2], [1, 3]], "is not balanced"),
    ],
)
def test_balance(blocks, words):
    assert words in ibd.Design(blocks).finding


def test_power_is_neither_overstated_nor_garbled():
    design = example("catalyst").design
    assert ibd.power(design, effect_size=9).finding.endswith("level over 99.9% of the time.")
    for size in (0.4, 0.7, 1, 1.3):
        result = ibd.power(design, effect_size=size)
        stated = float(re.search(r"at least ([\d.]+)%", result.finding)[1]) / 100
        assert stated <= result.table["power"].iloc[0] < stated + 0.001


def test_combined_means_say_that_they_are_combined():
    combined = ibd.recover(example("catalyst"))
    assert combined.finding.startswith("Differences between treatments are 0.3% more precise")
    assert "can be wider" in combined.notes[-1]
    result = ibd.compare(combined)
    assert result.finding.startswith("The combined means")
    assert "Combined and raw means" in repr(result)
    assert result.plot().get_xlabel().startswith("combined")
    assert "block totals" in ibd.contrast(combined, degree=1).finding


def test_a_declared_level_with_no_plots_is_named():
    data = filled([["a", "b"], ["b", "c"], ["a", "c"]] * 2)
    data["treatment"] = pd.Categorical(data.treatment, [*"abc", "spelt"])
    data["soil"] = pd.Categorical(data.block % 2, [0, 1, 7])
    fit = fitted(data)
    assert fit.notes == ("In 'treatment', 'spelt' is left out for having no plots.",)
    assert ibd.Design.from_frame(data).notes == fit.notes
    assert "'7' is left out" in ibd.classify(fit, "soil").notes[0]


def test_a_permutation_test_with_too_few_assignments_says_so():
    result = ibd.permutation_test(ibd.classify(example("one_way_classes"), "group"))
    assert "p = 0.333" in result.cautions[0]


@pytest.mark.slow
def test_every_result_has_cautions_and_shows_them_under_its_finding():
    cautioned = 0
    for result in every_result().values():
        assert isinstance(result.cautions, tuple)
        after_the_finding = result._repr_html_().split("</p>", 2)[2]
        assert after_the_finding.startswith('<p class="ibd-caution">') == bool(result.cautions)
        cautioned += bool(result.cautions)
    assert cautioned > 5


@pytest.mark.slow
def test_a_doubt_about_the_model_follows_it_everywhere():
    data = filled([[1, 2, 3]] * 3)
    data = pd.concat([data, data[:1]], ignore_index=True).eval("half = block > 1")
    fit = fitted(data)
    doubt = fit.cautions[0]
    for question in (ibd.compare, ibd.recover, ibd.partition, ibd.diagnose):
        assert doubt in question(fit).cautions
    assert repr(fit).count("exact copy") == 1
    for tab in ("Design", "Means", "Classification"):
        assert markup(ibd.Explorer(fit, tab=tab)).count("exact copy") == 1
    assert ibd.report(fit).html.count('<p class="ibd-caution">') >= 8
