"""Which pictures each result has. The first is its default."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes

from ..analysis.checks.diagnostics import Diagnostics
from ..analysis.classes.classify import Classification
from ..analysis.classes.permutation import PermutationTest
from ..analysis.correlation import CorrelationEffects
from ..analysis.fit import Fit
from ..analysis.planning.power_of_tests import Power
from ..analysis.treatments.comparisons import Comparisons
from ..analysis.treatments.contrasts import Contrasts
from ..analysis.treatments.factorial import Factorial
from ..analysis.treatments.partition import Partition
from ..analysis.treatments.recovery import Recovery
from ..cells.arrangement import Arrangements
from ..core.checks import instance_of, one_of
from ..core.errors import IbdError
from ..designs.books.randomization import FieldBook
from ..designs.design import Design
from ..designs.efficiency_factors import Efficiency
from ..designs.offers import Candidates
from ..designs.schemes.association import AssociationScheme
from . import plot_charts as charts
from . import plot_grids as grids
from . import plot_residuals
from . import plot_sums as sums
from .figures import NotebookAxes, house_style, new_axes
from .fonts import add_fallback_fonts

PICTURES: dict[type, dict[str, Callable[[Any, Axes], None]]] = {
    Design: {
        "layout": grids.design_layout,
        "concurrence": grids.design_concurrence,
        "incidence": grids.design_incidence,
    },
    Efficiency: {"factors": charts.efficiency_factors, "pairs": grids.pair_efficiencies},
    AssociationScheme: {"structure": grids.scheme_structure, "classes": grids.scheme_classes},
    Fit: {"sums": sums.fit_sums, "blocks": sums.fit_block_sums, "means": charts.treatment_means},
    CorrelationEffects: {"effects": grids.correlation_map},
    Partition: {"sums": sums.treatment_sums},
    Factorial: {"sums": sums.treatment_sums},
    Contrasts: {"intervals": charts.contrast_intervals, "sums": sums.treatment_sums},
    Classification: {
        "sums": sums.block_sums,
        "total": sums.classes_in_total,
        "means": charts.class_means,
    },
    PermutationTest: {"distribution": charts.permutation_histogram},
    Power: {"curves": charts.power_curves},
    Recovery: {"means": charts.treatment_means},
    Comparisons: {"means": charts.comparison_means, "differences": charts.differences},
    Diagnostics: {"residuals": plot_residuals.residuals, "quantiles": plot_residuals.quantiles},
    Candidates: {"factors": charts.candidate_factors},
    FieldBook: {"layout": lambda book, ax: grids.design_layout(book.design, ax)},
    Arrangements: {"types": charts.type_probabilities},
}


def plot(result: Any, kind: str | None, ax: Axes | None) -> Axes:
    pictures = PICTURES.get(type(result))
    if pictures is None:
        raise IbdError(f"A {type(result).__name__} has no picture.")
    kind = next(iter(pictures)) if kind is None else kind
    one_of(kind, "kind", pictures)
    with house_style():
        ax = new_axes() if ax is None else ax
        instance_of(ax, Axes, "Matplotlib axes")
        pictures[kind](result, ax)
    if not isinstance(ax, NotebookAxes):  # the user will save this figure without us
        add_fallback_fonts(ax)
    return ax
