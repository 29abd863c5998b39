"""From a design to a randomized field book."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.checks import seeded, whole_number
from ...core.columns import Names, as_names, is_listed
from ...core.errors import IbdError
from ...core.factor import combine, encode
from ...core.interactions import model_terms
from ...core.phrases import quoted
from ...core.result import Result, Table
from ...core.roles import Roles
from ..design import Design, as_design, design_of, layout_of
from ..layout import Layout, read_layout
from ..schemes.components import treatment_parts
from .allocation import factorial_treatments, level_names, named_treatments
from .columns import FORMAT_1, FORMAT_2, SITE
from .counting import prove_same_design
from .extras import extra_columns, in_format_2, refuse_clashes
from .places import in_serpentine_order, shuffled_places

_MOST_SITES = 500


@dataclass(frozen=True, eq=False, repr=False)
class FieldBook(Result):
    table: Table
    roles: dict[str, Any]  # keywords for `analyze`, once the responses are in
    seed: int
    factors: tuple[str, ...]
    design: Design  # the randomized design, with the user's treatment names
    _factor_levels: pd.DataFrame  # each plot's level of each factor

    _editable = ("table",)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What this plan will not be able to estimate."""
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
    replication, a serving order and classes of blocks are kept.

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
        The treatments to mark as checks; by default those that the design has.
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
    design = as_design(design)
    layout = layout_of(design)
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
    tables = []
    for site in [None] if sites is None else _some_names(sites, "sites"):
        table, roles, labels = _one_site(design, treatments, factors, random)
        if serpentine:
            lanes = [*as_names(roles.get("replicate")), as_names(roles["block"])[0]]
            table = in_serpentine_order(table, lanes)
        factor_names = list(labels.columns[1:])
        if site is not None:
            refuse_clashes(factor_names)
            table.insert(0, SITE, site)
        tables.append(table)
    table = pd.concat(tables, ignore_index=True)
    roles |= {"site": SITE} if len(tables) > 1 else {}
    table.insert(0, "plot", np.arange(1, len(table) + 1))
    randomized = read_layout(table, Roles.of(treatment="treatment", **roles))
    marked = _checks(layout, randomized, labels["treatment"].tolist(), checks)
    randomized = replace(randomized, checks=marked, is_served=layout.is_served)
    measured = _some_names(as_names(responses), "responses")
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
    )


def _one_site(
    design: Design, treatments: object, factors: object, random: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, Any], pd.DataFrame]:
    """The plots in order, the roles of their columns, and what each treatment is now called."""
    layout = layout_of(design)
    treatments, greek = _two_alphabets(treatments, layout)
    if factors is None:
        labels = named_treatments(design, treatments, random)
    elif treatments is None:
        labels = factorial_treatments(design, _factor_levels(factors), random)
    else:
        raise IbdError("Give either treatment names or factors, not both.")
    places, roles = shuffled_places(layout, random)
    table = places.join(labels.iloc[layout.treatment.codes].reset_index(drop=True))
    table = table.sort_values(list(places.columns), ignore_index=True)
    if "position" in table:
        table["position"] = table.groupby([c for c in places if c != "position"]).cumcount() + 1
    if greek is not None:
        table["greek"] = [greek[number - 1] for number in table["greek"]]
    randomized = layout_of(Design.from_frame(table, **roles))
    prove_same_design(layout, randomized, labels["treatment"].tolist())
    return table, roles, labels


def _some_names(given: object, what: str) -> list[Hashable]:
    if not is_listed(given):
        return list(range(1, whole_number(given, f"The number of {what}", 1, _MOST_SITES) + 1))
    if not (names := level_names(given, what)):
        raise IbdError(f"Name at least one of the {what}.")
    return names


def _checks(
    design: Layout, book: Layout, names: list[Hashable], given: Names | None
) -> tuple[Hashable, ...]:
    if given is None:
        given = [names[design.treatment.position(check)] for check in design.checks]
    places = sorted({book.treatment.position(name) for name in as_names(given)})
    return tuple(book.treatment.levels[places].tolist())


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
    levels = {str(name): level_names(given, f"levels of {name}") for name, given in factors.items()}
    if taken := FORMAT_1 & {name.casefold() for name in levels}:
        raise IbdError(f"The field book has its own column '{taken.pop()}'; rename that factor.")
    return levels
