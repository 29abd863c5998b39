"""The terms of art in a finding, each with its meaning on hover."""

import re

from .markup import Markup, joined, tag

_MEANINGS = {
    "BIBD": "Balanced incomplete block design: every pair shares a block equally often",
    "PBIBD": "Partially balanced: how often a pair shares a block depends only on its kind",
    "Semi-regular group divisible": "The treatments form groups; comparisons of whole groups lose "
    "nothing to blocks",
    "Singular group divisible": "The treatments form groups that always stay together, so "
    "comparisons within a group lose nothing to blocks",
    "group divisible": "The treatments form groups; pairs meet one number of times within a "
    "group, and another between groups",
    "resolvable": "The blocks can be gathered into complete replicates",
    "not equivalent": "Blocks of one class can still differ, so the classes cannot replace them",
    "equivalent": "The classes account for every difference among the blocks",
    "orthogonal": "Each can be estimated with no allowance for the other",
    "confounded": "The data cannot tell the two apart",
    "disconnected": "Some treatments are not linked by any chain of shared blocks",
    "heritability": "The share of the spread among the means that is real, and not noise",
    "Tukey": "A method that keeps the chance of any false difference, among all pairs, at 5%",
    "Dunnett": "A method that sets each treatment against one control",
    "BLUPs": "Means that are drawn towards the average, as far as noise makes likely",
    "df": "Degrees of freedom: the number of independent comparisons",
    "p": "The chance of a result this extreme if there were no effect",
    "F": "How many times larger the differences are than noise would make them",
    "A": "The average share of the information that blocks leave",
    "λ": "How often each pair shares a block",
}
# A single letter is a term only where it is given a value.
_TERM = re.compile(
    "|".join(rf"\b{term}(?= ?[=<])" if len(term) == 1 else rf"\b{term}\b" for term in _MEANINGS)
)


def with_meanings(finding: str) -> Markup:
    pieces: list[str] = []
    end = 0
    for found in _TERM.finditer(finding):
        pieces += [finding[end : found.start()], tag("abbr", found[0], title=_MEANINGS[found[0]])]
        end = found.end()
    return joined([*pieces, finding[end:]])
