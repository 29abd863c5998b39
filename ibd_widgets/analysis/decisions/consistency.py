"""What suits where, and whom to trust: treatments across sites, or products across assessors."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from ...core.arrays import Array
from ...core.checks import instance_of
from ...core.phrases import quoted
from ...core.result import Cautioned, Result, Table, facts_of
from ...engine.anova import Source, anova_table
from ..fit import Fit
from ..treatments.overview_of_responses import Overview, analysed_in, fit_for
from ..verdicts.effects import clear_among
from .panel import Lines, judged
from .two_way import TwoWay, two_way_of

_MOST_AXES = 5


@dataclass(frozen=True, eq=False)
class Plane:
    """The first two axes of a table, with the singular values shared evenly."""

    rows: Array
    columns: Array
    shares: Array  # of the sum of squares, on every axis

    @classmethod
    def of(cls, table: Array) -> Plane:
        left, sizes, right = np.linalg.svd(table, full_matrices=False)
        # Each axis points to its largest row, so that rounding cannot turn the picture over.
        signs = np.sign(left[np.abs(left).round(9).argmax(axis=0), np.arange(len(sizes))])
        roots = (signs * np.sqrt(sizes))[:2]
        return cls(
            left[:, :2] * roots, right[:2].T * roots, sizes**2 / max(np.sum(sizes**2), 1e-300)
        )


@dataclass(frozen=True, eq=False)
class Agreement:
    """What the display needs beyond the tables."""

    table: TwoWay
    lines: Lines
    reasons: Array  # against each group; empty for a sound one

    @cached_property
    def clear(self) -> list[Source]:
        """The interactions that are beyond noise."""
        return clear_among(self.table.tests)

    @cached_property
    def ammi(self) -> Plane:
        return Plane.of(np.nan_to_num(self.table.interaction))

    @cached_property
    def gge(self) -> Plane:
        """Of merit and interaction together, turned so that further out is better."""
        merits = self.table.effects[0]
        filled = np.nan_to_num(self.table.interaction) + (merits - merits.mean())[:, None]
        return Plane.of(self.table.sign * filled)


@dataclass(frozen=True, eq=False, repr=False)
class Consistency(Result):
    """How the treatments hold up across sites or assessors: the result of `consistency`.

    Its pictures are ``"biplot"``, the interaction on two axes (AMMI); ``"winners"``, merit and
    interaction together, with which wins where (GGE); and ``"agreement"``, a bar for each group.

    Attributes
    ----------
    fit : Fit
        The fit that was examined.
    """

    fit: Fit
    _facts: Agreement

    @cached_property
    def means(self) -> Table:
        """The mean of each treatment (row) in each group (column), on the scale of the analysis.

        It is NaN where the group did not have the treatment.
        """
        return Table(self._facts.table.frame(self._facts.table.means))

    @cached_property
    def treatments(self) -> Table:
        """How steady each treatment (row) is, on the scale of the analysis.

        The columns are the number of `groups` that had it; its `mean`; its Finlay–Wilkinson `slope`
        on the level of the group, with `slope se`; and Wricke's `ecovalence`, scaled up for any
        groups that it missed. If the interaction is clear, `best in` and `worst in` say where it
        departs most from what its mean implies: it is `better by` and `worse by` so much, each with
        the standard error `se`.
        """
        table = self._facts.table
        merits, levels = table.effects
        left = table.interaction
        is_there = ~np.isnan(left)
        count = is_there.sum(axis=1)
        x = is_there * (levels - (is_there @ levels / count)[:, None])
        xx = np.sum(x * x, axis=1)
        xx = np.where((count > 1) & (xx > 1e-20 * np.nansum(table.means**2)), xx, np.nan)
        tilt = np.nansum(x * left, axis=1) / xx
        squares = np.nansum(left**2, axis=1)
        about = np.maximum(squares - tilt**2 * xx, 0) / np.where(count > 2, count - 2, np.nan)
        columns = {
            "groups": count,
            "mean": merits,
            "slope": 1 + tilt,
            "slope se": np.sqrt(about / xx),
            "ecovalence": squares * (len(levels) - 1) / np.where(count > 1, count - 1, np.nan),
        }
        return Table(columns | self._extremes(count), table.treatment.levels)

    def _extremes(self, count: Array) -> dict[str, object]:
        table = self._facts.table
        if not self._facts.clear:
            return {}
        gains = table.sign * table.interaction
        rows, labels = np.arange(len(gains)), table.group.levels.astype(object)
        best, worst = np.nanargmax(gains, axis=1), np.nanargmin(gains, axis=1)
        df, variances = table.errors
        pooled = np.nansum(df * variances) / (df.sum() or np.nan)
        plots = table.counts.sum(axis=1) / count
        blank = np.where(count > 1, 1, np.nan)
        return {
            "best in": np.where(count > 1, labels[best], ""),
            "better by": gains[rows, best] * blank,
            "worst in": np.where(count > 1, labels[worst], ""),
            "worse by": -gains[rows, worst] * blank,
            "se": np.sqrt(pooled / plots * (1 - 1 / count) * (1 - 1 / len(rows))) * blank,
        }

    @cached_property
    def groups(self) -> Table:
        """How each site or assessor (row) behaves, on the scale of the analysis.

        Its `level` and `spread` are the mean and the standard deviation of its treatment means, and
        so show how it uses the scale. `error sd` is how well it repeats itself, and `F` and `p` how
        well it tells the treatments apart; those need repeats. `agreement` is its correlation with
        the sound others. One that is plainly out of line is `flagged`, with the `reason`. If the
        interaction is clear, `winner` is the treatment that did best in it.
        """
        facts = self._facts
        table = facts.table
        means = table.frame(table.means)
        df, variances = table.errors
        centre = np.nansum(table.counts * table.means, axis=0) / table.counts.sum(axis=0)
        between = means.count().to_numpy() - 1
        explained = np.nansum(table.counts * (table.means - centre) ** 2, axis=0)
        f = explained / np.where(between * variances > 0, between * variances, np.nan)
        columns = {
            "level": table.effects[0].mean() + table.effects[1],
            "spread": means.std().to_numpy(),
            "error sd": np.sqrt(variances),
            "F": f,
            "p": special.fdtrc(between, df, f),
            "agreement": facts.lines.agreement,
            "flagged": facts.reasons != "",
            "reason": facts.reasons,
        }
        if facts.clear:
            is_flat = ~(means.std() > 1e-9 * means.abs().max())
            columns["winner"] = (
                (table.sign * means).idxmax().astype(object).mask(is_flat, "").to_numpy()
            )
        return Table(columns, table.group.levels)

    @cached_property
    def test(self) -> Table:
        """The tests of the interaction, with the columns of `Fit.anova`. It needs repeats."""
        return anova_table(self._facts.table.tests)

    @cached_property
    def axes(self) -> Table:
        """The first AMMI axes (rows), with each one's `share` of the interaction."""
        shares = self._facts.ammi.shares[: min(_MOST_AXES, min(self.means.shape) - 1)]
        return Table({"share": shares}, pd.RangeIndex(1, len(shares) + 1, name="axis"))

    @property
    def notes(self) -> tuple[str, ...]:
        """How gaps were filled, the scale, and the reason for each NaN."""
        table = self._facts.table
        nouns, notes = table.nouns, []
        if missing := int(np.isnan(table.means).sum()):
            notes.append(
                f"{missing:,} of the {table.means.size:,} cells are empty. For the biplots they "
                f"are filled by the model of treatment plus {nouns.block}, with no interaction; "
                "slopes and ecovalences use only the cells that are there."
            )
        if self.treatments[["slope", "slope se"]].isna().to_numpy().any():
            notes.append(f"A slope needs two {nouns.blocks} that differ, and its error three.")
        if self.groups["F"].isna().any():
            notes.append(f"F needs a {nouns.block} to have repeats of a treatment that differ.")
        if self.groups["agreement"].isna().any():
            notes.append("Agreement needs three treatments that others had too, and that differ.")
        if table.is_sparse.any():
            notes.append(
                f"{quoted(table.group.levels[table.is_sparse])} had too few counts to show whether "
                "they part the treatments, and are not flagged for that."
            )
        if scale := table.model.scale.name:
            notes.append(f"All figures are on the {scale} scale.")
        return tuple(notes)


