"""From a design to a randomized field book."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import MAX_LISTED_ROWS
from ...core.checks import seeded
from ...core.columns import Names, as_names, is_listed
from ...core.errors import IbdError, TooLarge
from ...core.factor import combine, encode
from ...core.interactions import model_terms
from ...core.phrases import quoted
from ...core.result import Result, Table
from ...core.roles import Roles
from ..design import Design, as_design, design_of, layout_of
from ..layout import Layout, read_layout
from ..schemes.components import treatment_parts
from .allocation import Allocation, factorial_treatments, named_treatments
from .checks import scarce_checks
from .columns import FORMAT_1, FORMAT_2, SITE
from .counting import prove_same_design
from .extras import extra_columns, in_format_2, refuse_clashes
from .names import MOST_NAMES, at_most, level_names
from .periods import as_serving, lost_order, with_period
from .places import in_serpentine_order, shuffled_places

# Working columns: a plot's treatment in the design, and its row of the allocation's labels.
_PLANNED, _LABEL = "planned", "label"

_MOST_SITES = 500
_MOST_FACTORS = 16  # more, at two levels each, make more treatments than there may be names
_MOST_RESPONSES = 16_000  # a spreadsheet has 16,384 columns
_MOST_RESPONSE_CELLS = 20_000_000  # 160 MB


@dataclass(frozen=True, eq=False, repr=False)
class FieldBook(Result):
    table: Table
    roles: dict[str, Any]  # keywords for `analyze`, once the responses are in
    seed: int
    factors: tuple[str, ...]
    design: Design  # the randomized design, with the user's treatment names
    _factor_levels: pd.DataFrame  # each plot's level of each factor
    _cautions: tuple[str, ...] = ()  # about how it was randomized

    _editable = ("table",)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What this plan will not be able to estimate, and what it may not have kept."""
        return (*self._not_estimable(), *self._cautions)

    def _not_estimable(self) -> tuple[str, ...]:
        if self.design.is_connected and self.design.residual_df == 0:
            return (
                "The plan leaves no df for error, so nothing could be tested; repeat more "
                "treatments.",
            )
        if self.design.is_connected or self.efficiency is None:
            return self.design.cautions
        factors = {name: column.nunique() - 1 for name, column in self._factor_levels.items()}
        lost = [name for name, df in factors.items() if self.efficiency["df"][name] < df]
        if not lost:
            return ()
        return (
            f"The main effect of {quoted(lost)} is confounded with blocks, wholly or in part. "
            "Unless that is planned, reorder the factors or choose another design.",
        )

    @cached_property
    def efficiency(self) -> Table | None:
        """The efficiency of each factorial effect; None without `factors`."""
        if not self.factors:
            return None
        layout = layout_of(self.design)
        factors = [
            encode(c).take(layout.treatment.first_rows) for _, c in self._factor_levels.items()
        ]
        terms = [combine([factors[i] for i in axes]) for axes in model_terms(len(factors))]
        parts = treatment_parts(layout, layout.information, [t.matrix.toarray() for t in terms])
        rows = [(part.df, part.efficiency) for part in parts]
        return Table(rows, pd.Index([t.name for t in terms], name="effect"), ["df", "efficiency"])


