"""What a result was worked out from."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.errors import IbdError
from ..core.result import Result, rests_on
from .classes.classify import Basis
from .fit import Fit, fit_of
from .fit_facts import FitFacts
from .treatments.overview_of_responses import Overview, analysed_in, fit_for


def lineage(result: Result) -> Iterator[Result]:
    """The result, then what it was asked of, and so on back to a fit or an overview."""
    found: Result | None = result
    while found is not None:
        yield found
        found = _source_of(found)


def _source_of(result: Result) -> Result | None:
    if isinstance(result, Fit):
        return None
    basis = rests_on(result)
    basis = basis.facts if isinstance(basis, Basis) else basis
    if isinstance(basis, FitFacts):
        return fit_of(basis)
    return basis if isinstance(basis, Result) else None


def first_fit(result: Result) -> Fit:
    """Of several responses, that of the first."""
    *_, root = lineage(result)
    if isinstance(root, Overview):
        return fit_for(root, analysed_in(root)[0].response)
    if not isinstance(root, Fit):
        raise IbdError(
            f"A {type(result).__name__} is not the result of an analysis; report a fit, or save it."
        )
    return root
