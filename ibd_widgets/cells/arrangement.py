"""How blocks can fall into the cells of a classification, and how likely each outcome is."""

from __future__ import annotations

import warnings
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from math import comb, log10, prod
from string import ascii_uppercase

import numpy as np
import pandas as pd
from scipy import special

from ..core.arrays import MAX_LISTED_ROWS, Array, read_only
from ..core.checks import one_of, proportion, seeded, whole_number
from ..core.columns import as_names
from ..core.errors import IbdError, IbdWarning, TooLarge
from ..core.phrases import counted
from ..core.result import Result, Table
from .events import EVENTS, Probability, event_probability, is_possible, pattern_list
from .patterns import PatternList, count_patterns
from .terms import Testability, alternatives, testability, under_swaps

MAX_BLOCKS = 1_000_000
MAX_CELLS = 4096
MAX_CROSSED_SUBCLASSES = 128
_MAX_LISTED_ENTRIES = 200_000_000
_ROUNDING = 1e-12  # a chance that falls this far short of a target still reaches it


@dataclass(frozen=True, eq=False, repr=False)
class Arrangements(Result):
    """The ways in which blocks can fall into cells by chance: the result of `arrangements`.

    A cell is a combination of classes, and each block falls into one independently. A pattern says
    which cells are filled. It is written row by row, with ■ for a filled cell and □ for an empty
    one. The lists are made only when they are asked for.

    Its pictures are ``"types"``, the probability of each type of pattern, and ``"curves"``, that of
    each event against the number of blocks.

    Attributes
    ----------
    blocks : int
        The number of blocks.
    p : ndarray
        The probability of each cell, with an axis for each classification.
    names : tuple of str
        The names of the classifications.
    seed : int or None
        The seed for the events that have to be simulated.
    """

    blocks: int
    p: Array
    names: tuple[str, ...]
    seed: int | None

    @property
    def levels(self) -> tuple[int, ...]:
        """The number of subclasses of each classification."""
        return tuple(self.p.shape)

    def probability(self, event: str) -> Probability:
        """Work out the chance of an event.

        Parameters
        ----------
        event : {"all_filled", "main_effects", "interaction", "equivalent"}
            Every cell is filled; the main effects can all be estimated (the additive model has full
            rank); the interaction has at least 1 df; each block is alone in its cell.

        Returns
        -------
        float
            It also has `.exact`, and a standard error `.se`, which is 0 unless it was simulated.
        """
        one_of(event, "event", EVENTS)
        return event_probability(event, self.p, self.blocks, self.seed)

    @cached_property
    def events(self) -> Table:
        """A row for each of the four events of `probability`.

        The columns are its `probability`, the standard error `se`, and the `method`, which is
        "exact" or "simulated".
        """
        found = [self.probability(event) for event in EVENTS]
        columns = {
            "probability": [float(chance) for chance in found],
            "se": [chance.se for chance in found],
            "method": ["exact" if chance.exact else "simulated" for chance in found],
        }
        return Table(columns, pd.Index(EVENTS, name="event"))

    def fewest_blocks(self, event: str, probability: float = 0.95) -> int:
        """Find the fewest blocks that give an event at least this probability.

        There is no such number for "equivalent", which more blocks make less likely.

        Parameters
        ----------
        event : {"all_filled", "main_effects", "interaction"}
            Every cell is filled; the main effects can all be estimated; some interaction can be
            tested.
        probability : float, default 0.95
            How likely it should be.

        Returns
        -------
        int
            With a warning if it rests on simulation.
        """
        one_of(event, "event", EVENTS)
        target = proportion(probability, "probability")
        if event == "equivalent":
            raise IbdError(
                "More blocks only make 'equivalent' less likely, so there is no fewest number; "
                f"{target:.4g} is reached with up to {counted(self._most_apart(target), 'block')}."
            )
        if not is_possible(event, self.p):
            raise IbdError(f"No number of blocks brings about '{event}' with these cells.")

        def chance(blocks: int) -> Probability:
            return event_probability(event, self.p, blocks, self.seed)

        low, high = 0, 1
        while chance(high) < target - _ROUNDING:
            if high == MAX_BLOCKS:
                raise TooLarge(f"'{event}' would need more than {MAX_BLOCKS:,} blocks.")
            low, high = high, min(2 * high, MAX_BLOCKS)
        while high - low > 1:
            middle = (low + high) // 2
            if chance(middle) < target - _ROUNDING:
                low = middle
            else:
                high = middle
        reached = chance(high)
        if not reached.exact:
            message = f"{high:,} blocks is approximate: the probability there is {reached!r}."
            warnings.warn(message, IbdWarning, stacklevel=2)
        return high

    def _most_apart(self, target: float) -> int:
        def too_many(blocks: int) -> bool:
            return event_probability("equivalent", self.p, blocks, self.seed) < target - _ROUNDING

        return bisect(range(1, self.p.size + 1), False, key=too_many)

    @cached_property
    def tables(self) -> Table:
        """A row for every way to share out the blocks.

        There is a column with the count in each cell, and then the `probability`.
        """
        cells = self.p.size
        p = self.p.ravel()
        _require_listable(comb(self.blocks + cells - 1, cells - 1), cells, "tables")
        counts = _compositions(self.blocks, cells)
        logs = np.full(len(counts), special.gammaln(self.blocks + 1))
        possible = np.arange(self.blocks + 1.0)
        for column, chance in zip(counts.T, p, strict=True):
            logs += (special.xlogy(possible, chance) - special.gammaln(possible + 1))[column]
        labels = [
            " ".join(f"{name}{i + 1}" for name, i in zip(self.names, cell, strict=True))
            for cell in np.ndindex(self.levels)
        ]
        return Table(pd.DataFrame(counts, columns=labels).assign(probability=np.exp(logs)))

    @cached_property
    def patterns(self) -> Table:
        """A row for every pattern of filled cells.

        The columns are the `pattern`, how many cells are `filled`, its `type` in `types`, its
        `probability`, the effects that are `testable`, those that are `confounded` with each other,
        and the `interaction_df`.
        """
        listing = self._listing
        columns = {
            "pattern": self._written(listing.grids()),
            "filled": listing.sizes,
            "type": listing.types[0] + 1,
            "probability": self._pattern_chances,
        }
        return Table({**columns, **self._verdicts(*self._testabilities())})

    @cached_property
    def types(self) -> Table:
        """A row for each `type`, which gathers the patterns that differ only by relabelling.

        The columns are its first `pattern`, how many cells are `filled`, its number of `patterns`,
        their total `probability`, and `testable`, `confounded` and `interaction_df` as in
        `patterns`. Where its patterns differ in what they can test, every alternative is named.
        """
        listing = self._listing
        types, examples = listing.types
        variants = cache(partial(under_swaps, levels=self.levels))
        found = [variants(self._testability(i)) for i in examples]
        columns = {
            "pattern": self._written(listing.example_grids()),
            "filled": listing.sizes[examples],
            "patterns": np.bincount(types),
            "probability": np.bincount(types, self._pattern_chances),
            **self._verdicts(found, np.arange(len(examples))),
        }
        return Table(columns, pd.RangeIndex(1, len(examples) + 1, name="type"))

    def locate(self, counts: object) -> tuple[int, int]:
        """Find the row of `patterns`, and the type, that an observed table of counts belongs to.

        Parameters
        ----------
        counts : array
            The number of blocks in each cell.

        Returns
        -------
        tuple of int
            The row and the type.
        """
        table = np.asarray(counts)
        if table.size != self.p.size or table.sum() != self.blocks or table.min() < 0:
            raise IbdError(f"Give {self.p.size} counts that add to the {self.blocks} blocks.")
        position = self._listing.position(np.flatnonzero(table))
        return position, int(self._listing.types[0][position]) + 1

    @cached_property
    def _listing(self) -> PatternList:
        _require_listable(count_patterns(self.p.size, self.blocks), self.p.size, "patterns")
        return pattern_list(self.levels, min(self.blocks, self.p.size))

    @cached_property
    def _pattern_chances(self) -> Array:
        return self._listing.probabilities(self.p.ravel(), self.blocks)

    def _testability(self, position: int) -> Testability:
        cells = np.unravel_index(self._listing.members(position), self.levels)
        return testability(np.column_stack(cells))

    def _testabilities(self) -> tuple[list[list[Testability]], Array]:
        """Patterns that differ only by relabelling subclasses share their verdict."""
        orbits, examples = self._listing.relabellings
        return [[self._testability(i)] for i in examples], orbits

    def _verdicts(self, found: list[list[Testability]], rows: Array) -> dict[str, Array]:
        """`found` holds the alternatives for each kind of pattern, and `rows` each row's kind."""
        tested = [alternatives(t.tested(self.names) for t in kind) for kind in found]
        confounded = [alternatives(t.confounded(self.names) for t in kind) for kind in found]
        return {
            "testable": np.array(tested, object)[rows],
            "confounded": np.array(confounded, object)[rows],
            "interaction_df": np.array([kind[0].interaction_df for kind in found])[rows],
        }

    def _written(self, grids: Array) -> Array:
        letters = np.where(grids, np.uint16(ord("■")), np.uint16(ord("□")))
        rows = letters.reshape(len(grids), -1, self.levels[-1])
        spaced = np.pad(rows, ((0, 0), (0, 0), (0, 1)), constant_values=ord("/"))
        spaced[:, -1, -1] = ord("\n")
        return np.array(spaced.astype("<u2").tobytes().decode("utf-16-le").splitlines(), object)


