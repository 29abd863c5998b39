"""Templates, and the user's labels and amounts as they go into their slots."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from string import Formatter

from ...analysis.responses.scales import RATES
from ...analysis.verdicts.means import Measure
from ...core.factor import Label
from ...core.nouns import plural
from ...core.phrases import listed
from ...engine.anova import Factors, Source

MOST_NAMED = 3
# Headings that are plainly common nouns, and so may take a capital or a plural.
_COMMON_NOUNS = (
    "treatment variety entry genotype line cultivar hybrid clone product item sample recipe diet "
    "feed mixture formulation catalyst drug dose spray fertilizer fertiliser method brand "
    "assessor taster judge panelist panellist consumer site block"
)
_PLAIN_WORDS = "yes no true false none nil nothing all both neither low high medium with without"
_PARTICIPLE = re.compile("[a-z]{2,}[^e]ed|dead|alive", re.IGNORECASE)
_A_NUMBER = re.compile(r"^(number|count|total|no\.?|n)( of)? (?=\w)", re.IGNORECASE)
_PLURAL = re.compile("[a-z ]+[^sui]s", re.IGNORECASE)


class Words(str):
    """Part of a sentence. `opening` is the same for the start of one."""

    opening: str


def say(template: str, **slots: object) -> Words:
    """Fill a template. Only the template ever gets a capital, and never what the user wrote.

    >>> say("no {a}", a="pH").opening, say("{a} wins", a="aa").opening
    ('No pH', 'aa wins')
    """
    words = Words(template.format(**slots))
    text, name, *_ = next(iter(Formatter().parse(template)))
    if text:
        words.opening = text[0].upper() + words[1:]
    else:
        first = slots[str(name)]
        words.opening = getattr(first, "opening", str(first)) + words[len(str(first)) :]
    return words


def sentence(first: Words, *rest: str) -> str:
    """Clauses that are empty are left out."""
    return "; ".join([first.opening, *filter(None, rest)]) + "."


def speaks_for_itself(level: Hashable) -> bool:
    """'Mango' and 'G12' do. '4', 'B' and 'low' need their heading."""
    text = str(level)
    has_letters = any(map(str.isalpha, text)) and not text[0].isdigit()
    return has_letters and len(text) > 1 and text.casefold() not in _PLAIN_WORDS.split()


def named(labels: Sequence[Label], is_whole: bool = False) -> Words:
    """Some treatments. Only those of a fit's one column, `is_whole`, can do without a heading.

    >>> named([(("catalyst", 1),), (("catalyst", 3),)]), named([(("N", "3:1"), ("P", "low"))])
    ('catalysts 1 and 3', 'N 3:1 with P low')
    """
    if len(labels[0]) > 1:
        each = (" with ".join(f"{name} {level}" for name, level in label) for label in labels)
        return say("{names}", names=listed(each, MOST_NAMED - 1))
    heading = labels[0][0][0]
    levels = [level for ((_, level),) in labels]
    names = listed(levels, MOST_NAMED)
    if is_whole and all(map(speaks_for_itself, levels)):
        return say("{names}", names=names)
    if heading in _COMMON_NOUNS.split():
        return say(f"{plural(heading) if levels[1:] else heading} {{names}}", names=names)
    return say("{heading} {names}", heading=heading, names=names)


def kind_of(factors: Sequence[Hashable]) -> str:
    """What one of their levels is called, as in "no jam"."""
    return f"combination of {listed(factors)}" if factors[1:] else str(factors[0])


def cause(terms: Sequence[Factors]) -> str:
    """The term that a row tests, or the terms that it cannot tell apart."""
    each = [f"{listed(term)} together" if term[1:] else term[0] for term in terms]
    return (
        each[0] if len(each) == 1 else f"{listed(each, joiner='or')} (which cannot be told apart)"
    )


def causes(rows: Iterable[Source]) -> str:
    return listed(cause(row.terms) for row in rows)


def quantity(measure: Measure) -> str:
    """What a treatment can have most of.

    >>> [quantity(Measure(name, RATES)) for name in ("aphids", "count", "dead", "number of weeds")]
    ['number of aphids', 'count', 'number dead', 'number of weeds']
    """
    response = measure.response
    if measure.scale.is_share:
        counted = _A_NUMBER.sub("", response)
        return f"share {counted}" if _PARTICIPLE.fullmatch(counted) else f"share of {counted}"
    if measure.scale.noun != RATES.noun or _A_NUMBER.match(response):
        return response
    if _PARTICIPLE.fullmatch(response):
        return f"number {response}"
    return f"number of {response}" if _PLURAL.fullmatch(response) else response


def are(count: int) -> str:
    return "is" if count == 1 else "are"


def whole_percent(share: float) -> str:
    """Never rounded to none or to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-12 else f"{share:.0%}"
