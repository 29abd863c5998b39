from .construction.augmented import augmented
from .construction.balanced import bibd, complete_blocks, doubly_balanced
from .construction.latin import count_standard_squares
from .construction.partially_balanced import (
    cyclic,
    group_divisible,
    rectangular,
    square_lattice,
    triangular,
)
from .construction.split import split_plot
from .construction.squares import graeco_latin_square, latin_square, standard_form, youden
from .offers import candidates
from .optimisation.classes import assign_classes
from .optimisation.driver import search
from .optimisation.for_field import for_field
from .optimisation.row_column import row_column
from .optimisation.serving import serving_order

__all__ = [
    "assign_classes",
    "augmented",
    "bibd",
    "candidates",
    "complete_blocks",
    "count_standard_squares",
    "cyclic",
    "doubly_balanced",
    "for_field",
    "graeco_latin_square",
    "group_divisible",
    "latin_square",
    "rectangular",
    "row_column",
    "search",
    "serving_order",
    "split_plot",
    "square_lattice",
    "standard_form",
    "triangular",
    "youden",
]
