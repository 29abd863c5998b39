"""How the plots are taken to vary. Each control shows only for a table that it applies to."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from ...core.phrases import listed
from ...core.roles import Roles
from ...core.shorthand import on_the_field
from ..parts.form import Form, Slot
from ..work.study import Study

_FEWEST_PLOTS = 30  # in a field; with fewer, a trend is seldom worth its parameters


def variation_form(study: Study, form: Form) -> None:
    roles = study.roles
    _trend_toggle(study, form)
    if roles.site:
        scopes = {"sites like these": False, "these sites only": True}
        tip = "For these sites only, treatments are tested against the error within sites"
        form.menu(study.slot("roles", "fixed_sites"), "Answer for", tip, scopes)
    if roles.takes_better and (roles.site or roles.variances):
        columns: list[tuple[Hashable, ...]] = [roles.site, roles.variances]
        own = {f"one for each {' × '.join(map(str, each))}": each for each in columns if each}
        tip = "With a variance each, the noisy ones count for less"
        form.menu(study.slot("roles", "variances"), "Error", tip, {"one for all": ()} | own)
    if roles.is_counted and study.has_fit and not _is_yes_or_no(study):
        slot = study.slot("roles", "overdispersion")
        chosen = "plots" if study.facts.model.variation.has_plot_effects else "constant"
        models = {"each by its own effect": "plots", "by one dispersion": "constant"}
        tip = "How counts vary beyond chance. An effect for each plot is safer for patchy counts"
        form.menu(replace(slot, value=chosen), "Plots vary", tip, models)


def _is_yes_or_no(study: Study) -> bool:
    sizes = study.facts.model.observed.sizes
    return study.roles.family == "proportions" and sizes is not None and sizes.max() == 1


def _trend_toggle(study: Study, form: Form) -> None:
    roles = study.choices.roles
    coordinates = study.roles.spatial
    if not coordinates and study.has_fit and study.facts.layout.plots >= _FEWEST_PLOTS:
        is_asked = any(caution.key == "trend" for caution in study.open_cautions)
        coordinates = () if is_asked or study.origin.design else study.facts.coordinates
    if not coordinates:
        return

    def choose(is_on: bool) -> None:
        study.choose(roles=on_the_field(roles, coordinates) if is_on else _off_the_field(study))

    tip = f"Fit the soil's trend along {listed(coordinates)}"
    form.toggle(Slot("trend", bool(study.roles.spatial), choose), "Allow for the trend", tip)


def _off_the_field(study: Study) -> Roles:
    """The trend took the place of any blocks that were its rows and columns, and they come back."""
    roles = study.choices.roles
    earlier = [choices.roles for origin, choices in study.history.past if origin is study.origin]
    for before in (*reversed(earlier), study.interpretation.roles):
        blocks = {name: getattr(before, name) for name in ("block", "replicate", "shared")}
        restored = replace(roles, spatial=(), **blocks)
        if (
            not before.spatial
            and on_the_field(restored, roles.spatial).consistent() == roles.consistent()
        ):
            return restored
    return replace(roles, spatial=())
