"""Power of the intra-block F tests, from the noncentral F (Ogawa and Ishii 1964, eq. 5.9)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.advice import is_of_the_design
from ...core.arrays import Array
from ...core.checks import proportion, real_number
from ...core.errors import IbdError
from ...core.result import Cautioned, Result, Table, facts_of
from ...designs.design import Design, as_design, layout_of
from ...engine.anova import source_index
from ...engine.distributions import f_power
from ..fit import Fit
from ..fit_facts import FitFacts
from ..level_numbers import numbers_by_level
from ..treatments.partition import supplied_algebra
from .planned_tests import planned_tests

_NEAR_ONE = 0.05


@dataclass(frozen=True)
class PowerFacts:
    """How the rows of a `Power` are to be worded."""

    least_favourable: bool  # whether only the size of the effects was given
    by_term: bool  # whether the rows are factors with errors of their own, with none for them all
    fit: Fit | None  # if the design was taken from one
    cautions: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Power(Result):
    """The chance that each test will detect the treatment effects: the result of `power`.

    Its picture is ``"curves"``, the power of each test against the effect size.

    Attributes
    ----------
    design : Design
        The design that the power is for.
    effect_size : float
        The root mean square of the treatment effects, in standard deviations of a plot.
    alpha : float
        The level of the tests.
    """

    design: Design
    effect_size: float
    alpha: float
    _names: list[str]
    _df: Array
    _error_df: Array
    _rates: Array  # the noncentrality of each test at an effect size of 1
    _facts: PowerFacts
    _notes: list[str]

    def _power(self, size: float) -> Array:
        return f_power(self._df, self._error_df, self._rates * size**2, self.alpha)

    @cached_property
    def table(self) -> Table:
        """A row for the test of all the treatments, and for each of several components.

        If treatment terms have different errors, the rows are those terms. The columns are the
        test's `df` and `error_df`, the `noncentrality` of its F, which grows with the square of the
        effects, and the `power`: the chance of a significant result.
        """
        columns = {
            "df": self._df,
            "error_df": self._error_df,
            "noncentrality": self._rates * self.effect_size**2,
            "power": self._power(self.effect_size),
        }
        return Table(columns, source_index(self._names))

    @cached_property
    def curve(self) -> Table:
        """The power of each test (column) at a range of effect sizes (rows)."""
        enough = np.sqrt((20 + 3 * np.sqrt(self._df.max())) / max(self._leading_rate, 1e-9))
        sizes = np.linspace(0, max(min(1.3 * enough, 5), 1.2 * self.effect_size), 61)
        index = pd.Index(sizes, name="effect size")
        return Table([self._power(size) for size in sizes], index, self.table.index)

    @property
    def _leading_rate(self) -> float:
        return float(self._rates.max() if self._facts.by_term else self._rates[0])

    @property
    def notes(self) -> tuple[str, ...]:
        """What the power assumes, and the reason for every NaN."""
        notes = list(self._notes)
        if self._facts.least_favourable:
            notes.append(
                "Each row puts the whole effect into the contrasts that it tests, in the direction "
                "that the design estimates worst, so the true power is at least this."
            )
        if not self._error_df.any():
            notes.append("No degrees of freedom are left for error, so there is no test.")
        if not self._df.all():
            notes.append("A row with 0 df is confounded with blocks, so it has no test.")
        return tuple(notes)

    def _rests_on(self) -> Cautioned | None:
        return facts_of(self._facts.fit) if self._facts.fit else None

    def _is_subject_to(self, caution: str) -> bool:
        """Effects are in units of σ, whatever responses were seen."""
        return is_of_the_design(caution)

    def _own_cautions(self) -> tuple[str, ...]:
        return (*self._facts.cautions, *self.design.cautions)


def power_at(result: Power, effect_size: float) -> Array:
    """The power of each of the result's tests, at another effect size."""
    return result._power(effect_size)


