"""Every question, by calls, by tabs and by the report, with what must hold of the answers."""

import html
import re
import warnings
from contextlib import suppress

import numpy as np
from sweep import reading
from sweep.experiments import FIRST_MIXED, experiment

import ibd_widgets as ibd
from ibd_widgets.analysis.decisions.selection import usual_checks
from ibd_widgets.core.advice import is_of_the_values, is_provisional
from ibd_widgets.core.result import facts_of
from ibd_widgets.display.subjects import subject_of
from ibd_widgets.pages.reports.report import report_of
from ibd_widgets.pages.tabs import TABS
from ibd_widgets.pages.work.study import Study

# Many experiments with a few questions each find more than a few that are asked everything.
_QUESTIONS_ASKED = 3  # beside the fit's own headline
_ONE_IN_SO_MANY_BY_TABS, _ONE_IN_SO_MANY_BY_REPORT = 30, 210


def questions(made):
    """Each takes a fit."""
    first, *others = made.factors
    levels = made.data[first].cat.categories
    asked = {
        "compare": ibd.compare,
        "dunnett": lambda fit: ibd.compare(fit, "dunnett", control=fit.design.treatments[0]),
        "contrast": lambda fit: ibd.contrast(fit, {levels[0]: 1, levels[1]: -1}, factor=first),
        "recover": lambda fit: ibd.compare(ibd.recover(fit), "holm"),
        "predict": lambda fit: ibd.recover(fit, treatments="random"),
        "rank test": ibd.rank_test,
        "mean ranks": lambda fit: ibd.compare(ibd.rank_test(fit)),
        "diagnose": ibd.diagnose,
        "partition": ibd.partition,
        "classify": lambda fit: ibd.classify(fit, ["sex", "age"]),
        "by treatment": lambda fit: ibd.classify(fit, "sex", covariates="age").by_treatment,
        "sites": lambda fit: fit.sites,
        "carry-over": lambda fit: fit.carry_over,
        "overview": lambda _: ibd.overview(made.data, responses=["y"], **_without_response(made)),
    }
    if "spatial" in made.roles:
        asked["field"] = lambda fit: fit.field
    if "site" in made.roles and made.seed >= FIRST_MIXED:
        asked["at each site"] = lambda fit: ibd.compare(fit, by="site")
    if others:
        asked |= {
            "factorial": lambda fit: ibd.factorial(
                fit, made.factors[::-1], order=made.seed % 2 + 1
            ),
            "factor": lambda fit: ibd.compare(fit, factor=first),
            "within": lambda fit: ibd.compare(fit, factor=first, by=others[0]),
        }
    return asked


def _without_response(made):
    return {role: value for role, value in made.roles.items() if role != "response"}


def answers(made, names, most):
    """The fit, and the first few of these questions that are not refused."""
    found = {}
    with suppress(ibd.IbdError):
        found["fit"] = fit = ibd.analyze(made.data, **made.roles)
        asked = questions(made)
        for name in names:
            with suppress(ibd.IbdError):
                if len(found) <= most and (result := asked[name](fit)) is not None:
                    found[name] = result
    return found


def check_case(seed):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", ibd.IbdWarning)
        made = experiment(seed)
        names = np.random.default_rng(seed).permutation(list(questions(made))).tolist()
        found = answers(made, names, _QUESTIONS_ASKED)
        said = {name: result.headline for name, result in found.items()}
        for name, result in found.items():
            check_call(made, name, result, said[name])
            check_cautions(found["fit"], name, result, said[name])
        if found and seed % 4 < 2:
            check_twins(made, said)
        if found:
            check_working(found["fit"])
        if found and seed % 3 == 0:
            said |= check_decisions(made, found["fit"])
        if found and seed % _ONE_IN_SO_MANY_BY_TABS == 0:
            check_tabs(made, found["fit"])
        if found and seed % _ONE_IN_SO_MANY_BY_REPORT == 0:
            check_report(made, found["fit"])
        return said


def check_call(made, name, result, headline):
    sentence, finding = reading.bare(headline), result.finding
    reading.check_prose(sentence, finding)
    if " p " in finding or "(p " in finding:
        reading.check_p_values(finding, subject_of(result).tables(result).values())
    is_ranked = name in ("rank test", "mean ranks") and made.roles.get("family") == "ranks"
    sign = -1 if made.is_lower_better or is_ranked else 1
    if way := reading.LEADS.search(sentence):
        assert way[1].startswith("low") == made.is_lower_better, sentence
    if name in ("compare", "dunnett", "recover", "mean ranks", "factor"):
        reading.check_leader(sentence, result.means, sign)
        reading.check_pairs(sentence, result)
    elif name in ("fit", "predict", "overview") and len(made.factors) == 1:
        means = result.means.set_axis(["mean"], axis=1) if name == "overview" else result.means
        reading.check_leader(sentence, means, sign)
    elif name == "contrast" and " than " in sentence:
        better, worse = ((number,) for number in reading.named(sentence))
        if len(made.factors) == 1:
            reading.check_direction(sentence, result.fit.means, [better], worse)