def field_book(
    design: Design,
    treatments: object = None,
    *,
    factors: Mapping[str, Any] | None = None,
    seed: int | None = None,
    sites: int | Iterable[Hashable] | None = None,
    responses: Names = "response",
    checks: Names | None = None,
    codes: bool = False,
    serpentine: bool = False,
) -> FieldBook:
    """Randomize a design and list its plots, with an empty response column.

    Replicates, blocks within replicates and plots within blocks are shuffled; rows and columns move
    whole. Treatments are shuffled too, unless you wrote the design and it is not balanced. Unequal
    replication, the periods of a serving or a crossover, and classes of blocks are kept.

    Parameters
    ----------
    design : Design or Fit
        The design, or a fit whose design is meant.
    treatments : list or mapping, optional
        Names, as a list or by the design's labels. A Graeco-Latin square also takes two lists.
    factors : mapping, optional
        Instead of names: the levels, or the number of levels, of each factor. The leading factors
        choose the group of a group divisible design, or the row of a rectangular one.
    seed : int, optional
        The same seed gives the same book. By default one is drawn, and kept in `.seed`.
    sites : int or list, optional
        How many sites there are, or their names. Each is randomized afresh.
    responses : str or list, default "response"
        The names of the empty columns.
    checks : list, optional
        The checks; by default those that the design has. Wherever they stand in a list of names,
        they get the plots that the design has for checks.
    codes : bool, default False
        Whether to add three-digit blinding codes.
    serpentine : bool, default False
        Whether the plot numbers run back along every other block or row.

    Returns
    -------
    FieldBook
        `.table` to fill in, `.roles` for `analyze`, and the randomized `.design`.

    Examples
    --------
    >>> book = field_book(Design([[1, 2], [1, 3], [2, 3]]), ["oat", "rye", "wheat"], seed=1)
    >>> book.table.columns.tolist(), book.design.lambda_
    (['plot', 'block', 'position', 'treatment', 'response'], 1)
    """
    layout = layout_of(as_design(design))
    if layout.site is not None or layout.roles.whole_plot:
        raise IbdError(
            "This design has sites or whole plots, which shuffling plots within blocks would not "
            "keep; randomize the design of one site, or of the whole plots."
        )
    if seed is None:
        seed = int(seeded(None).integers(10**6))
    random = seeded(seed)
    if serpentine and layout.is_served:
        raise IbdError("Samples are numbered as they are served; leave out serpentine.")
    layout = with_period(layout) if serpentine else as_serving(with_period(layout))
    site_names = [1] if sites is None else _some_names(sites, "sites", _MOST_SITES)
    measured = _some_names(_as_list(responses), "responses", _MOST_RESPONSES)
    _require_size(layout.plots, len(site_names), len(measured))
    named = None if checks is None else at_most(_as_list(checks), "checks", MOST_NAMES)
    treatments, greek = _two_alphabets(treatments, layout)
    allocation = _allocation(design_of(layout), treatments, factors, named)
    factor_names = list(allocation.labels.columns[1:])

    places, roles = _plots(layout, allocation, len(site_names), serpentine, random)
    period = roles.pop("carry_over", None)
    table = places.drop(columns=[SITE, _PLANNED, _LABEL])
    table = table.join(allocation.labels.iloc[places[_LABEL]].reset_index(drop=True))
    if greek is not None:
        table["greek"] = [greek[number - 1] for number in table["greek"]]
    if sites is not None:
        refuse_clashes(factor_names)
        table.insert(0, SITE, pd.Series(site_names).array.take(places[SITE].to_numpy()))
    roles |= {"site": SITE} if len(site_names) > 1 else {}
    table.insert(0, "plot", np.arange(1, len(table) + 1))
    randomized = read_layout(table, Roles.of(treatment="treatment", **roles))
    prove_same_design(layout, randomized, places[_PLANNED].to_numpy(), len(site_names))

    if named is None:
        named = allocation.labels["treatment"][layout.is_check].tolist()
    marked = _in_book_order(named, randomized)
    is_whole_serving = layout.is_served and _has_every_period(layout)
    randomized = replace(randomized, checks=marked, is_served=is_whole_serving, period=period)
    extras = extra_columns(table, layout, marked, codes, random)
    if sites is None and extras.columns.empty and measured == ["response"]:
        book = table.assign(response=np.nan)
    else:
        own = [name for name in extras if name not in FORMAT_2]
        refuse_clashes([*factor_names, *own, *measured])
        book = in_format_2(table.join(extras), measured)
    return FieldBook(
        Table(book),
        {"response": measured[0], "treatment": "treatment", **roles},
        seed,
        tuple(factor_names),
        design_of(randomized),
        table[factor_names].copy(),
        (*scarce_checks(randomized), *lost_order(layout)),
    )