def _require_listable(rows: int, cells: int, what: str) -> None:
    size = f"{rows:,}" if rows < 10**18 else f"about 10^{round(log10(rows))}"
    if rows > MAX_LISTED_ROWS or rows * cells > _MAX_LISTED_ENTRIES:
        limit = min(MAX_LISTED_ROWS, _MAX_LISTED_ENTRIES // cells)
        raise TooLarge(
            f"There are {size} {what}, and at most {limit:,} are listed; the probability of an "
            "event needs no list."
        )


def _compositions(total: int, parts: int) -> Array:
    """Every way to write `total` as an ordered sum, the first part descending."""
    left = np.array([total])
    steps = []
    for _ in range(parts - 1):
        parent = np.repeat(np.arange(len(left), dtype=np.int32), left + 1)
        remaining = np.arange(len(parent)) - (np.cumsum(left + 1) - left - 1)[parent]
        steps.append((parent, (left[parent] - remaining).astype(np.min_scalar_type(total))))
        left = remaining
    counts = np.empty((len(left), parts), dtype=np.int32 if parts < 50 else np.int8, order="F")
    counts[:, -1] = left
    rows: Array = np.arange(len(left))
    for column in reversed(range(parts - 1)):
        parent, values = steps.pop()
        counts[:, column] = values[rows]
        rows = parent[rows]
    return counts


def arrangements(
    blocks: int,
    levels: int | Sequence[int],
    p: object = None,
    *,
    names: Sequence[str] | None = None,
    seed: int | None = 0,
) -> Arrangements:
    """List the ways in which blocks can fall into the cells of a classification.

    Parameters
    ----------
    blocks : int
        How many blocks fall into the cells, each independently.
    levels : int or sequence of int
        The number of subclasses of each classification.
    p : array, optional
        Each cell's probability, in the shape of `levels`; by default they are equal.
    names : list of str, optional
        What the classifications are called.
    seed : int or None, default 0
        For the events that have to be simulated.

    Returns
    -------
    Arrangements
        `.types`, `.patterns`, `.tables` and `.events`, and `.fewest_blocks()` for an event.

    References
    ----------
    Classification Schemes on Incomplete Block Models, sections 1.2 and 3.3.

    Examples
    --------
    >>> import ibd_widgets as ibd
    >>> five = ibd.arrangements(5, (2, 2))
    >>> five.types[["pattern", "patterns", "testable"]].to_numpy().tolist()[2:]
    [['□■/■□', 2, 'nothing'], ['■■/■□', 4, 'A (1 df), B (1 df)'],
     ['■■/■■', 1, 'A (1 df), B (1 df), interaction (1 df)']]
    >>> five.fewest_blocks("all_filled", 0.9)
    13
    """
    blocks = whole_number(blocks, "The number of blocks", 1, MAX_BLOCKS)
    shape = tuple(whole_number(size, "Each number of subclasses") for size in as_names(levels))
    if not 1 <= len(shape) <= 12:
        raise IbdError("Give the subclasses of 1 to 12 classifications, such as (2, 3).")
    whole_number(prod(shape), "The number of cells", 1, MAX_CELLS)
    if len(shape) > 1:
        whole_number(sum(shape), "The number of crossed subclasses", 1, MAX_CROSSED_SUBCLASSES)
    labels = tuple(map(str, as_names(names))) or tuple(ascii_uppercase[: len(shape)])
    if len(labels) != len(shape):
        raise IbdError(f"Give one name for each of the {len(shape)} classifications.")
    seeded(seed)
    return Arrangements(blocks, read_only(_cell_probabilities(p, shape)), labels, seed)


def _cell_probabilities(p: object, shape: tuple[int, ...]) -> Array:
    if p is None:
        return np.full(shape, 1 / prod(shape))
    try:
        chances = np.array(p, dtype=float)
    except (TypeError, ValueError):
        chances = np.zeros(0)
    if chances.shape not in (shape, (prod(shape),)):
        size = " × ".join(map(str, shape))
        raise IbdError(f"Give one probability for each cell, as {size} numbers.")
    if not (chances >= 0).all():
        raise IbdError("Each cell's probability must be a number from 0 to 1.")
    if abs(chances.sum() - 1) > 1e-8:
        raise IbdError(f"The cell probabilities add to {chances.sum():.10g}; they must add to 1.")
    return np.asarray(chances.reshape(shape) / chances.sum())
