from . import datasets, designs, widgets
from ._version import __version__
from .analysis.anatomy import anatomy
from .analysis.checks.diagnostics import diagnose
from .analysis.classes.classify import classify
from .analysis.classes.permutation import permutation_test
from .analysis.decisions.consistency import consistency
from .analysis.decisions.selection import select
from .analysis.fit import analyze
from .analysis.lessons.homework import homework
from .analysis.lessons.working import working
from .analysis.planning.power_of_tests import power
from .analysis.planning.simulation import simulate
from .analysis.treatments.comparisons import compare
from .analysis.treatments.contrasts import contrast
from .analysis.treatments.factorial import factorial
from .analysis.treatments.overview_of_responses import overview
from .analysis.treatments.partition import partition
from .analysis.treatments.ranks import rank_test
from .analysis.treatments.recovery import recover
from .cells.arrangement import arrangements
from .core.errors import IbdError, IbdWarning
from .data.reading.reader import read_table
from .data.roles.guess import guess_roles
from .designs.books.randomization import field_book
from .designs.construction.balanced import NoSuchDesign
from .designs.design import Design
from .designs.efficiency_factors import efficiency
from .designs.schemes.association import association_scheme
from .display.exports import save
from .display.sheets import field_map, serving_sheets
from .pages.reports.report import report
from .widgets import DesignPicker, Explorer

__all__ = [
    "Design",
    "DesignPicker",
    "Explorer",
    "IbdError",
    "IbdWarning",
    "NoSuchDesign",
    "__version__",
    "analyze",
    "anatomy",
    "arrangements",
    "association_scheme",
    "classify",
    "compare",
    "consistency",
    "contrast",
    "datasets",
    "designs",
    "diagnose",
    "efficiency",
    "factorial",
    "field_book",
    "field_map",
    "guess_roles",
    "homework",
    "overview",
    "partition",
    "permutation_test",
    "power",
    "rank_test",
    "read_table",
    "recover",
    "report",
    "save",
    "select",
    "serving_sheets",
    "simulate",
    "widgets",
    "working",
]
