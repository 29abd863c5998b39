"""Formulas of units, in the notation of Wilkinson and Rogers that R's `Error()` also uses.

A formula is parsed by the grammar below, and nothing in it is evaluated as Python.

    sum      = product, then any number of  + product
    product  = combined, then any number of  * combined  or  / combined
    combined = atom, then any number of  : atom
    atom     = a name, a `quoted name`, or ( sum )
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral

from .errors import IbdError, TooLarge
from .phrases import type_name

Columns = tuple[Hashable, ...]

MAX_UNIT_TERMS = 31  # five crossed columns; each term takes a fit of its own
_MAX_LENGTH = 2000
_MAX_DEPTH = 20
_SHOWN_BEFORE = 30

_BARE_NAME = re.compile(r"[\w.]+")
_TOKEN = re.compile(r"`(?P<quoted>(?:[^`]|``)*)`|(?P<bare>[\w.]+)|(?P<sign>\S)")


def formula_terms(formula: object) -> tuple[Columns, ...]:
    """The columns of each term, those with fewest first.

    >>> formula_terms("rep/(row + col)")
    (('rep',), ('rep', 'row'), ('rep', 'col'))
    >>> formula_terms("`Block no.`/(a*b)")[-1]
    ('Block no.', 'a', 'b')
    """
    if not isinstance(formula, str):
        raise IbdError(
            f'units must be a formula in quotes, such as "rep/block", not a {type_name(formula)}.'
        )
    if len(formula) > _MAX_LENGTH:
        raise TooLarge(f"units has {len(formula):,} characters, and the limit is {_MAX_LENGTH:,}.")
    return _expanded(formula)


def in_formula(name: Hashable) -> str:
    """A column as a formula names it. Bare digits stand for a heading that is a number.

    >>> in_formula("rep"), in_formula("Block no."), in_formula(3), in_formula("3")
    ('rep', '`Block no.`', '3', '`3`')
    """
    text = str(name)
    if _BARE_NAME.fullmatch(text) and text.isdecimal() == isinstance(name, Integral):
        return text
    return "`{}`".format(text.replace("`", "``"))


def columns_of(terms: Iterable[Columns]) -> Columns:
    """The columns of some terms, each once, in the order in which they first appear."""
    return tuple(dict.fromkeys(name for term in terms for name in term))


@lru_cache(maxsize=256)
def _expanded(formula: str) -> tuple[Columns, ...]:
    parser = _Parser(formula)
    terms = parser.whole()
    in_order = (tuple(name for name in parser.names if name in term) for term in terms)
    return tuple(sorted(in_order, key=len))


@dataclass(frozen=True)
class _Token:
    """A name or a sign, and the position in the formula at which it starts."""

    start: int
    sign: str = ""  # empty for a name, and "end" after the last token
    name: Hashable = None


def _tokens(formula: str) -> Iterator[_Token]:
    for found in _TOKEN.finditer(formula):
        if found["sign"]:
            yield _Token(found.start(), sign=found["sign"])
        elif found["bare"]:
            bare = found["bare"]
            yield _Token(found.start(), name=int(bare) if bare.isdecimal() else bare)
        else:
            yield _Token(found.start(), name=found["quoted"].replace("``", "`"))
    yield _Token(len(formula), sign="end")


_Terms = list[frozenset[Hashable]]


class _Parser:
    """One method for each line of the grammar."""

    def __init__(self, formula: str) -> None:
        self._formula = formula
        self._rest = _tokens(formula)
        self._next = next(self._rest)
        self._depth = 0
        self.names: dict[Hashable, None] = {}  # in the order in which they are met

    def whole(self) -> _Terms:
        terms = self._sum()
        if self._next.sign != "end":
            raise self._expected("/, *, + or :")
        return terms

    def _takes(self, sign: str) -> bool:
        """Move past the next token if it is this sign, and say whether it was."""
        if self._next.sign != sign:
            return False
        self._next = next(self._rest)
        return True

    def _sum(self) -> _Terms:
        terms = self._product()
        while self._takes("+"):
            terms = _distinct([*terms, *self._product()])
        return terms

    def _product(self) -> _Terms:
        terms = self._combined()
        while True:
            if self._takes("*"):
                others = self._combined()
                terms = _distinct([*terms, *others, *_each_with_each(terms, others)])
            elif self._takes("/"):
                outer = frozenset().union(*terms)
                terms = _distinct([*terms, *_each_with_each([outer], self._combined())])
            else:
                return terms

    def _combined(self) -> _Terms:
        terms = self._atom()
        while self._takes(":"):
            terms = _distinct(_each_with_each(terms, self._atom()))
        return terms

    def _atom(self) -> _Terms:
        token = self._next
        if self._takes(""):
            self.names[token.name] = None
            return [frozenset([token.name])]
        if not self._takes("("):
            raise self._expected("the name of a column")
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise TooLarge(f"units has brackets over {_MAX_DEPTH} deep; use fewer.")
        terms = self._sum()
        if not self._takes(")"):
            raise self._expected("a closing bracket")
        self._depth -= 1
        return terms

    def _expected(self, wanted: str) -> IbdError:
        token = self._next
        before = self._formula[: token.start].strip()[-_SHOWN_BEFORE:]
        place = f"after '{before}'" if before else "at the start"
        if token.sign == "end":
            return IbdError(f"units needs {wanted} {place}, but ends there.")
        if token.sign == "`":
            return IbdError(f"units has a backtick {place} that is never closed.")
        is_operator = token.sign in tuple("/*+:()")
        hint = "" if is_operator else "; put a name with spaces or signs in backticks"
        return IbdError(
            f"units needs {wanted} {place}, but has '{token.sign or token.name}' "
            f"(character {token.start + 1}){hint}."
        )


def _each_with_each(first: _Terms, second: _Terms) -> _Terms:
    return [a | b for a in first for b in second]


def _distinct(terms: _Terms) -> _Terms:
    distinct = list(dict.fromkeys(terms))
    if len(distinct) > MAX_UNIT_TERMS:
        raise TooLarge(
            f"units has more than {MAX_UNIT_TERMS} terms; add columns with + in place of "
            "crossing them with *."
        )
    return distinct
