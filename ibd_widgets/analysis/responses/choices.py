"""The model of rankings and best–worst answers: each term acts on the items that are on offer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import sparse, special
from scipy.sparse import csgraph

from ...core.arrays import Array
from ...core.factor import Factor
from ...core.phrases import counted, quoted
from ...engine.anova import Dispersion, Source
from ...engine.estimator import Estimator
from ...engine.iteration import Choice, Converged, converge
from ...engine.least_squares import Regressors, Submodel, Term
from ...engine.precision import Precision, Sandwich, Wald
from ..model import Weights
from .generalized import GeneralizedModel, converged
from .rankings import Offers, offers_of, ranked_block

_FEWEST_PEOPLE = 10  # with fewer, the spread among them is too rough to rest tests on
# Past any of these, simulated 5% tests rejected under 3% or over 7% of true nulls.
_FEWEST_CHOICES = 4.5  # times df^1.5
_MOST_TIED = 0.25  # of the places
_PEOPLE_FOR_EACH_DF = 2.5  # where each person counts once
_SHRINKAGE = 0.25  # as if log worths had a standard deviation of 2


class ChoiceModel(GeneralizedModel):
    """The model of Plackett and Luce: an item is chosen from a set in proportion to its worth.

        P(i is chosen) = wᵢ / Σ wⱼ,   over the items j on offer,

    and the terms add up to log w. It is fitted to the rows of `offers` and not to the plots, so
    each term has a twin on those rows, which `_offered` gives.
    """

    has_block_levels = False

    @cached_property
    def block(self) -> Factor:
        return ranked_block(self.layout)

    @cached_property
    def offers(self) -> Offers:
        return offers_of(self.observed, self.block)

    @cached_property
    def distribution(self) -> Choice:
        return Choice(self.offers.chosen, self.offers.offsets, self.offers.sets)

    @cached_property
    def _on_offers(self) -> dict[Term, Regressors | None]:
        return {}

    def _offered(self, term: Term) -> Regressors | None:
        """A term on the rows of the offers. None if it is constant in each block, so sways none."""
        if term not in self._on_offers:
            is_alike = isinstance(term, Factor) and self.block.is_nested_in(term)
            self._on_offers[term] = None if is_alike else self._columns_on_offers(term)
        return self._on_offers[term]

    def _columns_on_offers(self, term: Term) -> Regressors:
        rows = term.matrix[self.offers.plots]
        rows.data *= np.repeat(self.offers.signs, np.diff(rows.indptr))
        return Regressors(term.name, rows)

    def as_fitted(self, weights: Mapping[Term, Weights]) -> dict[Term, Weights]:
        return {own: each for term, each in weights.items() if (own := self._offered(term))}

    def submodel(self, terms: Sequence[Term]) -> Submodel:
        return super().submodel([term for term in terms if self._offered(term)])

    def _fit(self, terms: Sequence[Term]) -> Submodel:
        offered = filter(None, map(self._offered, terms))
        return converge([self.offers.sets, *offered], self.distribution)

    def sequential(self, terms: Sequence[Term], start: int = 0) -> list[Source]:
        """Without rows for the blocks, which change no choice."""
        rows = zip(terms[start:], super().sequential(terms, start), strict=True)
        return [row for term, row in rows if self._offered(term)]

    def averages(self, factors: Iterable[Factor]) -> dict[Term, Array]:
        return {}

    @cached_property
    def is_certain(self) -> Array:
        return self.linear.is_certain

    def _dispersion(self, fitted: Converged) -> Dispersion:
        return Dispersion(1.0, np.inf)

    @cached_property
    def people(self) -> Factor | None:
        """Who gave each answer, if some gave several and there are enough of them."""
        person = self._holder
        enough = max(_FEWEST_PEOPLE, self.layout.treatment.width + 2)
        return person if person and person.width >= enough else None

    @property
    def _holder(self) -> Factor | None:
        """The smallest units that hold several blocks, which may be people."""
        holders = (factor for factor in self.layout.blocking if self.block.lies_in(factor))
        return max(holders, key=lambda factor: factor.width, default=None)

    def _scores(self, fitted: Submodel, columns: sparse.csr_array) -> sparse.csr_array:
        """Each person's total of the columns, times what was chosen less what was expected."""
        assert self.people is not None
        misses = self.offers.chosen - converged(fitted).means
        places = self.people.codes[self.offers.plots], np.arange(len(misses))
        return sparse.csr_array((misses, places), (self.people.width, len(misses))) @ columns

    def precision_of(self, fitted: Submodel) -> Callable[[Estimator], Precision]:
        if self.people is None:
            return super().precision_of(fitted)
        return partial(Sandwich, scores=self._scores(fitted, fitted.span.columns))

    def gain(
        self, name: str, smaller: Submodel, larger: Submodel, error: Source | None = None
    ) -> Source:
        row = super().gain(name, smaller, larger, error)
        if self.people is None or error is None or not row.df:
            return row
        return replace(row, error=None, wald=self._among_people(smaller, larger, row.df))

    def _among_people(self, smaller: Submodel, larger: Submodel, df: int) -> Wald:
        """The robust score test: Hotelling's, that people's scores on the new columns average 0."""
        span = smaller.span
        columns = larger.span.columns
        scores = self._scores(smaller, columns).toarray()
        if span.width:
            slopes = span.equations.solve(span.adjusted_products(columns.T.tocsr()).T.toarray())
            scores -= self._scores(smaller, span.columns) @ slopes
        people = len(scores)
        if people <= df + 1:
            return Wald(np.nan, np.nan)
        directions, sizes, _ = np.linalg.svd(scores, full_matrices=False)
        explained = float(np.sum(directions[:, :df][:, sizes[:df] > 1e-9].sum(axis=0) ** 2))
        left = max(people - explained, 1e-12)
        return Wald(explained / df * (people - df) / left, people - df)

    def _per_plot(self, values: Array) -> Array:
        return np.bincount(self.offers.plots, values, minlength=self.layout.plots)

    @cached_property
    def _chances(self) -> Array:
        return converged(self.full).means

    @cached_property
    def fitted_values(self) -> Array:
        """The expected rank; or the chance to be the best less that to be the worst."""
        block = self.block
        coefficients = self.full.solution.coefficients
        own = ((term, self._offered(term)) for term in self.fixed_terms)
        logs = np.sum(
            [term.matrix @ coefficients[fitted] for term, fitted in own if fitted], axis=0
        )
        if self.observed.family == "ranks":
            item, rival = (block.matrix @ block.matrix.T).nonzero()
            return np.bincount(item, special.expit(logs[rival] - logs[item])) + 0.5
        best, worst = (Choice(logs, np.zeros(len(logs)), block).means(s * logs) for s in (1, -1))
        return np.asarray(best - worst)

    @property
    def residuals(self) -> Array:
        return np.asarray(self.response - self.fitted_values)

    def surplus(self, fitted: Submodel) -> Array:
        expected = converged(fitted).means
        wins = self._per_plot(self.offers.signs * (self.offers.chosen - expected))
        return self.layout.treatment.totals(wins)

    def surprises(self) -> tuple[Array, Array]:
        """Each item's wins less those expected, standardized, and a p for its block's answer.

        The p is the answer's chance times the number of possible answers, which is never too small.
        """
        offers = self.offers
        chances = self._chances
        wins = self._per_plot(offers.signs * (offers.chosen - chances))
        spread = np.sqrt(self._per_plot(chances * (1 - chances)))
        sizes = wins / np.where(spread > 1e-6, spread, np.nan)
        logs = special.xlogy(offers.chosen, chances * offers.sets.counts[offers.sets.codes])
        p = np.exp(np.minimum(self.block.totals(self._per_plot(logs)), 0))[self.block.codes]
        return (-sizes if self.observed.family == "ranks" else sizes), p

    @cached_property
    def notes(self) -> list[str]:
        notes = []
        if self._tied_share:
            notes.append("Ties are shared out by Efron's method; those for last place need none.")
        if self.people is not None:
            notes.append(
                f"Tests and intervals count each {self.people.name} once, however many answers "
                "they gave."
            )
        return notes

    @property
    def _tied_share(self) -> float:
        chosen = self.offers.chosen
        return float(chosen[chosen < 1].sum() / chosen.sum())

    @cached_property
    def rough_tests(self) -> list[str]:
        found = []
        effects = self.full.rank - self.offers.sets.width
        if self.people is None and (holder := self._holder) is not None:
            found.append(
                f"'{holder.name}' has too few levels to be a sample of people, so each "
                f"{self.block.name} counts as a new person. If one person gave several answers, "
                "the results hold only for those who took part."
            )
        if self.offers.sets.width < _FEWEST_CHOICES * effects**1.5:
            found.append(
                f"With only {counted(self.offers.sets.width, 'choice')} for so many worths, the "
                "overall tests find too much, and those of pairs too little. Do not lean on a p "
                "near 0.05."
            )
        if self.people is not None and self.people.width < _PEOPLE_FOR_EACH_DF * effects:
            found.append(
                f"With only {self.people.width:,} people for so many worths, the tests are rough. "
                "Do not lean on a p near 0.05."
            )
        if self._tied_share > _MOST_TIED and self.people is None:
            found.append(
                "With so many ties the tests miss differences; if these are scores, analyse them "
                "as measurements, since as ranks the lowest is taken as the best."
            )
        return found

    @cached_property
    def beyond_reach(self) -> list[str]:
        return [
            f"Against the rest, {quoted(names)} {outcome}, so no worth can be put on it."
            for outcome, names in self.unbounded.items()
        ]

    @cached_property
    def rough_means(self) -> Array:
        """Log worths from who beat whom, drawn a little towards zero so that all are finite.

        Mean ranks would not do, since they depend on whom each item met.
        """
        from scipy.optimize import minimize  # slow to import

        wins = self._beats.tocoo()
        count = self.layout.treatment.width

        def loss(logs: Array) -> tuple[float, Array]:
            gaps = logs[wins.row] - logs[wins.col]
            pulls = wins.data * special.expit(-gaps)
            slopes = np.bincount(wins.col, pulls, count) - np.bincount(wins.row, pulls, count)
            value = _SHRINKAGE * logs @ logs / 2 - wins.data @ special.log_expit(gaps)
            return value, slopes + _SHRINKAGE * logs

        return np.asarray(minimize(loss, np.zeros(count), jac=True, method="L-BFGS-B").x)

    @cached_property
    def _beats(self) -> sparse.csr_array:
        """How often each item (row) was put above each other (column)."""
        offers = self.offers
        treatment = self.layout.treatment
        item = treatment.codes[offers.plots]
        shape = (offers.sets.width, treatment.width)
        is_picked = offers.chosen > 0

        def of_sets(marked: Array) -> sparse.csr_array:
            return sparse.csr_array((1.0 * marked, (offers.sets.codes, item)), shape)

        is_best = offers.signs > 0
        beats = of_sets(is_picked & is_best).T @ of_sets(is_best)
        beats += of_sets(~is_best).T @ of_sets(is_picked & ~is_best)
        beats.eliminate_zeros()
        return sparse.csr_array(beats)

    @cached_property
    def unbounded(self) -> dict[str, pd.Index]:
        """The items that never won, or never lost, against the rest.

        Worths are finite only among items that beat each other, directly or not (Ford 1957,
        American Mathematical Monthly 64).
        """
        beats, treatment = self._beats, self.layout.treatment
        count, sets = csgraph.connected_components(beats, connection="strong")
        if count == 1 or self.layout.component_codes.any():
            return {}
        is_main = sets == np.bincount(sets).argmax()
        is_above = np.isfinite(csgraph.shortest_path(beats.T, indices=is_main.argmax())) & ~is_main
        sides = ("never lost", is_above), ("never won", ~is_main & ~is_above)
        return {outcome: treatment.levels[side] for outcome, side in sides if side.any()}
