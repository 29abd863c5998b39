"""Filling a design with seeded responses."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.checks import real_number, seeded, whole_number
from ...core.columns import is_listed
from ...core.errors import IbdError
from ...core.factor import Factor, encode
from ...designs.design import Design, as_design, layout_of
from ..level_numbers import by_position, numbers_by_level


def simulate(
    design: Design,
    *,
    treatment_effects: object = 0.0,
    block_effects: object = 0.0,
    classes: object = None,
    class_effects: object = None,
    mean: float = 0.0,
    sigma: float = 1.0,
    seed: int | None = 0,
) -> pd.DataFrame:
    """Fill the table of a design with a simulated `response` column.

    Parameters
    ----------
    design : Design or Fit
        The design, or a fit whose design is meant.
    treatment_effects, block_effects : float, list or mapping, default 0
        Effects in the order of the levels or by label, or the standard deviation of random ones.
        A standard deviation in `block_effects` also serves for whole plots and the other errors of
        a formula of units.
    classes : int, list or mapping, optional
        The class of each block of the last block column, or how many classes to deal them into.
    class_effects : float, list or mapping, optional
        The effects of those classes, given in the same way as `treatment_effects`.
    mean : float, default 0
        The general mean.
    sigma : float, default 1
        The standard deviation of a plot.
    seed : int or None, default 0
        The same seed gives the same responses.

    Returns
    -------
    DataFrame
        One row for each plot, with a `response`, and a `class` if there are classes.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> design = ibd.Design([[1, 2], [1, 3], [2, 3]])
    >>> ibd.simulate(design, treatment_effects={3: 5}, mean=10, sigma=0)["response"].tolist()
    [10.0, 10.0, 10.0, 15.0, 10.0, 15.0]
    """
    design = as_design(design)
    layout = layout_of(design)
    frame = design.to_frame()
    # Separate streams, so that changing one kind of effect leaves the others as they were.
    for_plots, for_treatments, for_blocks, for_classes, for_errors = seeded(seed).spawn(5)
    response = real_number(sigma, "sigma", 0) * for_plots.normal(size=layout.plots)
    response += real_number(mean, "mean")
    response += _effects(treatment_effects, layout.treatment, "treatment_effects", for_treatments)
    listed = is_listed(block_effects)
    if not layout.blocks and (listed or classes is not None):
        raise IbdError("The design has no blocks, so it takes no classes or list of block effects.")
    affected = layout.blocks[-1:] if listed else layout.blocks
    for block in affected:
        response += _effects(block_effects, block, "block_effects", for_blocks)
    # A design that was given by `block` has never had these, and its seeds must repeat.
    if not listed and not layout.roles.block:
        for unit in layout.errors:
            response += _effects(block_effects, unit.factor, "block_effects", for_errors)
    if classes is None and class_effects is not None:
        raise IbdError("class_effects needs classes, the class of each block.")
    added = {"response": response}
    if classes is not None:
        block = layout.blocks[-1]
        factor = encode(pd.Series(_classes(classes, block), name="class").take(block.codes))
        given = 0.0 if class_effects is None else class_effects
        response += _effects(given, factor, "class_effects", for_classes)
        added = {"class": factor.labels, **added}
    for name in added:
        if name in frame:
            raise IbdError(f"The design already has a column '{name}'; rename it first.")
    return frame.assign(**added)


def _effects(given: object, factor: Factor, argument: str, random: np.random.Generator) -> Array:
    if is_listed(given):
        return numbers_by_level(given, factor, argument)[factor.codes]
    return (real_number(given, argument, 0) * random.normal(size=factor.width))[factor.codes]


def _classes(given: object, block: Factor) -> list[Hashable]:
    if not is_listed(given):
        count = whole_number(given, "The number of classes", 1, block.width)
        return [i % count + 1 for i in range(block.width)]
    if isinstance(given, (Mapping, pd.Series)):
        placed = by_position(given, block, "classes")
        given = [placed[position] for position in sorted(placed)]
    labels = list(given)
    if len(labels) != block.width:
        raise IbdError(f"classes needs one entry for each of the {block.width} blocks.")
    return labels
