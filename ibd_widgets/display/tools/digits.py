"""How many digits a number is shown with."""

from collections.abc import Hashable
from math import floor, isnan, log10

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...engine.anova import P_AFTER_OTHERS

OF_CHECK = "% of check"
_WITH_AN_ERROR = ("mean", "raw_mean", "effect", "estimate", "difference", "se", "lower", "upper")
_MOST_DECIMALS = 8
_FIXED_DECIMALS = {"F": 3, "efficiency": 4, "power": 4}


def p_value(p: float) -> str:
    if isnan(p):
        return ""
    return "< 0.0001" if p < 0.0001 else f"{p:.4f}"


def p_clause(p: float) -> str:
    return f"p {'' if p < 0.0001 else '= '}{p_value(p)}"


def number(value: float) -> str:
    """One number in a sentence."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"


def decimals_for(se: float) -> int:
    """Enough to show a standard error to one digit, or to two if it starts with 1 or 2.

    >>> decimals_for(0.49), decimals_for(0.12), decimals_for(31)
    (1, 2, 0)
    """
    return max(-floor(log10(se / 2.95)), 0)


def to_its_error(value: float, se: float) -> str:
    """One number in a sentence, with no more digits than its standard error bears out."""
    if not (se > 1e-9 * abs(value) and np.isfinite(se)) or abs(value) >= 1e12:
        return number(value)
    return f"{float(rounded(value, decimals_for(se))):,.{decimals_for(se)}f}"


def rounded(value: float, decimals: int) -> str:
    # Rounding first stops the last bit from deciding a tie differently on different machines.
    return "" if isnan(value) else f"{round(float(f'{value:.13g}'), decimals) + 0.0:.{decimals}f}"


def shared_decimals(errors: Array) -> int | None:
    """Enough for the most precise of several estimates; None if their errors give no guide."""
    errors = errors[np.isfinite(errors) & (errors > 0)]
    if not len(errors) or errors.max() > 1e12:
        return None
    decimals = decimals_for(errors[errors > 1e-6 * errors.max()].min())
    return decimals if decimals <= _MOST_DECIMALS else None


def decimals_on_screen(table: pd.DataFrame) -> dict[Hashable, int]:
    """For the columns of a result that have a standard error to go by."""
    found: dict[Hashable, int] = {OF_CHECK: 0}
    if "se" in table and table["se"].dtype.kind == "f":
        errors = table["se"]
        names = list(_WITH_AN_ERROR)
    elif "ratio_lower" in table:  # a quarter of its interval stands in for a ratio's error
        errors = (table["ratio_upper"] - table["ratio_lower"]) / 4
        names = ["ratio", "ratio_lower", "ratio_upper"]
    elif "SED" in table:
        errors = table["SED"]
        names = ["SED", "LSD", "least", "greatest"]
    elif list(table.columns) == ["precision"] and "SED" in table.index:
        errors = table["precision"][["SED"]]
        names = ["precision"]
    else:
        return found
    decimals = shared_decimals(errors.to_numpy(float))
    if decimals is None:
        return found
    if "SED" in names or "precision" in names:  # a yardstick gets a digit more than it measures
        decimals += 1
    return found | dict.fromkeys(names, decimals)


def percent(share: float) -> str:
    """Never rounded to none or to all."""
    if 0 < share < 0.0005:
        return "less than 0.1%"
    if 0.9995 <= share < 1 - 1e-12:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"


def column_text(column: pd.Series, decimals: int | None = None) -> list[str]:
    """A column with its decimal points aligned, and blanks for NaN."""
    if not pd.api.types.is_float_dtype(column):
        return ["" if pd.isna(value) is True else str(value) for value in column.tolist()]
    values = column.to_numpy(float, na_value=np.nan)
    if column.name == "error_df" and np.isinf(values).any():  # the variance is known
        finite = column_text(column.mask(np.isinf(values)), decimals)
        return [
            "∞" if np.isinf(value) else text for value, text in zip(values, finite, strict=True)
        ]
    if column.name in ("p", P_AFTER_OTHERS):
        return [p_value(p) for p in values]
    if decimals is not None:
        return [rounded(value, decimals) for value in values]
    finite = np.isfinite(values)
    if column.name != "probability":
        # Beside the rest of its column, anything below this is rounding error.
        noise = 1e-13 * np.abs(values[finite]).max(initial=0)
        values = np.where(np.abs(values) < noise, 0.0, values)
    sizes = np.abs(values[finite])
    decimals = _FIXED_DECIMALS.get(str(column.name)) or _decimals(sizes)
    return [_fixed(value, decimals) for value in values]


def _decimals(sizes: Array) -> int:
    if not sizes.any():
        return 0
    largest = floor(log10(sizes.max()))
    most = int(np.clip(3 - largest, 4, 8)) if largest < 3 else max(6 - largest, 0)
    spread = np.ptp(sizes)
    if 0 < spread < 1e-3 * sizes.max() and spread > 1e-12 * sizes.max():  # a large offset
        most = max(most, min(3 - floor(log10(spread)), 4))
    for fewer in range(most):
        if (np.abs(sizes - sizes.round(fewer)) <= 1e-12 * sizes).all():
            return fewer
    return most


def _fixed(value: float, decimals: int) -> str:
    if isnan(value):
        return ""
    if value and (abs(value) >= 1e15 or abs(value) < 10.0**-decimals):
        return f"{value:.2e}" if abs(value) < 1 else f"{value:.5e}"
    return rounded(value, decimals)


def typical(errors: Array | pd.Series) -> float:
    """One standard error, to round a set of numbers alike."""
    finite = np.asarray(errors)[np.isfinite(errors)]
    return float(np.median(finite)) if len(finite) else np.nan
