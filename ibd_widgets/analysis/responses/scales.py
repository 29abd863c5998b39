"""The scale on which effects add up, and the way back to the one that people read."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...core.arrays import Array

LARGEST_LOG = 700  # the exponential of a float overflows just past 709


@dataclass(frozen=True)
class Scale:
    """The response as it was measured. The subclasses are the other scales."""

    noun: str = "means"  # what its means are called
    name: str = ""  # of the scale, as in "the log scale"
    ratio: str = ""  # what a difference becomes when it is taken back, if it becomes anything
    limits: tuple[float, ...] = ()  # the ends of the range of the means
    is_share: bool = False  # whether means are read in percent
    is_relative: bool = False  # whether only differences mean anything, as in a ranking
    # A share or a rate is `floor` plus `span` times what its logit or logarithm gives.
    floor: Array | float = 0.0
    span: Array | float = 1.0

    def back(self, values: Array) -> Array:
        return values

    def slope(self, values: Array) -> Array:
        """The derivative of `back`, by which a standard error is taken back."""
        return np.ones(len(values))

    def stretched(self, floor: Array | float, span: Array | float) -> Scale:
        return replace(self, floor=floor, span=span)

    def taken_back(self, values: Array, se: Array, reach: Array) -> dict[str, Array]:
        """Means, with intervals that reach so far either way on this scale."""
        return {
            "mean": self.back(values),
            "se": se * self.slope(values),
            "lower": self.back(values - reach),
            "upper": self.back(values + reach),
        }

    def ratios(self, differences: Array, reach: Array) -> dict[str, Array]:
        """Differences and their limits as ratios; empty if this scale gives no ratios."""
        if not self.ratio:
            return {}
        ends = {"ratio": 0.0, "ratio_lower": -reach, "ratio_upper": reach}
        found = {
            name: np.exp(np.minimum(differences + end, LARGEST_LOG)) for name, end in ends.items()
        }
        if self.is_relative:
            found["chance"] = special.expit(differences)
        return found

    @property
    def notes(self) -> list[str]:
        """For any result that has differences."""
        if not self.name:
            return []
        note = f"Differences and their errors, the SED and the LSD are on the {self.name} scale."
        if self.is_relative:
            return [note]
        return [f"{note} The {self.noun} are averaged there too, so differ from the raw means."]


@dataclass(frozen=True)
class Logarithms(Scale):
    """Effects multiply, so a difference is taken back to a ratio."""

    def back(self, values: Array) -> Array:
        return np.asarray(self.span * np.exp(np.minimum(values, LARGEST_LOG)))

    def slope(self, values: Array) -> Array:
        return self.back(values)


@dataclass(frozen=True)
class Roots(Scale):
    """Effects add on the square root, so a difference cannot be taken back."""

    def back(self, values: Array) -> Array:
        return np.asarray(np.maximum(values, 0) ** 2)

    def slope(self, values: Array) -> Array:
        return np.asarray(2 * np.abs(values))


@dataclass(frozen=True)
class Logits(Scale):
    """Effects multiply the odds of a share."""

    whole: float = 1.0  # 100 if the response is in percent

    def back(self, values: Array) -> Array:
        shares = self.floor + self.span * special.expit(values)
        return np.asarray(self.whole * np.clip(shares, 0, 1))

    def slope(self, values: Array) -> Array:
        return np.asarray(self.whole * self.span * special.expit(values) * special.expit(-values))


AS_MEASURED = Scale()
LOG = Logarithms("geometric means", "log", "ratio")
SQRT = Roots("means", "square root")
LOGIT = Logits("proportions", "logit", "odds ratio", limits=(0.0, 1.0), is_share=True)
PERCENT_LOGIT = Logits("percentages", "logit", "odds ratio", whole=100.0)
RATES = Logarithms("rates", "log", "ratio", limits=(0.0,))
# The logit of a worth sets its item against all the others together, so needs no reference item.
WORTHS = Logits("worths", "log", "ratio", is_relative=True)
