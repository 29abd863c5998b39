"""A structure in words, and why each column has its part in it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ...core.formula import Columns
from ...core.phrases import listed, quoted, rows_named
from .structure import Structure
from .survey import Survey

_MOST_SLIPS = 3  # more than these were probably meant

_PARTS = {
    "sites": "the sites",
    "replicates": "the replicates, which hold the blocks",
    "blocks": "the blocks",
    "shared": "blocks that run through every replicate",
    "sessions": "the sessions",
    "plots": "units that have several rows, and one level of a treatment factor",
    "readings": "the readings of a plot",
}
_SPLITS = ("large", "strips", "medium", "readings")  # the clauses about units within blocks


def _clauses(found: Structure) -> dict[str, str]:
    """One for each thing in which two structures can differ; empty if this one lacks it."""
    blocks = f"{listed(found.blocks)} as blocks" if found.blocks else "no blocks"
    if found.replicates:
        blocks += f" within {listed(found.replicates)}"
    if found.shared:
        blocks = f"{listed(found.shared)} running through every {listed(found.replicates)}"
    return {
        "treatment": f"comparing {listed(sorted(map(str, found.treatment)))}",
        "sites": f"{listed(found.sites)} as sites" if found.sites else "",
        "blocks": blocks,
        "sessions": f"{listed(found.sessions)} as sessions" if found.sessions else "",
        "plots": f"several rows for each {listed(found.plots)}" if found.plots else "",
        "large": f"{listed(found.large)} on large plots" if is_split(found) and found.large else "",
        "strips": f"{listed(found.strips)} in strips" if found.strips else "",
        "medium": f"{listed(found.medium)} on parts of them"
        if found.medium and found.small
        else "",
        "readings": "several readings of each plot" if has_readings(found) else "",
    }


def is_split(found: Structure) -> bool:
    return bool(found.strips or (found.large and (found.small or found.medium)))


def has_readings(found: Structure) -> bool:
    return bool(found.readings or not (found.small or found.strips))


def titles(structures: Sequence[Structure]) -> list[str]:
    """What tells each from the first, or the first from the others. Headings keep their case."""
    clauses = [_clauses(each) for each in structures]
    usual = clauses[0]
    varying = [topic for topic in usual if any(own[topic] != usual[topic] for own in clauses)]

    def title(own: dict[str, str]) -> str:
        topics = [topic for topic in varying if own[topic]]
        # The treatments and the blocks are worth a mention only in those that change them.
        news = [t for t in topics if t not in ("treatment", "blocks") or own[t] != usual[t]]
        if news:
            return "; ".join(own[topic] for topic in news)
        others_are_split = any(topic in varying for topic in _SPLITS)
        if others_are_split and not any(own[topic] for topic in _SPLITS):
            return "every plot drawn separately"
        return "; ".join(own[topic] for topic in topics) or "one experiment"

    return [title(own) for own in clauses]


def description(found: Structure) -> str:
    """How the experiment was done, if this is its structure."""
    sentences = list(_splitting(found)) if is_split(found) else [_allocation(found)]
    if found.replicates and found.blocks:
        sentences.append(f"Each {found.replicates[-1]} has blocks of its own.")
    if has_readings(found):
        each = f"once for each {listed(found.readings)}" if found.readings else "several times"
        sentences.append(f"Each plot was read {each}.")
    if found.sites:
        sentences.append(f"The trial was repeated for each {listed(found.sites)}.")
    return " ".join(sentences)


def _allocation(found: Structure) -> str:
    factors = found.treatment
    blocks = (*found.blocks, *found.shared)
    levels = f"{'combinations' if len(factors) > 1 else 'levels'} of {listed(factors)}"
    if found.sessions:
        return f"Each {listed(blocks)} had the {levels} again in each {listed(found.sessions)}."
    if found.plots:
        return f"The {levels} are compared, and the rows of one {found.plots[-1]} belong together."
    if len(blocks) > 1:
        return f"The {levels} were spread over {listed(blocks)} at once."
    if blocks:
        return f"The {levels} were shuffled within each {blocks[0]}."
    return f"The {levels} were shuffled over all the plots."


def _splitting(found: Structure) -> Iterator[str]:
    if found.large:
        inner = listed(found.strips or found.medium or found.small)
        yield f"Each large plot got one {listed(found.large)}, and was split for {inner}."
    if found.strips:
        along, *across = found.strips
        yield f"Strips of {along} ran one way, and strips of {listed(across)} across them."
    if found.strips and found.medium:
        yield f"Each crossing was split for {listed(found.medium)}."
    if found.small and (found.strips or found.medium):
        yield f"Each part was split again for {listed(found.small)}."


def reasons(survey: Survey, found: Structure, taken: Columns) -> Iterator[str]:
    """Every column is mentioned. Those that are `taken` have a reason of their own."""
    for name in found.treatment:
        yield f"'{name}' is compared, {_ground(survey, name, 'treatment')}."
    for part, words in _PARTS.items():
        for name in getattr(found, part):
            yield f"'{name}' gives {words}, {_ground(survey, name, part)}."
    unused = [name for name in survey.columns if name not in (*found.columns, *taken)]
    for name in unused:
        if name in survey.aliases:
            yield f"'{name}' is not used: it says the same as '{survey.aliases[name]}'."
    if rest := [name for name in unused if name not in survey.aliases]:
        yield f"Not used: {quoted(rest, most=len(rest))}."


def _ground(survey: Survey, name: Hashable, part: str) -> str:
    named = survey.columns[name].named
    is_believed = named is not None and part.startswith(named)
    is_believed |= part == "blocks" and named in ("replicate", "subject", "period")
    return "by its heading" if is_believed else "by how it meets the other columns"


def slips(survey: Survey, found: Structure) -> Iterator[str]:
    """What looks wrong in the table itself, if it has this structure."""
    yield from _doubled_treatments(survey, found)
    yield from _lone_plots(survey, found)
    if not found.blocks:
        return
    for name in survey.named("plot"):
        is_used_again = name not in found.columns and survey.repeats(*found.groups, name)
        if is_used_again and not survey.repeats(*found.groups, name, *found.treatment):
            yield (
                f"The same '{name}' has several treatments in a block. If two trials were stacked, "
                "their blocks have been merged; add a column that tells the trials apart."
            )


def _lone_plots(survey: Survey, found: Structure) -> Iterator[str]:
    """The few rows that make a block or a site by themselves, while another is short of a plot."""
    nested = (*found.sites, *found.replicates)
    told: set[int] = set()
    for depth, name in enumerate((*nested, *found.blocks)):
        units = survey.joined(*nested[:depth], name)
        lone, others = units.first_rows[units.counts == 1], units.counts[units.counts > 1]
        if len(lone) > _MOST_SLIPS or len(others) <= len(lone) or np.ptp(others) == 0:
            continue
        for row in sorted(set(lone) - told):
            told.add(row)
            yield (
                f"There is only one plot in {name} {survey.data[name].iloc[row]} "
                f"({rows_named(survey.data.index[[row]])}). Check for a mistyped label."
            )


def _doubled_treatments(survey: Survey, found: Structure) -> Iterator[str]:
    """The few rows that repeat a treatment in a block, where it is otherwise there once."""
    blocks = (*found.sites, *found.replicates, *found.blocks[:1])
    if len(found.groups) != len(blocks) or not found.blocks:
        return
    if found.replicates and not survey.repeats(*blocks[:-1], *found.treatment):
        blocks = blocks[:-1]
    cells = survey.joined(*blocks, *found.sessions, *found.plots, *found.treatment, *found.readings)
    treatment = survey.joined(*found.treatment)
    owners = treatment.codes[cells.first_rows]
    is_doubled = cells.counts > 1
    is_usually_single = 2 * np.bincount(owners, is_doubled) <= np.bincount(owners)
    odd = np.flatnonzero(is_doubled & is_usually_single[owners])
    if len(odd) > _MOST_SLIPS:  # among filler plots, a slip also leaves its block a treatment short
        homes = survey.joined(*blocks).codes[cells.first_rows]
        held = np.bincount(homes)
        odd = odd[held[homes[odd]] < np.median(held)]
    if len(odd) > _MOST_SLIPS:
        return
    for cell in odd:
        rows = survey.data[cells.codes == cell]
        what, where = (
            ", ".join(f"{name} {rows[name].iloc[0]}" for name in names)
            for names in (found.treatment, blocks)
        )
        yield (
            f"There are {len(rows)} plots of {what} in {where} ({rows_named(rows.index)}), and "
            "one elsewhere. Check for a mistyped label."
        )