@dataclass(frozen=True, eq=False, repr=False)
class PanelCheck(Result):
    """Every assessor or site on every response: the result of `consistency` for an overview.

    Its picture is ``"agreement"``, a heat map of `table` with the flagged cells marked.

    Attributes
    ----------
    table : DataFrame
        The agreement of each group (row) with the sound others, on each response (column).
    reasons : DataFrame
        The same cells, with why the group is flagged there; empty where it is not.
    """

    table: Table
    reasons: Table
    _facts: Agreement  # of the first response
    _source: Overview

    def _rests_on(self) -> Cautioned:
        return self._source


def consistency(fit: Fit | Overview, across: Hashable | None = None) -> Consistency | PanelCheck:
    """Find what suits where, and which sites or assessors are out of line with the rest.

    Parameters
    ----------
    fit : Fit or Overview
        The result of `analyze`. That of `overview` gives every assessor on every response.
    across : str, optional
        The column of the groups. By default they are the sites, or else the tasters.

    Returns
    -------
    Consistency
        `.treatments` with each one's stability, `.groups` with each one's agreement, and the AMMI
        `.axes`. For an overview it is a `PanelCheck`.

    References
    ----------
    Finlay and Wilkinson (1963). The analysis of adaptation in a plant-breeding programme.
    Australian Journal of Agricultural Research 14, 742–754.

    Gauch (1988). Model selection and validation for yield trials with interaction. Biometrics 44,
    705–715. For AMMI.

    Yan, Hunt, Sheng and Szlavnics (2000). Cultivar evaluation and mega-environment investigation
    based on the GGE biplot. Crop Science 40, 597–605.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> data = ibd.simulate(ibd.designs.complete_blocks(8, 6), treatment_effects=2, seed=1)
    >>> fit = ibd.analyze(data, response="response", treatment="treatment", block="block")
    >>> bool(ibd.consistency(fit, across="block").groups["flagged"].any())
    False
    """
    instance_of(fit, (Fit, Overview), "the result of analyze() or overview()")
    if isinstance(fit, Fit):
        return Consistency(fit, _agreement(fit, across))
    names = [each.response for each in analysed_in(fit)]
    first, agreements, reasons = None, [], []
    for name in names:
        own = _agreement(fit_for(fit, name), across, len(names))
        first = first or own
        agreements.append(pd.Series(own.lines.agreement, own.table.group.levels))
        reasons.append(pd.Series(own.reasons, own.table.group.levels))
    assert first is not None
    index = pd.Index(names, name="response", tupleize_cols=False)
    table, why = (pd.concat(each, axis=1).set_axis(index, axis=1) for each in (agreements, reasons))
    return PanelCheck(Table(table), Table(why.fillna("")), first, fit)


def _agreement(fit: Fit, across: Hashable | None, responses: int = 1) -> Agreement:
    table = two_way_of(facts_of(fit), across)
    return Agreement(table, *judged(table, responses))
