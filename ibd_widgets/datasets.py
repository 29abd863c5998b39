"""The worked examples of the four sources, each with its story and column roles."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

import pandas as pd

from .core.checks import one_of
from .core.result import Result

__all__ = ["info", "load", "names"]

_THESIS = "Classification Schemes on Incomplete Block Models"
_LECTURE = (
    "Montgomery's Design and Analysis of Experiments, as given in the lecture Latin squares, "
    "and Related Designs (Ahmed A., Dire Dawa University, 2024)"
)


@dataclass(frozen=True, repr=False)
class Dataset(Result):
    """What is known about one example: the result of `info`.

    Attributes
    ----------
    name : str
        What `load` and the widgets know it by.
    title : str
        A few words on what was compared.
    story : str
        What the experiment was, and what it illustrates.
    source : str
        Where the data were printed.
    roles : dict
        Keywords for `analyze`.
    attributes : list of str
        The columns that describe whole blocks, for `classify`.
    """

    name: str
    title: str
    story: str
    source: str
    roles: dict[str, Any]
    attributes: list[str] = field(default_factory=list)


_DATASETS = [
    Dataset(
        "catalyst",
        "Catalysts in batches of raw material",
        "Four catalysts are compared for reaction time, but a batch of raw material is only "
        "enough for three runs.",
        f"{_LECTURE}, Table 4.22",
        {"response": "time", "treatment": "catalyst", "block": "batch"},
    ),
    Dataset(
        "hog_feed",
        "Hog feed mixtures in litters",
        "Each pair of five ingredients makes a feed mixture, tried on litters of four hogs. The "
        "authors call the trial hypothetical, and borrow its weight gains from Bose and Shimamoto.",
        "Ogawa and Ishii (1964), Table 1, with mixture 3 in litter 10 corrected to 2.03",
        {"response": "gain", "treatment": "mixture", "block": "litter"},
    ),
    Dataset(
        "rocket_propellant",
        "Rocket propellant in a Latin square",
        "Five formulations are each mixed once from every batch and once by every operator. "
        "Adding the test assembly as a third block column makes a Graeco-Latin square.",
        f"{_LECTURE}, Tables 4.9 and 4.20",
        {"response": "rate", "treatment": "formulation", "block": ["batch", "operator"]},
    ),
    Dataset(
        "one_way_classes",
        "Blocks in two classes",
        "An illustration with nine treatments in three blocks, of which one forms a class of its "
        "own, so that the class model is smaller than the block model.",
        f"{_THESIS}, Example A (Table 7)",
        {"response": "score", "treatment": "treatment", "block": "block"},
        ["group"],
    ),
    Dataset(
        "two_way_classes",
        "Blocks in a two-way classification",
        "An illustration with six treatments in six blocks, which fall unequally into the four "
        "cells made by two classifications.",
        f"{_THESIS}, Example B (Table 13)",
        {"response": "score", "treatment": "treatment", "block": "block"},
        ["alpha", "gamma"],
    ),
    Dataset(
        "taster_ages",
        "Tasters of different ages",
        "An illustration in which three tasters each rate four of six products. Age can classify "
        "the tasters or be fitted as a slope.",
        f"{_THESIS}, Table 15",
        {"response": "rating", "treatment": "treatment", "block": "taster"},
        ["age"],
    ),
]


def names() -> list[str]:
    """The names that `load` and `info` accept.

    Returns
    -------
    list of str
        One for each example.
    """
    return [dataset.name for dataset in _DATASETS]


def info(name: str) -> Dataset:
    """A dataset's title, story, source, column roles and block attributes.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    Dataset
        `.title`, `.story`, `.source`, `.roles` for `analyze`, and `.attributes` of the blocks.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> ibd.datasets.info("catalyst").roles
    {'response': 'time', 'treatment': 'catalyst', 'block': 'batch'}
    """
    one_of(name, "The dataset", names())
    return deepcopy(_DATASETS[names().index(name)])


def load(name: str) -> pd.DataFrame:
    """A fresh copy of a dataset, with one row for each plot.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    DataFrame
        One row for each plot.
    """
    one_of(name, "The dataset", names())
    with files("ibd_widgets").joinpath(f"data/examples/{name}.csv").open("rb") as stream:
        return pd.read_csv(stream)
