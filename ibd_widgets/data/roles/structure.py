"""What each column was in an experiment, in the terms of someone who ran it.

The guesser lists structures, and the Explorer shows one as trays of columns. Either way it becomes
the keywords of `analyze` here.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields, replace

import pandas as pd

from ...core.columns import as_names
from ...core.formula import Columns, columns_of, formula_terms, in_formula
from ...core.roles import Roles


@dataclass(frozen=True)
class Structure:
    """The part that each column plays in an experiment's layout.

    Each field holds headings, and the fields run from the largest units to the smallest. Unlike
    `Roles`, it may be half made, as it is while the user moves columns between trays.
    """

    sites: Columns = ()
    replicates: Columns = ()  # each holds the next, and the last holds the blocks
    blocks: Columns = ()  # they cross one another
    shared: Columns = ()  # blocks that run through every replicate
    sessions: Columns = ()  # in each of which a block has the treatments again
    plots: Columns = ()  # they name animals or plots that have several rows
    large: Columns = ()  # factors applied together to large plots
    strips: Columns = ()  # factors applied to strips that cross
    medium: Columns = ()  # factors applied to parts of those
    small: Columns = ()  # factors applied to plots
    readings: Columns = ()  # they number the readings of a plot

    @property
    def treatment(self) -> Columns:
        return (*self.large, *self.strips, *self.medium, *self.small)

    @property
    def groups(self) -> Columns:
        """The columns whose combinations are the smallest blocks."""
        return (*self.sites, *self.replicates, *self.blocks, *self.shared)

    @property
    def columns(self) -> Columns:
        return columns_of(getattr(self, part) for part in PARTS)

    def adding(self, part: str, *names: Hashable) -> Structure:
        """With these columns at the end of one part, and in no other."""
        rest = self.without(*names)
        return replace(rest, **{part: (*getattr(rest, part), *names)})

    def without(self, *names: Hashable) -> Structure:
        return Structure(*(tuple(n for n in getattr(self, p) if n not in names) for p in PARTS))

    def roles(self, data: pd.DataFrame) -> Roles:
        """In the shorthand if that can say it, since its rows have plainer names."""
        treatment = tuple(name for name in dict.fromkeys(data.columns) if name in self.treatment)
        roles = Roles(treatment=treatment, site=self.sites)
        tidy = self._tidied()
        if tidy._needs_a_formula(data):
            return replace(roles, units=tidy._formula() or None)
        return replace(
            roles,
            block=(*tidy.blocks, *tidy.shared),
            replicate=next(iter(tidy.replicates), None),
            shared=tidy.shared,
            whole_plot=tidy.large if tidy.small else (),
            subsamples=bool(tidy.readings or (tidy.large and not tidy.small)),
        )

    def _tidied(self) -> Structure:
        """A structure that is half made, or says the same in a longer way, as the nearest one."""
        tidy = self
        if not tidy.replicates:
            tidy = tidy.adding("blocks", *tidy.shared)
        if not tidy.blocks and not tidy.shared:
            tidy = tidy.adding("blocks", *(tidy.replicates[-1:] or tidy.sessions))
        if len(tidy.strips) == 1:
            tidy = tidy.adding("medium" if tidy.large else "large", *tidy.strips)
        if not tidy.large and not tidy.strips:
            tidy = tidy.adding("large", *tidy.medium)
        if not tidy.blocks and not tidy.shared and not tidy.plots:
            # With nothing to say where a large plot lies, its factor would be its only name.
            tidy = tidy.adding("small", *tidy.treatment).without(*tidy.readings)
        return tidy

    def _needs_a_formula(self, data: pd.DataFrame) -> bool:
        if self.sessions or self.plots or self.strips or self.medium or len(self.replicates) > 1:
            return True
        outer = (*self.sites, *self.replicates)
        if self.readings and _repeats(data, self.columns):
            return True  # the readings were themselves read several times
        # The shorthand would confound a factor with the animals that it was given to.
        return any(
            _count(data, (*outer, block, factor)) == _count(data, (*outer, block))
            for block in self.blocks
            for factor in self.treatment
        )

    def _formula(self) -> str:
        blocks = "/".join([*map(in_formula, self.replicates), *_level(self.blocks, " + ")])
        if self.shared:
            blocks = f"({' + '.join([blocks, *map(in_formula, self.shared)])})"
        if self.sessions:
            each = [*_level(self.sessions, ":"), *_level(self.treatment, ":")]
            levels = [blocks, f"({' + '.join(each)})"]
        else:
            levels = [blocks, *map(in_formula, self.plots), *_level(self.large, ":")]
            levels += [*_level(self.strips, "*"), *_level(self.medium, ":")]
            if self.readings:
                levels += [*_level(self.small, ":"), *map(in_formula, self.readings)]
        return "/".join(filter(None, levels))


PARTS = tuple(part.name for part in fields(Structure))


def _level(names: Columns, sign: str) -> list[str]:
    """One step of a nested formula, or none."""
    if not names:
        return []
    text = sign.join(map(in_formula, names))
    needs_brackets = len(names) > 1 and sign != ":"
    return [f"({text})" if needs_brackets else text]


def _count(data: pd.DataFrame, names: Iterable[Hashable]) -> int:
    return int((~data.loc[:, data.columns.isin(list(names))].duplicated()).sum())


def _repeats(data: pd.DataFrame, names: Columns) -> bool:
    return 2 * _count(data, names) <= len(data)


def structure_of(roles: Roles) -> Structure:
    """The nearest structure. A formula can say more than a structure can."""
    found = Structure(sites=roles.site, small=roles.treatment)
    if roles.units is not None:
        return _from_terms(found, formula_terms(roles.units))
    found = found.adding("replicates", *as_names(roles.replicate)).adding("blocks", *roles.block)
    found = found.adding("shared", *roles.shared).adding("large", *roles.whole_plot)
    if roles.subsamples is True:
        return found.adding("medium" if found.large else "large", *found.small)
    return found.adding("plots", *roles.plot_column)


def _from_terms(found: Structure, terms: tuple[Columns, ...]) -> Structure:
    factors = set(found.treatment)
    blocking = [term for term in terms if not factors & set(term)]
    treated = [term for term in terms if factors & set(term)]
    names = columns_of(blocking)

    def holds(outer: Hashable, inner: Hashable) -> bool:
        return outer != inner and all(outer in term for term in blocking if inner in term)

    if treated:
        found = found.adding("sessions", *(n for n in names if n not in columns_of(treated)))
        names = tuple(name for name in names if name not in found.sessions)
    outer = [name for name in names if any(holds(name, other) for other in names)]
    for name in names:
        if name in outer:
            found = found.adding("replicates", name)
        elif outer and not holds(outer[0], name):
            found = found.adding("shared", name)
        else:
            found = found.adding("blocks", name)
    found = found.adding("readings", *(n for n in columns_of(treated) if n not in found.columns))
    return found if found.sessions else _with_splits(found, treated)


def _with_splits(found: Structure, treated: list[Columns]) -> Structure:
    """Move factors out of `small`, from the largest of the treated units inwards."""
    while not found.medium:
        unplaced = ([name for name in term if name in found.small] for term in treated)
        steps = [step for step in unplaced if step]
        if not steps:
            break
        largest = [step for step in steps if not any(set(other) < set(step) for other in steps)]
        applied = columns_of(map(tuple, largest))
        if len(largest) == 1 and found.readings and len(applied) == len(found.small):
            break  # these units are the plots themselves, which hold the readings
        if len(applied) > len(largest[0]):
            found = found.adding("strips", *applied)
        elif found.large or found.strips:
            found = found.adding("medium", *applied)
        else:
            found = found.adding("large", *applied)
    return found