def check_cautions(fit, name, result, headline):
    """A rank test is spared those about the distribution of the values."""
    decisive = [each for each in fit.cautions if is_provisional([each])]
    if name in ("rank test", "mean ranks"):
        decisive = [each for each in decisive if not is_of_the_values(each)]
    assert set(decisive) <= set(result.cautions), name
    assert headline.startswith("Provisional") == bool(decisive), f"{name}: {headline}"


def check_decisions(made, fit):
    found = {}
    with suppress(ibd.IbdError):
        found["select"] = chosen = ibd.select(fit, keep=1 + made.seed % 2)
        reading.check_selection(
            chosen, -1 if made.is_lower_better else 1, fit.headline, usual_checks(fit)
        )
    with suppress(ibd.IbdError):
        across = None if "site" in made.roles else made.roles.get("block") or None
        found["consistency"] = ibd.consistency(fit, across if isinstance(across, str) else None)
        reading.check_consistency(found["consistency"])
    for name, result in found.items():
        check_call(made, name, result, result.headline)
        check_cautions(fit, name, result, result.headline)
        if made.seed % _ONE_IN_SO_MANY_BY_TABS == 0:
            reading.check_prose(_visible(ibd.report(result).html))
    return {name: result.headline for name, result in found.items()}


def check_working(fit):
    """By hand, the treatments get the same test and the same verdict."""
    try:
        work = ibd.working(fit)
    except ibd.IbdError:
        return
    test, text = facts_of(fit).test, repr(work)
    reading.check_prose(work.headline, work.finding, *work.notes)
    assert work.cautions == fit.cautions
    assert ("the treatments differ." in text) == test.is_clear
    if test.is_tested:
        assert np.isclose(work.steps.loc[("Sums of squares", "F"), "value"], test.f)


def check_twins(made, said):
    """Other labels change only the labels, and a reversed response names the same treatments."""
    twin = made.turned_round() if made.seed % 2 else None
    for name, result in answers(twin or made.relabelled(), list(said)[1:], 1).items():
        ours, theirs = reading.bare(said[name]), reading.bare(result.headline)
        if twin:
            assert reading.named(ours) == reading.named(theirs), f"{ours} | {theirs}"
        else:
            ours = reading.without_labels(ours, made.labels)
            assert ours == reading.without_labels(theirs, made.relabelled().labels), theirs


def check_tabs(made, fit):
    """Each tab as it opens, and again after one of its controls is set at random."""
    random = np.random.default_rng(made.seed)
    study = Study(made.data, {"block": (), **made.roles})
    for tab in TABS:
        outcome = check_page(study, tab)
        if outcome.page and tab.uses_responses and tab.title not in ("Diagnostics", "Working"):
            is_marked = outcome.page.headline.startswith("Provisional")
            assert is_marked == fit.headline.startswith("Provisional"), tab.title
        controls = [each for row in outcome.form.rows for each in row if each.kind in _SETTERS]
        if controls and tab.uses_responses:
            control = controls[random.integers(len(controls))]
            control.slot.choose(_SETTERS[control.kind](control, random))
            check_page(study, tab)


_SETTERS = {
    "toggle": lambda control, _: not control.slot.value,
    "toggles": lambda control, _: tuple(value for _, value in control.options),
    "menu": lambda control, random: control.options[random.integers(len(control.options))][1],
}


def check_page(study, tab):
    outcome = study.outcome(tab)
    assert "fault in ibd_widgets" not in outcome.problem, f"{tab.title}: {outcome.problem}"
    if page := outcome.page:
        reading.check_p_values(page.finding, [panel.frame for panel in page.tables])
        tables = (panel.html(0, "") for panel in page.tables if not panel.is_data)
        reading.check_prose(page.headline, page.finding, *page.cautions, *map(_visible, tables))
        assert len(set(page.cautions)) == len(page.cautions)
    return outcome


def _visible(markup):
    return html.unescape(re.sub("<(script|style|pre)\\b.*?</\\1>|<[^>]*>", " ", markup, flags=re.S))


def check_report(made, fit):
    data = made.data.assign(email=[f"person{row}@example.org" for row in made.data.index])
    document = report_of(Study(data, {"block": (), **made.roles})).html
    first, *others = re.findall('class="ibd-headline"[^>]*><b>(.*?)</b>', document)
    if "Summary of" in document:  # classes that disagree go first
        first = others[0]
    assert html.unescape(first) == re.sub(r" Read the cautions?\.$", "", fit.headline)
    assert "@example.org" not in document
    assert "fault in ibd_widgets" not in document
    reading.check_prose(_visible(document))
