"""The block sum of squares by class."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.classes.by_treatment import ClassByTreatment, interaction_columns
from ..analysis.classes.classify import Classification
from ..core.errors import IbdError
from ..core.nouns import Nouns
from ..core.result import facts_of
from .class_by_treatment import stands_out
from .fit import blocks_caption
from .tools.cascade import Share, cascade, parts_of, shares_of, whole_of
from .tools.digits import number
from .tools.evidence import quoted_clause
from .tools.intervals import intervals
from .tools.marks import BLUE, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_QUICK_COLUMNS = 900  # of class × treatment; more would be too slow to fit unasked

_ERROR_NAMES = {"residual": "the residual", "pooled": "the pooled error"}


def finding(result: Classification) -> str:
    quoted = facts_of(result).quoted
    nouns = facts_of(result).nouns
    if quoted.sources and not facts_of(result).fitted.model.has_block_levels:
        return _interaction_sentence(result)
    if not quoted.sources:
        return f"The {nouns.blocks} are not classified, so their sum of squares stays whole."
    error = _ERROR_NAMES.get(result.error, f"{nouns.blocks} within classes")
    return f"Against {error}, {quoted_clause(quoted)}. {_interaction_sentence(result)}"


def models_caption(result: Classification) -> str:
    relation = "equivalent" if result.equivalent else "not equivalent"
    if not result.equivalent and result.r2_difference > 0:
        relation += f" (uncorrected R² differs by {number(result.r2_difference)})"
    return f"Class model and {facts_of(result).nouns.block} model: {relation}"


def matters(result: Classification) -> bool:
    """Whether the classes clearly differ, in their level or in how they respond."""
    interaction = quick_interaction(result)
    return facts_of(result).effects.show_something or bool(interaction and stands_out(interaction))


def quick_interaction(result: Classification) -> ClassByTreatment | None:
    """Class × treatment, if it is quick enough to be shown without being asked for."""
    fitted = facts_of(result).fitted
    quick = fitted.terms and interaction_columns(fitted) <= _MOST_QUICK_COLUMNS
    return result.by_treatment if quick else None


def _interaction_sentence(result: Classification) -> str:
    found = quick_interaction(result)
    return (
        "Class × treatment is large, and is tested only on request."
        if found is None
        else found.finding
    )


def tables(result: Classification) -> dict[str, pd.DataFrame]:
    if not facts_of(result).fitted.model.has_block_levels and facts_of(result).fitted.terms:
        return {"Class × treatment": result.by_treatment.table}
    found = {f"{blocks_caption(facts_of(result).nouns)} (type {result.ss_type})": result.table}
    if (interaction := quick_interaction(result)) is not None:
        found["Class × treatment"] = interaction.table
    return found | {models_caption(result): result.reductions}


def within_classes(nouns: Nouns) -> str:
    """On the screen, for the row that is always "Blocks within classes" in the table."""
    return f"{nouns.blocks.capitalize()} within classes"


def _blocks(result: Classification) -> Share:
    facts = facts_of(result)
    parts = parts_of(facts.sequential)
    label = within_classes(facts.nouns)
    parts += (Share(facts.within.name, facts.within.ss, facts.within.df, BLUE, label=label),)
    whole = sum(part.ss for part in parts), sum(part.df for part in parts)
    return Share(
        facts.classes.block.name, *whole, BLUE, parts, is_deviance=facts.within.is_deviance
    )


def _class_title(result: Classification) -> str:
    title = blocks_caption(facts_of(result).nouns)
    return title if result.ss_type == 1 else f"{title}, split by type 1"


def block_sums(result: Classification, ax: Axes) -> None:
    if not facts_of(result).fitted.model.has_block_levels:
        result.by_treatment.plot(ax=ax)
        return
    cascade(ax, _blocks(result), _class_title(result))


def _in_total(result: Classification, ax: Axes) -> None:
    facts = facts_of(result)
    shares = [*shares_of(facts.before_blocks), _blocks(result), *shares_of(facts.after_blocks)]
    cascade(ax, whole_of(facts_of(result.fit).total, shares), _class_title(result))


def _means(result: Classification, ax: Axes) -> None:
    means = result.means
    if means.empty:
        raise IbdError("Classify the blocks by at least one attribute to draw class means.")
    table = means.assign(lower=means["mean"] - means["se"], upper=means["mean"] + means["se"])
    intervals(ax, table, "mean", [f"{name} {level}" for name, level in means.index])
    ax.set_xlabel(plain(facts_of(result.fit).response))
    ax.set_title("Class means ± 1 standard error", loc="left")


PICTURES = {"sums": block_sums, "total": _in_total, "means": _means}
