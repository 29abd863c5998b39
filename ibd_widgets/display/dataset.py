"""An example's story and roles."""

from __future__ import annotations

import pandas as pd

from ..datasets import Dataset
from .subjects import Picture


def finding(dataset: Dataset) -> str:
    return f"{dataset.title}. {dataset.story}"


def tables(dataset: Dataset) -> dict[str, pd.DataFrame]:
    return {"Roles": pd.DataFrame({"column": pd.Series(dataset.roles).explode()})}


def notes(dataset: Dataset) -> list[str]:
    return [f"Source: {dataset.source}."]


PICTURES: dict[str, Picture] = {}