def power(
    design: Design | Fit,
    effects: object = None,
    *,
    effect_size: float | None = None,
    sigma: float = 1.0,
    alpha: float = 0.05,
    scheme: object = None,
) -> Power:
    """Work out the chance that the test of treatments, and of each component, detects an effect.

    Parameters
    ----------
    design : Design or Fit
        A design; or a fit, whose carry-over and covariates then count. A test against whole plots
        or sites needs a fit, since it depends on how much they vary.
    effects : list or mapping, optional
        The true treatment effects, in order or by label.
    effect_size : float, optional
        Instead of effects: their root mean square over σ (Cohen's f, by default 0.5). The power is
        then the least that any such effects would have.
    sigma : float, default 1
        The standard deviation of a plot, in the units of `effects`. With subsamples it is that of a
        plot's mean. A fit's own is not used, but a caution gives it.
    alpha : float, default 0.05
        The level of the tests.
    scheme : AssociationScheme, list of lists or table, optional
        A scheme to use instead of the one that is found; see `association_scheme`.

    Returns
    -------
    Power
        `.table` with a row for each test, and `.curve` against the effect size.

    References
    ----------
    Ogawa and Ishii (1964). On the analysis of partially balanced incomplete block designs in the
    regular case. Institute of Statistics Mimeo Series 412, equation 5.9.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> design = ibd.Design([[1, 3, 4], [1, 2, 3], [2, 3, 4], [1, 2, 4]])
    >>> ibd.power(design, {4: 3}).table
               df  error_df  noncentrality   power
    treatment   3         5             18  0.6670
    """
    fit = design if isinstance(design, Fit) else None
    facts = facts_of(fit).by_plot if fit else None
    design = as_design(design)
    alpha = proportion(alpha, "alpha")
    layout = layout_of(design)
    if real_number(sigma, "sigma") <= 0:
        raise IbdError(f"sigma must be more than 0, not {sigma!r}.")
    if effects is not None and effect_size is not None:
        raise IbdError("Give either effects or effect_size, not both.")
    tests = planned_tests(layout, facts, supplied_algebra(design, scheme))
    parts = tests.parts
    df = [part.df for part in tests.parts]
    if effects is None:
        size = real_number(0.5 if effect_size is None else effect_size, "effect_size", 0)
        rates = [_least_rate(part.directions) for part in parts]
        everything = np.hstack([part.directions for part in parts])
        overall = _least_rate(everything) if sum(df) == design.v - 1 else 0.0
    else:
        tau = numbers_by_level(effects, layout.treatment, "effects") / sigma
        tau -= tau.mean()
        size = float(tau.std())
        rates = [part.sum_of_squares(tests.information @ tau / (size or 1)) for part in parts]
        overall = sum(rates)
    rows = list(zip(tests.names, df, tests.error_df, rates, strict=True))
    if not tests.by_term:
        together = layout.treatment.name, sum(df), tests.error_df[0], overall
        rows = [together, *rows] if len(rows) > 1 else [together]
    names, *columns = zip(*rows, strict=True)
    df_column, error_df, rate_column = map(np.array, columns)
    cautions = _unlike_one(facts) if facts and effects is not None and sigma == 1 else ()
    about = PowerFacts(effects is None, tests.by_term, fit, cautions)
    return Power(
        design, size, alpha, list(names), df_column, error_df, rate_column, about, tests.notes
    )


def _unlike_one(facts: FitFacts) -> tuple[str, ...]:
    """A caution if the fit's σ is not near 1, which `sigma` is when it is left out."""
    own = np.sqrt(facts.under(facts.roles.with_one_variance).estimates.variance)
    if not abs(own - 1) > _NEAR_ONE:
        return ()
    return (
        f"The effects are taken to be in units of σ, but this fit's σ is {own:.3g}. For effects in "
        f"the units of its analysis, give sigma={own:.3g}.",
    )


def _least_rate(directions: Array) -> float:
    """The least τ′Cτ among effects τ with variance 1, made of these C-orthonormal directions."""
    if not directions.size:
        return 0.0
    centred = directions - directions.mean(axis=0)
    return float(len(directions) / np.linalg.eigvalsh(centred.T @ centred)[-1])
