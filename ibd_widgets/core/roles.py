"""Which column of a table plays which part."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .checks import one_of
from .columns import as_names, is_listed, require_roles
from .errors import IbdError
from .formula import Columns, columns_of, formula_terms, in_formula

FAMILIES = ("normal", "counts", "proportions", "ranks", "best-worst")
TRANSFORMS = (None, "log", "sqrt", "logit")
_BETTER_IN = {"ranks": "lower", "best-worst": "higher"}
SHORTHAND = ("block", "replicate", "shared", "whole_plot", "subsamples")
OVERDISPERSIONS = (None, "constant", "plots")
# They say what kind of thing the response is.
OF_THE_KIND = ("family", "transform", "trials", "overdispersion")
# Or only columns that have another role too.
_NAME_NO_COLUMN = (
    *("shared", "whole_plot", "carry_over", "units", "spatial", "variances"),
    *("family", "transform", "better", "overdispersion"),
)


@dataclass(frozen=True)
class Roles:
    """Which column plays which part: the keywords of `analyze`, which explains each field.

    A role that takes several columns is always a tuple here. The units are given either as a
    formula, or in the `SHORTHAND` for one.
    """

    response: Hashable | None = None
    treatment: tuple[Hashable, ...] = ()
    block: tuple[Hashable, ...] = ()
    replicate: Hashable | None = None
    shared: tuple[Hashable, ...] = ()
    covariates: tuple[Hashable, ...] = ()
    correlation_effects: bool = False
    site: tuple[Hashable, ...] = ()
    whole_plot: tuple[Hashable, ...] = ()
    subsamples: bool | Hashable = False  # or the column that names the plots
    carry_over: Hashable | None = None
    units: str | None = None
    family: str = "normal"
    transform: str | None = None
    trials: Hashable | None = None
    better: str | None = None
    spatial: tuple[Hashable, ...] = ()
    variances: tuple[Hashable, ...] = ()
    overdispersion: str | None = None
    fixed_sites: bool = False

    @classmethod
    def of(cls, **keywords: object) -> Roles:
        """From a user's keywords, in which one name may stand for a list of one."""
        defaults = asdict(cls())
        given: dict[str, Any] = {}
        for role, value in keywords.items():
            one_of(role, "A role", defaults)
            if isinstance(defaults[role], tuple):
                given[role] = tuple(as_names(value))
            else:
                given[role] = value
        given["correlation_effects"] = bool(given.get("correlation_effects"))
        one_of(given.get("fixed_sites") or False, "fixed_sites", (False, True))
        given["fixed_sites"] = bool(given.get("fixed_sites"))
        if given.get("subsamples") is None or isinstance(given["subsamples"], np.bool_):
            given["subsamples"] = bool(given.get("subsamples"))
        if is_listed(given.get("replicate")):
            names = as_names(given["replicate"])
            if len(names) > 1:
                raise IbdError("Choose one replicate column; name any others as block columns.")
            given["replicate"] = next(iter(names), None)
        if isinstance(given.get("units"), str) and not given["units"].strip():
            given["units"] = None
        return cls(**given)

    def keywords(self) -> dict[str, Any]:
        """The roles that are in use, as a user would write them."""
        written: dict[str, Any] = {}
        for role in fields(self):
            value = getattr(self, role.name)
            if isinstance(value, tuple) and value:
                written[role.name] = value[0] if len(value) == 1 else list(value)
            elif not isinstance(value, tuple) and not _is_default(value, role.default):
                written[role.name] = value
        return written

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The columns that place a plot in the layout, from the outermost in."""
        return columns_of([self.site, self.unit_columns, self.treatment])

    @property
    def unit_columns(self) -> Columns:
        """The columns that name blocks or other units. A formula may also name treatments."""
        if self.units is None:
            return (*as_names(self.replicate), *self.block)
        return columns_of(formula_terms(self.units))

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """Every column that has a role."""
        own = self._exclusive_columns
        further = dict.fromkeys((*self.spatial, *self.variances))
        return (*own, *(name for name in further if name not in own))

    @property
    def _exclusive_columns(self) -> tuple[Hashable, ...]:
        """Those that can have no other role, as a coordinate can."""
        return (
            *as_names(self.response),
            *as_names(self.trials),
            *self.labels,
            *self.covariates,
            *self.plot_column,
        )

    @property
    def plot_column(self) -> tuple[Hashable, ...]:
        """The column that names the plots of the subsamples, as a tuple of one or none."""
        return () if isinstance(self.subsamples, bool) else (self.subsamples,)

    @property
    def of_the_layout(self) -> Roles:
        """The roles that say where treatments go, and not how a response is modelled."""
        return replace(
            self,
            response=None,
            covariates=(),
            correlation_effects=False,
            subsamples=False,
            carry_over=None,
            family="normal",
            transform=None,
            trials=None,
            better=None,
            spatial=(),
            variances=(),
            overdispersion=None,
            fixed_sites=False,
        )

    @property
    def with_one_variance(self) -> Roles:
        """The model that the layout itself implies."""
        return replace(self, spatial=(), variances=(), fixed_sites=False)

    @property
    def of_the_plots(self) -> Roles:
        """For a table in which the readings of each plot have become one row."""
        return replace(self, subsamples=False)

    def overridden(self, **keywords: object) -> Roles:
        """These roles, with the user's in their place. A column that those take loses its role."""
        chosen = Roles.of(**keywords)
        kept: dict[str, Any] = {}
        for role, value in self.keywords().items():
            free = [name for name in as_names(value) if name not in chosen._exclusive_columns]
            if role in keywords or chosen._rules_out(role):
                continue
            if role in _NAME_NO_COLUMN or isinstance(value, bool) or free == as_names(value):
                kept[role] = value
            elif free:
                kept[role] = free
        merged = Roles.of(**kept, **keywords)
        # Only what the user did not ask for gives way to what they did.
        return Roles.of(**merged.consistent().keywords() | keywords)

    def _rules_out(self, role: str) -> bool:
        """Whether these roles already say, in another way, what that role would say."""
        if role in OF_THE_KIND:
            return self.family != "normal" or self.transform is not None
        if self.units is not None:
            return role in SHORTHAND
        return role == "units" and any(name in SHORTHAND for name in self.keywords())

    def consistent(self) -> Roles:
        """Without any role that depends on one that is absent, as `shared` does on `replicate`."""
        if self.trials is not None and not self.takes_trials:
            return replace(self, trials=None).consistent()
        if self.better is not None and not self.takes_better:
            return replace(self, better=None).consistent()
        if self.overdispersion is not None and not self.is_counted:
            return replace(self, overdispersion=None).consistent()
        if self.fixed_sites and not self.site:
            return replace(self, fixed_sites=False).consistent()
        if (self.spatial or self.variances) and self.family in _BETTER_IN:
            return replace(self, spatial=(), variances=()).consistent()
        if self.units is not None:
            is_named = self.carry_over is None or in_formula(self.carry_over) in self.units
            return self if is_named else replace(self, carry_over=None)
        shareable = () if self.replicate is None else self.block
        whole = tuple(name for name in self.whole_plot if name in self.treatment)
        return replace(
            self,
            shared=tuple(name for name in self.shared if name in shareable),
            whole_plot=whole if len(self.treatment) > 1 else (),
            carry_over=self.carry_over if self.carry_over in self.block[1:] else None,
        )

    def check(self, data: pd.DataFrame) -> None:
        """Each column exists and has one role, and the roles make a layout."""
        if not self.treatment:
            raise IbdError("Choose a treatment column.")
        mixed = [role for role in self.keywords() if role in SHORTHAND]
        if self.units is not None and mixed:
            raise IbdError(
                f"{mixed[0]} is shorthand for part of units, so the two cannot be mixed; put its "
                "column in the formula."
            )
        if isinstance(self.trials, Real) and self.trials not in data.columns:
            raise IbdError(
                f"trials names a column, so if every count is out of {self.trials}, add a column "
                "that holds that number and give its name."
            )
        named_by_formula = () if self.units is None else self.unit_columns
        spoken_of = {
            "the response": [] if self.response is None else [self.response],
            "the number of trials": as_names(self.trials),
            "the treatment": self.treatment,
            "a block": self.block,
            "the replicate": as_names(self.replicate),
            "a covariate": self.covariates,
            "the site": self.site,
            "the column of plots": self.plot_column,
            "a unit": [x for x in named_by_formula if x not in (*self.treatment, *self.site)],
        }
        require_roles(data, spoken_of)
        self._check_shorthand()
        self._check_scale()
        self._check_variation(data)
        if self.carry_over is not None and self.carry_over not in self.possible_periods:
            raise IbdError(
                "carry_over names the block column that gives the order within the first, as in "
                'block=["taster", "position"], carry_over="position".'
            )

    @property
    def possible_periods(self) -> Columns:
        """The columns that could give the order in which a subject takes the treatments."""
        if self.units is None:
            return self.block[1:]
        return tuple(name for name in self.unit_columns if name not in self.treatment)

    @property
    def takes_better(self) -> bool:
        """Ranks and choices say themselves which way is better."""
        return self.family not in _BETTER_IN

    @property
    def sign(self) -> int:
        """What to multiply a mean by, so that the best is the greatest."""
        return -1 if self.better == "lower" and self.takes_better else 1

    @property
    def is_counted(self) -> bool:
        return self.family in ("counts", "proportions")

    def as_kind(self, family: str, transform: str | None = None) -> Roles:
        """With the response newly taken as this kind. Counts get the model that is safer."""
        changed = replace(self, family=family, transform=transform)
        return replace(changed, overdispersion="plots" if changed.is_counted else None)

    @property
    def takes_trials(self) -> bool:
        return self.family == "proportions" or self.transform == "logit"

    def _check_scale(self) -> None:
        one_of(self.family, "family", FAMILIES)
        one_of(self.transform, "transform", TRANSFORMS)
        one_of(self.better, "better", (None, "higher", "lower"))
        if not self.takes_better and self.better not in (None, _BETTER_IN[self.family]):
            raise IbdError(
                f'In family="{self.family}" 1 is always the best, so leave out better; if 1 is '
                "your worst, turn the column round first."
            )
        if self.family != "normal" and self.transform is not None:
            raise IbdError("A family has a scale of its own; give family or transform, not both.")
        if self.family == "proportions" and self.trials is None:
            raise IbdError(
                "Proportions need trials: the column that says how many each count is out of."
            )
        if self.trials is not None and not self.takes_trials:
            raise IbdError('trials goes with family="proportions" or transform="logit".')

    def _check_variation(self, data: pd.DataFrame) -> None:
        one_of(self.overdispersion, "overdispersion", OVERDISPERSIONS)
        if self.overdispersion is not None and not self.is_counted:
            raise IbdError('overdispersion goes with family="counts" or "proportions".')
        if self.fixed_sites and not self.site:
            raise IbdError("fixed_sites is for a series of trials, so name the site column too.")
        if self.spatial and len(self.spatial) != 2:
            raise IbdError(
                'spatial takes the two columns that say where each plot lay, as in ["row", "col"].'
            )
        response = {"the response": as_names(self.response)}
        require_roles(data, response | {"a coordinate": self.spatial})
        require_roles(data, response | {"the column for variances": self.variances})
        if (self.spatial or self.variances) and self.family in _BETTER_IN:
            raise IbdError(
                "Ranks and choices have no error variance and no place in a field, so leave out "
                "spatial and variances."
            )

    def _check_shorthand(self) -> None:
        if self.replicate is not None and not self.block:
            raise IbdError(
                f"A replicate holds blocks; if '{self.replicate}' is the only grouping of the "
                "plots, give it as the block."
            )
        if strays := [name for name in self.shared if name not in self.block]:
            raise IbdError(f"Only block columns can be shared, and '{strays[0]}' is not one.")
        if self.shared and self.replicate is None:
            raise IbdError(
                "Blocks are shared between replicates, so name the replicate column too."
            )
        if strays := [name for name in self.whole_plot if name not in self.treatment]:
            raise IbdError(
                f"whole_plot names treatment columns, so add '{strays[0]}' to treatment."
            )
        if self.whole_plot and set(self.whole_plot) == set(self.treatment):
            raise IbdError(
                "A split plot needs a treatment column that varies within whole plots; if rows are "
                "readings of one plot, give subsamples=True instead."
            )


def better_by_response(
    better: object, responses: Iterable[Hashable], columns: Iterable[Hashable]
) -> dict[Hashable, Any]:
    """From one word for all the responses, or a mapping from some of the table's columns."""
    if not isinstance(better, Mapping):
        return dict.fromkeys(responses, better)
    known = list(columns)
    for name, way in better.items():
        if name not in known:
            raise IbdError(f"better names '{name}', but the table has no such column.")
        one_of(way, "better", (None, "higher", "lower"))
    return dict(better)


def _is_default(value: object, default: object) -> bool:
    """By identity, since a column called 0 would equal the default False."""
    return value is default or (isinstance(value, str) and value == default)
