from . import datasets, designs, widgets
from ._version import __version__
from .analysis.anatomy import Anatomy, anatomy
from .analysis.checks.diagnostics import Diagnostics, diagnose
from .analysis.classes.by_treatment import ClassByTreatment
from .analysis.classes.classify import Classification, classify
from .analysis.classes.permutation import PermutationTest, permutation_test
from .analysis.decisions.consistency import Consistency, PanelCheck, consistency
from .analysis.decisions.selection import Selection, select
from .analysis.fit import Fit, analyze
from .analysis.lessons.homework import Homework, homework
from .analysis.lessons.working import Working, working
from .analysis.planning.power_of_tests import Power, power
from .analysis.planning.simulation import simulate
from .analysis.treatments.carry_over import CarryOver
from .analysis.treatments.comparisons import Comparisons, compare
from .analysis.treatments.contrasts import Contrasts, contrast
from .analysis.treatments.correlation import CorrelationEffects
from .analysis.treatments.factorial import Factorial, factorial
from .analysis.treatments.field_trend import FieldTrend
from .analysis.treatments.overview_of_responses import Overview, overview
from .analysis.treatments.partition import Partition, partition
from .analysis.treatments.ranks import RankTest, rank_test
from .analysis.treatments.recovery import Recovery, recover
from .analysis.treatments.sites import Sites
from .cells.arrangement import Arrangements, arrangements
from .core.errors import IbdError, IbdWarning
from .data.reading.reader import read_table
from .data.roles.guess import Guess, guess_roles
from .datasets import Dataset
from .designs.books.randomization import FieldBook, field_book
from .designs.construction.balanced import NoSuchDesign
from .designs.design import Design
from .designs.efficiency_factors import Efficiency, efficiency
from .designs.offers import Candidates
from .designs.optimisation.classes import ClassAssignment
from .designs.schemes.association import AssociationScheme, association_scheme
from .display.exports import save
from .display.field_sheets import plot_labels
from .display.report import Report
from .display.sheets import field_map, serving_sheets
from .pages.reports.report import report
from .widgets import DesignPicker, Explorer

__all__ = [
    "Anatomy",
    "Arrangements",
    "AssociationScheme",
    "Candidates",
    "CarryOver",
    "ClassAssignment",
    "ClassByTreatment",
    "Classification",
    "Comparisons",
    "Consistency",
    "Contrasts",
    "CorrelationEffects",
    "Dataset",
    "Design",
    "DesignPicker",
    "Diagnostics",
    "Efficiency",
    "Explorer",
    "Factorial",
    "FieldBook",
    "FieldTrend",
    "Fit",
    "Guess",
    "Homework",
    "IbdError",
    "IbdWarning",
    "NoSuchDesign",
    "Overview",
    "PanelCheck",
    "Partition",
    "PermutationTest",
    "Power",
    "RankTest",
    "Recovery",
    "Report",
    "Selection",
    "Sites",
    "Working",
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
    "plot_labels",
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
