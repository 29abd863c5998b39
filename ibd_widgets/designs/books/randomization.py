"""From a design to a randomized field book."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import MAX_LISTED_ROWS
from ...core.checks import one_of, seeded, whole_number
from ...core.columns import Names, as_names, is_listed
from ...core.errors import IbdError, TooLarge
from ...core.factor import combine, encode
from ...core.interactions import model_terms
from ...core.phrases import quoted
from ...core.result import Result, Table
from ...core.roles import Roles
from ...core.shorthand import with_own_tastes
from ..design import Design, as_design, design_of, layout_of
from ..ground import MAX_WIDTH
from ..layout import Layout, coded_layout
from ..precision import effect_parts, error_df_of_factors
from .allocation import Allocation, factorial_treatments, named_treatments, own_factors
from .checks import scarce_checks
from .columns import FORMAT_2, SITE, family_of, refuse_clashes, response_heading
from .counting import prove_same_design
from .extras import extra_columns, with_responses
from .names import MOST_NAMES, at_most, factor_levels, level_names
from .nesting import UnitsInUnits, needs_format_3
from .on_the_ground import FittedToItsField, require_a_field, with_places
from .periods import as_serving, kept_order, lost_order, with_period
from .places import PlotsInBlocks, in_serpentine_order

Arrangement = PlotsInBlocks | UnitsInUnits | FittedToItsField

# Working columns: a plot's treatment in the design, and its row of the allocation's labels.
_PLANNED, _LABEL = "planned", "label"

_MOST_SITES = 500
_MOST_FACTORS = 16  # more, at two levels each, make more treatments than there may be names
_MOST_RESPONSES = 16_000  # a spreadsheet has 16,384 columns
_MOST_RESPONSE_CELLS = 20_000_000  # 160 MB
_FEWEST_ERROR_DF = 5  # with fewer, the 5% point of t is over 40% above its limit of 1.96


@dataclass(frozen=True, eq=False, repr=False)
class FieldBook(Result):
    """A randomized plan with a row for each plot: the result of `field_book`.

    Its pictures are ``"layout"``, the treatments as they are to be laid out, and ``"first_site"``.

    Attributes
    ----------
    table : DataFrame
        The plots in order. The columns are the `plot` number; where it lies, such as `site`,
        `replicate`, `block` and `position`; its `treatment` and any factors; any `check`,
        `previous` sample, blinding `code`, classes and `format`; and the empty responses. With a
        width there are also `field_row`, `field_column`, `sowing_order` and `filler`. Unlike the
        tables of other results, it keeps what you enter.
    roles : dict
        The keywords for `analyze`, once the responses are in.
    seed : int
        The seed that gives this book again.
    factors : tuple of str
        The names of the treatment factors; empty if there are none.
    design : Design
        The randomized design, with your names for the treatments.
    """

    table: Table
    roles: dict[str, Any]
    seed: int
    factors: tuple[str, ...]
    design: Design
    _factor_levels: pd.DataFrame  # each plot's level of each factor
    _cautions: tuple[str, ...] = ()  # about how it was randomized

    _editable = ("table",)

    def _own_cautions(self) -> tuple[str, ...]:
        """What this plan will not be able to estimate, and what it may not have kept."""
        return (*self._not_estimable(), *self._thin_errors(), *self._cautions)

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

    def _thin_errors(self) -> Iterator[str]:
        for name, df in error_df_of_factors(layout_of(self.design)).items():
            if df == 0:
                yield f"The plan leaves '{name}' no df for error, so it could not be tested."
            elif df < _FEWEST_ERROR_DF:
                yield (
                    f"'{name}' will be tested against an error with only {df} df, so only a large "
                    "effect could show; if it matters, add replicates."
                )

    @cached_property
    def efficiency(self) -> Table | None:
        """A row for each main effect and interaction; None without factors.

        The columns are the `df` that the effect keeps where it will be tested, and its
        `efficiency`: the share of the information on those df that lies there.
        """
        if not self.factors:
            return None
        layout = layout_of(self.design)
        factors = [
            encode(c).take(layout.treatment.first_rows) for _, c in self._factor_levels.items()
        ]
        effects = [
            (tuple(self.factors[i] for i in axes), combine([factors[i] for i in axes]))
            for axes in model_terms(len(factors))
        ]
        rows = [(part.df, part.efficiency) for part in effect_parts(layout, effects)]
        names = pd.Index([cells.name for _, cells in effects], name="effect")
        return Table(rows, names, ["df", "efficiency"])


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
    family: str = "normal",
    width: int | None = None,
) -> FieldBook:
    """Randomize a design and list its plots, with an empty response column.

    Each kind of unit is shuffled within those that hold it: replicates, blocks, whole plots, plots.
    Rows, columns and strips move whole. Treatments are shuffled too, unless you wrote the design
    and it is not balanced. Unequal replication, classes of blocks, and the order of periods and of
    repeated measures are kept.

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
        Whether the plot numbers run back along every other block, row or whole plot.
    family : {"normal", "ranks", "best-worst"}, default "normal"
        Whether each block's treatments are measured, ranked, or have a best and a worst chosen.
        The headings of the responses say so, and the serving sheets ask for it.
    width : int, optional
        The number of plots in a row of the field. Blocks and whole plots stay in one piece, fillers
        complete the rectangle, and the plots are numbered along the rows, there and back.

    Returns
    -------
    FieldBook
        `.table` to fill in, `.roles` for `analyze`, and the randomized `.design`.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> book = ibd.field_book(ibd.Design([[1, 2], [1, 3], [2, 3]]), ["oat", "rye", "wheat"], seed=1)
    >>> book.table.columns.tolist(), book.design.lambda_
    (['plot', 'block', 'position', 'treatment', 'response'], 1)
    """
    layout = layout_of(as_design(design))
    if layout.site is not None:
        raise IbdError(
            "This design has sites, and each is randomized afresh; give the design of one site, "
            "and name them all in sites."
        )
    if seed is None:
        seed = int(seeded(None).integers(10**6))
    random = seeded(seed)
    if serpentine and layout.is_served:
        raise IbdError("Samples are numbered as they are served; leave out serpentine.")
    format_ = 3 if needs_format_3(layout) else 2
    width = _width(width, layout)
    serpentine = serpentine and width is None  # a field is always walked there and back
    if layout.field_width is None:
        layout = with_period(layout)
    if format_ == 2 and not serpentine:
        layout = as_serving(layout)
    if width is not None:
        require_a_field(layout, family)
    site_names = [1] if sites is None else _some_names(sites, "sites", _MOST_SITES)
    measured = _some_names(_as_list(responses), "responses", _MOST_RESPONSES)
    one_of(family, "family", ("normal", "ranks", "best-worst"))
    measured = [response_heading(name, family) for name in measured]
    family = family_of(measured[0])  # a heading can ask for ranks by itself
    if family != "normal":
        _require_plain_blocks(layout, format_)
    _require_size(layout.plots, len(site_names), len(measured))
    named = None if checks is None else at_most(_as_list(checks), "checks", MOST_NAMES)
    treatments, greek = _two_alphabets(treatments, layout)
    allocation = _allocation(layout, treatments, factors, named)
    factor_names = list(allocation.labels.columns[1:])

    arrangement = _arrangement(layout, format_)
    places = _plots(layout, arrangement, allocation, len(site_names), random)
    if serpentine and not isinstance(arrangement, FittedToItsField):
        places = in_serpentine_order(places, arrangement.lines())
    if sites is not None or format_ == 3:
        refuse_clashes(factor_names, format_)
    if family != "normal":
        places = _numbered_across_sites(places)
    table = places.drop(columns=[SITE, _PLANNED, _LABEL])
    table = table.join(allocation.labels.iloc[places[_LABEL]].reset_index(drop=True))
    if greek is not None:
        table["greek"] = [greek[number - 1] for number in table["greek"]]
    if sites is not None:
        table.insert(0, SITE, pd.Series(site_names).array.take(places[SITE].to_numpy()))
    table.insert(0, "plot", np.arange(1, len(table) + 1))
    roles = arrangement.roles(table)
    if len(site_names) > 1:
        roles["site"] = SITE
    randomized = coded_layout(table, Roles.of(**roles))
    prove_same_design(layout, randomized, places[_PLANNED].to_numpy(), len(site_names))

    if named is None:
        named = allocation.labels["treatment"][layout.is_check].tolist()
    marked = _in_book_order(named, randomized)
    randomized = replace(arrangement.completed(randomized, table), checks=marked)
    extras = extra_columns(table, layout, marked, codes, random)
    is_plain = sites is None and width is None and measured == ["response"]
    if format_ == 2 and is_plain and extras.columns.empty:
        book = table.assign(response=np.nan)
    else:
        own = [name for name in extras if name not in FORMAT_2]
        refuse_clashes([*factor_names, *own, *measured], format_ if width is None else 4)
        book = with_responses(table.join(extras), measured, format_)
    if width is not None:
        book = with_places(book, width)
    if family != "normal":
        roles = replace(Roles.of(**roles), site=(), family=family).keywords()
    elif "position" in as_names(roles.get("shared")):
        roles = with_own_tastes(Roles.of(**roles), table).keywords()
    return FieldBook(
        Table(book),
        {"response": measured[0], **roles},
        seed,
        tuple(factor_names),
        design_of(randomized),
        table[factor_names].copy(),
        (*scarce_checks(randomized), *lost_order(layout), *kept_order(layout)),
    )


def _width(given: int | None, layout: Layout) -> int | None:
    if given is None:
        return layout.field_width
    width = whole_number(given, "The width", 1, MAX_WIDTH)
    if width > layout.plots:
        raise IbdError(f"There are only {layout.plots:,} plots, so the width can be no more.")
    if layout.field_width not in (None, width):
        raise IbdError(
            f"This design was made for a field {layout.field_width:,} plots wide; leave out width, "
            "or make another."
        )
    return width


def _arrangement(layout: Layout, format_: int) -> Arrangement:
    if layout.field_width is not None:
        return FittedToItsField(layout)
    return UnitsInUnits(layout) if format_ == 3 else PlotsInBlocks(layout)


def _allocation(
    layout: Layout, treatments: object, factors: object, checks: Sequence[Hashable] | None
) -> Allocation:
    if needs_format_3(layout) and len(layout.factors) > 1:
        if treatments is not None or factors is not None:
            raise IbdError(
                f"The design has its own factors, {quoted(layout.roles.treatment)}; name their "
                "levels when you make it, and leave out treatments and factors here."
            )
        return own_factors(layout)
    if factors is None:
        return named_treatments(design_of(layout), treatments, checks)
    if treatments is not None:
        raise IbdError("Give either treatment names or factors, not both.")
    return factorial_treatments(design_of(layout), factor_levels(factors, _MOST_FACTORS), checks)


def _plots(
    layout: Layout,
    arrangement: Arrangement,
    allocation: Allocation,
    sites: int,
    random: np.random.Generator,
) -> pd.DataFrame:
    """The plots of every site in order, in numbers alone."""
    tables = []
    labels = []
    for _ in range(sites):
        labels.append(allocation.draw(random)[layout.treatment.codes])
        tables.append(arrangement.shuffled(random))
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, SITE, np.repeat(np.arange(sites), layout.plots))
    keys = list(table.columns)
    table[_PLANNED] = np.tile(layout.treatment.codes, sites)
    table[_LABEL] = np.concatenate(labels)
    table = table.sort_values(keys, ignore_index=True)
    if "position" in keys and not layout.is_served:
        table["position"] = table.groupby([SITE, *arrangement.blocks()]).cumcount() + 1
    return table


def _numbered_across_sites(places: pd.DataFrame) -> pd.DataFrame:
    """Rankings are analysed all together, with the site as a class of the blocks."""
    names = places.columns.intersection(["replicate", "block"])
    return places.assign(**{n: places[n] + places[SITE] * places[n].max() for n in names})


def _as_list(names: Names) -> Iterable[Hashable]:
    """As `as_names`, but without making a list of what may be endless."""
    return names if is_listed(names) else as_names(names)


def _some_names(given: object, what: str, most: int) -> list[Hashable]:
    names = level_names(given, what, 1, most)
    if not names:
        raise IbdError(f"Name at least one of the {what}.")
    return names


def _require_plain_blocks(layout: Layout, format_: int) -> None:
    is_crossed = len(layout.blocks) > 1 and not layout.is_served
    if format_ == 3 or is_crossed or layout.incidence.nnz < layout.plots:
        raise IbdError(
            "Ranks and choices need plain blocks that hold no treatment twice, as those of "
            "serving_order do."
        )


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


def _two_alphabets(given: object, layout: Layout) -> tuple[Any, list[Hashable] | None]:
    """The names of the treatments and, for a Graeco-Latin square, of its Greek letters."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        return given, None
    if len(layout.blocks) != 3 or needs_format_3(layout) or not all(map(is_listed, given)):
        return given, None
    greek = level_names(given[1], "Greek letters")
    width = layout.blocks[2].width
    if len(greek) != width or layout.replicate is not None:
        raise IbdError(
            f"A second list names the {width} Greek letters of a single Graeco-Latin square, and "
            f"{len(greek)} were given."
        )
    return given[0], greek