def _allocation(
    design: Design, treatments: object, factors: object, checks: Sequence[Hashable] | None
) -> Allocation:
    if factors is None:
        return named_treatments(design, treatments, checks)
    if treatments is not None:
        raise IbdError("Give either treatment names or factors, not both.")
    return factorial_treatments(design, _factor_levels(factors), checks)


def _plots(
    layout: Layout,
    allocation: Allocation,
    sites: int,
    serpentine: bool,
    random: np.random.Generator,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The plots of every site in order, in numbers alone, and the roles of their columns."""
    tables, labels = [], []
    for _ in range(sites):
        labels.append(allocation.draw(random)[layout.treatment.codes])
        places, roles = shuffled_places(layout, random)
        tables.append(places)
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, SITE, np.repeat(np.arange(sites), layout.plots))
    keys = list(table.columns)
    table[_PLANNED] = np.tile(layout.treatment.codes, sites)
    table[_LABEL] = np.concatenate(labels)
    table = table.sort_values(keys, ignore_index=True)
    if "position" in keys and not layout.is_served:
        table["position"] = table.groupby(keys[:-1]).cumcount() + 1
    if serpentine:
        lanes = [*as_names(roles.get("replicate")), as_names(roles["block"])[0]]
        table = in_serpentine_order(table, lanes)
    return table, roles


def _as_list(names: Names) -> Iterable[Hashable]:
    """As `as_names`, but without reading what may be endless."""
    return names if is_listed(names) else as_names(names)


def _some_names(given: object, what: str, most: int) -> list[Hashable]:
    if not (names := level_names(given, what, 1, most)):
        raise IbdError(f"Name at least one of the {what}.")
    return names


def _require_size(plots: int, sites: int, responses: int) -> None:
    if plots * sites > MAX_LISTED_ROWS:
        raise TooLarge(
            f"This field book would have {plots * sites:,} plots, and the limit is "
            f"{MAX_LISTED_ROWS:,}; make a book for fewer sites at a time."
        )
    if plots * sites * responses > _MOST_RESPONSE_CELLS:
        raise TooLarge(
            f"{responses:,} responses on {plots * sites:,} plots make too many cells; the limit is "
            f"{_MOST_RESPONSE_CELLS:,}."
        )


def _in_book_order(names: Iterable[Hashable], book: Layout) -> tuple[Hashable, ...]:
    places = sorted({book.treatment.position(name) for name in names})
    return tuple(book.treatment.levels[places].tolist())


def _has_every_period(layout: Layout) -> bool:
    subject, period = layout.blocks
    return subject.width * period.width == layout.plots


def _two_alphabets(given: object, layout: Layout) -> tuple[Any, list[Hashable] | None]:
    """The names of the treatments and, for a Graeco-Latin square, of its Greek letters."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        return given, None
    if len(layout.blocks) != 3 or not all(map(is_listed, given)):
        return given, None
    greek, width = level_names(given[1], "Greek letters"), layout.blocks[2].width
    if len(greek) != width or layout.replicate is not None:
        raise IbdError(
            f"A second list names the {width} Greek letters of a single Graeco-Latin square, and "
            f"{len(greek)} were given."
        )
    return given[0], greek


def _factor_levels(factors: object) -> dict[str, list[Hashable]]:
    if not isinstance(factors, Mapping) or not factors:
        raise IbdError("factors must map names to levels, as in {'N': 3, 'P': [0, 40]}.")
    at_most(factors, "factors", _MOST_FACTORS)
    levels = {str(name): level_names(given, f"levels of {name}") for name, given in factors.items()}
    if taken := FORMAT_1 & {name.casefold() for name in levels}:
        raise IbdError(f"The field book has its own column '{taken.pop()}'; rename that factor.")
    return levels
