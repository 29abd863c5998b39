"""Pieces of the sentences in notes and errors."""

from collections.abc import Iterable


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "plot"), counted(1200, "class", "classes")
    ('1 plot', '1,200 classes')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 6, joiner: str = "and") -> str:
    """
    >>> listed("abc"), listed(range(9), most=2)
    ('a, b and c', '0, 1 and 7 more')
    """
    shown = list(items)
    if len(shown) > most + 1:
        shown = [*shown[:most], f"{len(shown) - most:,} more"]
    words = [str(item) for item in shown]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def quoted(items: Iterable[object], most: int = 6, joiner: str = "and") -> str:
    return listed((f"'{item}'" for item in items), most, joiner)


def rows_named(labels: Iterable[object]) -> str:
    labels = list(labels)
    return f"{'row' if len(labels) == 1 else 'rows'} {listed(labels)}"


def p_words(p: float) -> str:
    """With enough digits to show which side of 0.05 it lies."""
    if p < 0.0001:
        return "p < 0.0001"
    return f"p = {p:.4g}" if abs(p - 0.05) < 0.001 else f"p = {p:.2g}"


def times(ratio: float) -> str:
    """
    >>> times(1.94), times(5e7)
    ('1.9 times', 'over 100 times')
    """
    return f"{ratio:.1f} times" if ratio < 100 else "over 100 times"


def type_name(value: object) -> str:
    """With its library, since several have a DataFrame."""
    library = type(value).__module__.partition(".")[0]
    return (
        type(value).__name__
        if library in ("builtins", "ibd_widgets")
        else f"{library}.{type(value).__name__}"
    )


def between_counts(counts: Iterable[int]) -> str:
    """
    >>> between_counts([3, 3]), between_counts([1200, 2, 7])
    ('3', '2 to 1,200')
    """
    distinct = set(counts)
    return between(f"{min(distinct):,}", f"{max(distinct):,}")


def between(low: str, high: str) -> str:
    """A range, or one value if its ends read the same."""
    return low if low == high else from_to(low, high)


def from_to(low: object, high: object) -> str:
    """A range that always shows both ends, such as an interval."""
    return f"{low} to {high}"


def colour_range(low: object, high: object, shades: tuple[str, str] = ("light", "dark")) -> str:
    """The key to a heat map.

    >>> colour_range(1, 4)
    '1 (light) to 4 (dark)'
    """
    return from_to(f"{low} ({shades[0]})", f"{high} ({shades[1]})")
