"""How the plots vary, beyond what the layout says."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from ..core.factor import Factor, combine, encode
from ..core.roles import Roles
from ..designs.layout import Layout
from ..engine.field import Field
from .coordinates import field_of


@dataclass(frozen=True, eq=False)
class Variation:
    """The parts of a model that `spatial`, `variances`, `overdispersion` and `fixed_sites` give."""

    field: Field | None = None
    groups: Factor | None = None  # each of its levels has an error variance
    has_plot_effects: bool = False  # on the link scale of counts
    fixed_sites: bool = False
    notes: tuple[str, ...] = ()

    @property
    def of_the_layout(self) -> Variation:
        """What ordinary least squares can allow for."""
        return Variation(fixed_sites=self.fixed_sites)


PLAIN = Variation()


def variation_of(data: pd.DataFrame, layout: Layout, roles: Roles) -> Variation:
    """`data` has the analysed rows."""
    field, notes = field_of(data, layout, roles) if roles.spatial else (None, [])
    groups = combine([encode(data[name]) for name in roles.variances]) if roles.variances else None
    plots = layout.plot_unit
    # Readings are added up, so they alone leave the released model in place.
    larger = [u for u in layout.errors if not (plots and (u is plots or u.lies_in(plots)))]
    is_beyond_one_error = bool(larger or field or groups)
    is_chosen = roles.overdispersion == "plots"
    has_plot_effects = is_chosen or (roles.overdispersion is None and is_beyond_one_error)
    return Variation(
        field, groups, roles.is_counted and has_plot_effects, roles.fixed_sites, tuple(notes)
    )
