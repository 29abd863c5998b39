"""Formulas of units. The expansions are those of R's terms()."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ibd_widgets as ibd
from ibd_widgets.core.formula import formula_terms, in_formula


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("a/b/c", "a a:b a:b:c"),
        ("a/(b*c)", "a a:b a:c a:b:c"),
        ("a/b*c", "a c a:b a:c a:b:c"),
        ("(a + b)/c", "a b a:b:c"),
        ("a/b:c", "a a:b:c"),
        ("a:(b + c) + a + b:a", "a a:b a:c"),
        ("a/(b/c + d)", "a a:b a:d a:b:c"),
    ],
)
def test_terms_are_those_of_r(formula, terms):
    assert [":".join(term) for term in formula_terms(formula)] == terms.split()


@pytest.mark.slow
@given(st.lists(st.text(max_size=8) | st.integers(0, 99), min_size=2, max_size=2, unique=True))
def test_any_heading_can_be_written_and_read_back(names):
    assert formula_terms("/".join(map(in_formula, names))) == (tuple(names[:1]), tuple(names))


@given(st.text("ab/*+:()` -~", max_size=12))
def test_any_text_gives_terms_or_one_sentence(formula):
    try:
        said = f"{len(formula_terms(formula))} terms."
    except ibd.IbdError as refusal:
        said = str(refusal)
    assert said.endswith(".")
    assert not said.startswith("0")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("rep/", "the name of a column after 'rep/', but ends there"),
        ("rep/(row + col", "a closing bracket after 'rep/\\(row \\+ col'"),
        ("rep//block", "after 'rep/', but has '/' \\(character 5\\)"),
        ("Block no", "but has 'no' \\(character 7\\); put a name with spaces"),
        ("~rep", "at the start, but has '~'"),
        ("rep/`block", "backtick after 'rep/' that is never closed"),
        ("__import__('os')", "but has '\\('"),
        ("*".join("abcdefghijklmnopqrstuvwxyz"), "more than 31 terms"),
        ("(" * 900 + "a" + ")" * 900, "over 20 deep"),
        ("a+" * 10**6, "the limit is 2,000"),
        (["rep", "block"], "a formula in quotes"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_formula_is_pointed_at(formula, message):
    with pytest.raises(ibd.IbdError, match=message):
        formula_terms(formula)
