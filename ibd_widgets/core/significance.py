"""The one rule by which a test is called clear."""

from typing import overload

from .arrays import Array

SIGNIFICANCE = 0.05


@overload
def is_clear(p: float, alpha: float = ...) -> bool: ...
@overload
def is_clear(p: Array, alpha: float = ...) -> Array: ...
def is_clear(p: float | Array, alpha: float = SIGNIFICANCE) -> bool | Array:
    """A p that is NaN is not clear, but it is no evidence of likeness either."""
    return p < alpha
