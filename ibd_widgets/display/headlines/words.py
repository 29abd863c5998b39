"""The user's labels and amounts, as they go into a sentence."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable

import numpy as np

from ...analysis.responses.scales import RATES, Scale
from ...core.nouns import plural
from ...core.phrases import between, listed
from ..tools.digits import to_its_error
from ..tools.means import flat_label

MOST_NAMED = 3
_TREATED = (
    "treatment variety entry genotype line cultivar hybrid clone product item sample recipe diet "
    "feed mixture formulation catalyst drug dose spray fertilizer fertiliser method brand"
)
_PLAIN_WORDS = ("yes", "no", "true", "false", "none", "nil", "nothing", "all", "both", "neither")
_PARTICIPLE = re.compile("[a-z]{2,}[^e]ed|dead|alive", re.IGNORECASE)
_A_NUMBER = re.compile(r"^(number|count|total|no\.?|n)( of)? (?=\w)", re.IGNORECASE)
_PLURAL = re.compile("[a-z ]+[^sui]s", re.IGNORECASE)


def speaks_for_itself(label: Hashable) -> bool:
    """'Mango' and 'G12' do. '4', 'B' and 'yes' need their heading."""
    text = flat_label(label)
    has_letters = any(map(str.isalpha, text)) and not text[0].isdigit()
    return has_letters and len(text) > 1 and text.casefold() not in _PLAIN_WORDS


def named(heading: object, label: Hashable) -> str:
    """
    >>> named("nitro:variety", "0.6:Victory")
    'nitro 0.6 with Victory'
    """
    text = flat_label(label)
    headings, parts = str(heading).split(":"), text.split(":")
    if len(headings) == len(parts) > 1:
        return " with ".join(map(named, headings, parts))
    return text if speaks_for_itself(label) else f"{heading} {text}"


def all_named(heading: object, labels: Iterable[Hashable]) -> str:
    """
    >>> all_named("catalyst", [1, 3]), all_named("jam", ["plum", "fig"])
    ('catalysts 1 and 3', 'plum and fig')
    """
    labels = list(labels)
    if ":" in str(heading):
        return listed((named(heading, label) for label in labels), MOST_NAMED - 1)
    names = listed(map(flat_label, labels), MOST_NAMED)
    if all(map(speaks_for_itself, labels)):
        return names
    is_plural = len(labels) > 1 and heading in _TREATED.split()
    return f"{plural(str(heading)) if is_plural else heading} {names}"


def quantity(response: str, scale: Scale) -> str:
    """What a treatment can have most of.

    >>> quantity("germinated", Scale(is_share=True))
    'share germinated'
    >>> [quantity(name, RATES) for name in ("aphids", "count", "dead", "number of weeds")]
    ['number of aphids', 'count', 'number dead', 'number of weeds']
    """
    if scale.is_share:
        counted = _A_NUMBER.sub("", response)
        return f"share {counted}" if _PARTICIPLE.fullmatch(counted) else f"share of {counted}"
    if scale.noun != RATES.noun or _A_NUMBER.match(response):
        return response
    if _PARTICIPLE.fullmatch(response):
        return f"number {response}"
    return f"number of {response}" if _PLURAL.fullmatch(response) else response


def sentence(words: str) -> str:
    """A first word with a capital of its own, such as pH, is left as it is."""
    first = words.split(" ", 1)[0]
    return f"{words[0].upper()}{words[1:]}." if first.islower() else f"{words}."


def are(count: int) -> str:
    return "is" if count == 1 else "are"


def span(values: Iterable[float], se: float) -> str:
    """
    >>> span([3.625, 3.0], 0.7), span([2.04, 1.96], 0.7)
    ('3.0 to 3.6', '2.0')
    """
    values = list(values)
    return between(to_its_error(min(values), se), to_its_error(max(values), se))


def whole_percent(share: float) -> str:
    """Never rounded to none or to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-12 else f"{share:.0%}"


def higher(difference: float) -> str:
    return "higher" if difference > 0 else "lower"


def typical(errors: Iterable[float]) -> float:
    finite = [error for error in errors if np.isfinite(error)]
    return float(np.median(finite)) if finite else np.nan
